"""The *workings* of a fit: its estimates and its confidence limits, before they are put into the user's units.

All figures here are on the standard scale, to which a `Scale` brings the sample, or its logarithms.
"""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from tablegen.certified.lookup.reader import Tables
from tablegen.core.inputs.limits import MAX_MATRIX_RANKS
from tablegen.datafiles.samples.sample import Sample
from tablegen.errors import DataError, UsageError
from tablegen.fitting.estimators.base import Accuracy, Method, Point, Settings
from tablegen.fitting.estimators.kwon import Kwon
from tablegen.fitting.estimators.likelihood import obstacles
from tablegen.fitting.estimators.mle import SOLVERS, MaximumLikelihood
from tablegen.fitting.estimators.registry import METHODS
from tablegen.fitting.estimators.statistics import Scale, Statistics
from tablegen.fitting.estimators.tiku import CHORDS
from tablegen.fitting.inference import intervals
from tablegen.fitting.inference.limits import Normal
from tablegen.fitting.inference.options import Options
from tablegen.fitting.inference.profile import mle_of
from tablegen.fitting.inference.unfailed import Unfailed, open_side
from tablegen.fitting.simulation.bias import CorrectedLikelihood


class Workings(NamedTuple):
    """The estimates from one sample, and the object that computes their limits."""

    method: str
    scale: Scale
    mu: float
    sigma: float
    accuracy: Accuracy  # in units of the estimate of sigma
    iterates: Sequence[Point]  # of Kwon's method, if they were asked for
    limits: Normal


def compute_workings(sample: Sample, method: str | None, options: Options, store: Tables | None = None) -> Workings:
    """Run a method, or the default one, on a sample whose type of censoring is settled."""
    name = options.method(method)
    if not sample.n:
        raise DataError("No estimate exists, because there are no values.")
    if options.log:
        sample = sample.logarithms()
    with np.errstate(all="ignore"):
        scale = Scale.of(sample, options.sigma)
        statistics = Statistics.of_sample(sample, scale)
        settings = _make_settings(sample, scale, options, store)
        if settings.sigma and name == "mle" and options.interval in (None, "exact") and open_side(statistics):
            return _without_estimate(statistics, scale, settings, options)
        for reason, holds in obstacles(statistics, settings.mu, settings.sigma).items():
            if holds:
                raise DataError(f"No estimate exists, because {reason}; more data are needed.")

        name, fitter = (name, METHODS[name](settings)) if name else _default_method(settings)
        if options.correct_bias:
            fitter = CorrectedLikelihood(settings, int(options.seed))
        fitter.check(statistics)
        tail = _smallest_tail(options)
        kind = intervals.choose(options.interval, name, fitter, statistics, tail)

        mu, sigma, accuracy = _estimate(name, fitter, statistics)
        iterates = list(fitter.iterates(statistics)) if options.iterate and isinstance(fitter, Kwon) else []
        reported = accuracy.in_units_of(fitter.inflation)

        if intervals.rests_on_mle(kind, fitter) and type(fitter) is not MaximumLikelihood:
            basis = mle_of(fitter, statistics)
        else:
            basis = fitter, mu, sigma, reported if kind is Normal else accuracy
    limits = kind(statistics, tail, int(options.seed), *basis).choose_trusted()
    return Workings(name, scale, mu, sigma, reported, iterates, limits)


def _make_settings(sample: Sample, scale: Scale, options: Options, store: Tables | None) -> Settings:
    """Return what an estimator needs of the options, with any known parameter on the standard scale."""
    return Settings(
        scheme=sample.scheme,
        tables=store,
        mu=None if options.mu is None else scale.standard(options.mu),
        sigma=None if options.sigma is None else options.sigma / scale.unit,
        solver=options.solver or SOLVERS[0],
        chords=options.chords or CHORDS[0],
        iterate=options.iterate,
    )


def _smallest_tail(options: Options) -> float:
    """Return the smallest probability beyond any limit that the fit will give."""
    if options.sides == "two":
        return (1 - options.level) / 2
    return min(options.level, 1 - options.level)


def _without_estimate(statistics: Statistics, scale: Scale, settings: Settings, options: Options) -> Workings:
    """Return the workings of a sample that is all censored on one side. With sigma known, it has one limit."""
    assert settings.sigma is not None
    possible = "lower" if open_side(statistics) > 0 else "upper"
    if options.sides != possible:
        reason = "every value is censored, all on the same side"
        raise DataError(f"No estimate exists, because {reason}; --sides {possible} gives the one limit that does.")
    unknown, mle = Accuracy(math.nan, 0, 0), MaximumLikelihood(settings)
    limits = Unfailed(statistics, _smallest_tail(options), 0, mle, math.nan, settings.sigma, unknown)
    return Workings("mle", scale, math.nan, settings.sigma, unknown, [], limits)


def _estimate(name: str, fitter: Method, statistics: Statistics) -> tuple[float, float, Accuracy]:
    """Return mu, sigma and their accuracy, or raise `DataError` if any of them is unusable."""
    mu, sigma = map(float, fitter.point(statistics))
    if sigma > 0 and math.isfinite(mu + sigma):
        accuracy = fitter.accuracy(statistics, mu, sigma)
        if 0 <= accuracy.var_mu < math.inf and 0 <= accuracy.var_sigma < math.inf:
            return mu, sigma, accuracy
    cure = "check for a stray value or limit" if name == "mle" else "use mle"
    raise DataError(f"The method {name} gives no estimate for these data; {cure}.")


def _default_method(settings: Settings) -> tuple[str, Method]:
    """Return the BLUE for a Type-II sample that is small enough, and otherwise the MLE, with its name."""
    if settings.scheme is not None and len(settings.scheme.ranks) <= MAX_MATRIX_RANKS:
        with suppress(UsageError):  # a progressive scheme may be past the limit of its moments
            return "blue", METHODS["blue"](settings)
    return "mle", METHODS["mle"](settings)
