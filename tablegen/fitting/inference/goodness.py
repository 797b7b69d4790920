"""Is the sample normal? Its p-value is simulated under the sample's own censoring."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.special import log_ndtr, ndtr, ndtri, ndtri_exp

from tablegen.certified.lookup.reader import Tables, load
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.limits import MAX_MATRIX_RANKS
from tablegen.core.inputs.scheme import Progressive, Scheme
from tablegen.core.results.pickles import public
from tablegen.core.system.progress import progress
from tablegen.datafiles.samples.sample import Sample
from tablegen.errors import DataError, UsageError
from tablegen.fitting.estimators.base import Settings
from tablegen.fitting.estimators.mle import MaximumLikelihood
from tablegen.fitting.estimators.statistics import Scale, Statistics
from tablegen.fitting.simulation.designs import BATCH_VALUES, draw

MOST_VALUES = 1_000_000
WORK, FEWEST_SAMPLES, MOST_SAMPLES = 4_000_000, 199, 19_999

Simulation = Callable[[int], Array]  # so many values of the statistic


@public
class Goodness(NamedTuple):
    """The result of a test of the normal or lognormal model, as `Fit.goodness_of_fit` returns it.

    Attributes
    ----------
    statistic : float
        Shapiro and Wilk's W, or the correlation of the probability plot. It is near 1 if the model fits.
    p_value : float
        The simulated chance, under the model, of a statistic as small. A small one speaks against the model.
    test : str
        "shapiro-wilk" for a complete sample of up to 5,000 values, and otherwise "correlation".
    model : str
        "normal" or "lognormal".

    Examples
    --------
    >>> import tablegen
    >>> check = tablegen.estimate([412, 468, 497, 531, 544, 580]).goodness_of_fit()
    >>> check.test, check.model, round(check.statistic, 3), round(check.p_value, 2)
    ('shapiro-wilk', 'normal', 0.978, 0.93)
    """

    statistic: float
    p_value: float
    test: str
    model: str


def goodness(sample: Sample, log: bool, seed: int, store: Tables | None) -> Goodness:
    if sample.is_summary:
        raise UsageError("A check of the model needs the values themselves, not summary figures.")
    sample, random = sample.logarithms() if log else sample, np.random.default_rng(seed)
    is_inside = np.isfinite(sample.lower) & np.isfinite(sample.upper) & (sample.scheme is None)
    measured = sample.observed + int(sample.sizes[is_inside].sum())
    if not 3 <= measured <= MOST_VALUES or not (is_inside.any() or np.ptp(sample.values)):
        raise DataError(
            f"A check of the model needs 3 to {MOST_VALUES:,} values that are exact or in intervals, and differ."
        )
    scale = Scale.of(sample)
    is_complete = not len(sample.sizes) and sample.n <= MAX_MATRIX_RANKS
    if sample.scheme is None:
        statistic, simulate = _at_limits(sample, scale, is_inside, random)
    else:
        weights = (store or load()).shapiro_wilk(sample.n) if is_complete else None
        statistic, simulate = _by_rank(sample.scheme, scale.standard(sample.ordered()), weights, random)
    size = measured + len(sample.sizes)
    samples, step = min(max(WORK // size, FEWEST_SAMPLES), MOST_SAMPLES), max(BATCH_VALUES // size, 1)
    counts = [min(step, samples - done) for done in range(0, samples, step)]
    smaller = sum(int((simulate(count) <= statistic).sum()) for count in progress(counts, "goodness", len(counts)))
    test = "shapiro-wilk" if is_complete else "correlation"
    return Goodness(statistic, (smaller + 1) / (samples + 1), test, "lognormal" if log else "normal")


def _by_rank(scheme: Scheme, x: Array, weights: Array | None, random: np.random.Generator) -> tuple[float, Simulation]:
    """Shapiro and Wilk's W is the squared correlation of the values with their weights."""
    if weights is not None:
        scores, power, own = weights[:, None], 2, weights[:, None]
    else:
        if isinstance(scheme, Progressive):
            on_test = np.array(scheme.on_test())
            positions = 1 - np.append(1, np.cumprod(1 - 1 / on_test)[:-1]) * (1 - 0.5 / on_test)
        else:
            positions = (np.array(scheme.ranks) - 0.5) / scheme.n
        scores, power, own = ndtri(positions)[:, None], 1, ndtri(_tied(x, positions))[:, None]
    statistic = float(_correlation(x[:, None], own)[0]) ** power
    return statistic, lambda count: _correlation(draw(scheme, count, random).ordered, scores) ** power


def _at_limits(sample: Sample, scale: Scale, is_inside: Array, random: np.random.Generator) -> tuple[float, Simulation]:
    """As many units as before are drawn from the fit where the limits let them be seen, and as many where not.

    A unit in an interval first gets a value from the fit within it, as Dunn and Smyth's (1996) residuals do.
    """
    with np.errstate(all="ignore"):
        mu, sigma = MaximumLikelihood(Settings(None)).point(Statistics.of_sample(sample, scale))
    if not sigma > 0:
        raise DataError("The model cannot be checked, since mu and sigma have no estimate together.")
    x, lower, upper = ((scale.standard(each) - mu) / sigma for each in (sample.ordered(), sample.lower, sample.upper))
    low, high = (np.repeat(each[is_inside], sample.sizes[is_inside].astype(int)) for each in (lower, upper))
    x = np.sort(np.append(x, _between(low, high, random)))
    is_open = np.isinf(lower) != np.isinf(upper)
    side, sizes = np.where(np.isinf(upper), 1, -1)[is_open], sample.sizes[is_open]
    limits = np.where(np.isinf(upper), lower, upper)[is_open]
    limits = np.nextafter(limits, side * math.inf)  # an exact value at a limit is on its near side

    cuts = np.concatenate(([-math.inf], np.unique(limits), [math.inf]))
    from_below = _share_seen(x, limits[side < 0], sizes[side < 0], cuts[:-1])
    from_above = _share_seen(-x[::-1], -limits[side > 0], sizes[side > 0], -cuts[1:])
    chances = np.append(0, np.cumsum(from_below * from_above * np.diff(ndtr(cuts))))
    # The share of the units that have each limit, times the chance of lying beyond it.
    place = cuts.searchsorted(limits) - 1
    hidden = np.where(side < 0, np.diff(from_below)[place], -np.diff(from_above)[place]) * ndtr(-side * limits) + 1e-300
    hidden /= hidden.sum()

    def simulate(count: int) -> Array:
        shares = np.interp(random.random((len(x), count)) * chances[-1], chances, ndtr(cuts))
        values = np.sort(ndtri(shares.clip(1e-300, 1 - 1e-16)), axis=0)
        drawn = random.multinomial(int(sizes.sum()), hidden, count).T if len(sizes) else np.empty((0, count))
        return _correlation(values, ndtri(_positions(values, limits, side, drawn)))

    positions = _tied(x, _positions(x[:, None], limits, side, sizes[:, None])[:, 0])
    return float(_correlation(x[:, None], ndtri(positions)[:, None])[0]), simulate


def _between(lower: Array, upper: Array, random: np.random.Generator) -> Array:
    flip = np.where(lower + upper > 0, -1, 1)  # into the lower tail, where probabilities keep their digits
    low, high = np.sort(log_ndtr([flip * lower, flip * upper]), axis=0)
    drawn: Array = flip * ndtri_exp(high + np.log1p(np.expm1(low - high) * random.random(len(low))))
    return drawn


def _share_seen(x: Array, limits: Array, sizes: Array, at: Array) -> Array:
    """Kaplan and Meier's estimate of the share of units whose detection limit is at most `at`."""
    limits, sizes = np.sort(limits), sizes[limits.argsort()]
    factors = 1 - sizes / (x.searchsorted(limits) + sizes.cumsum())
    shares: Array = np.append(np.cumprod(factors[::-1])[::-1], 1)[limits.searchsorted(at, side="right")]
    return shares


def _positions(x: Array, limits: Array, side: Array, sizes: Array) -> Array:
    """Of each column's sorted exact values, as in the plot: each censored unit's mass goes to the units beyond it."""
    order = np.vstack((x, np.broadcast_to(limits[:, None], (len(limits), x.shape[1])))).argsort(axis=0, kind="stable")
    mass, sides = (
        np.take_along_axis(np.vstack((np.ones(x.shape), sizes)), order, axis=0),
        np.append(np.zeros(len(x)), side)[order],
    )
    for way in -1, 1:
        ours, is_censored = mass[::way], sides[::way] == way
        onward = ours[::-1].cumsum(axis=0)[::-1]
        is_passed = is_censored[:-1] & (onward[1:] > 0)
        ours[1:] *= np.divide(onward[:-1], onward[1:], out=np.ones(is_passed.shape), where=is_passed).cumprod(axis=0)
        ours[:-1][is_passed] = 0
    positions: Array = ((mass.cumsum(axis=0) - mass / 2) / mass.sum(axis=0)).T[sides.T == 0].reshape(-1, len(x)).T
    return positions


def _tied(x: Array, positions: Array) -> Array:
    """Equal values stand at one place."""
    _, which = np.unique(x, return_inverse=True)
    shared: Array = (np.bincount(which, positions) / np.bincount(which))[which]
    return shared


def _correlation(x: Array, scores: Array) -> Array:
    x, scores = x - x.mean(axis=0), scores - scores.mean(axis=0)
    found: Array = (x * scores).sum(axis=0) / np.sqrt((x * x).sum(axis=0) * (scores * scores).sum(axis=0))
    return found.clip(max=1)
