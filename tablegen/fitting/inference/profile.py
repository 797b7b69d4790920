"""Confidence limits from the likelihood: by the profile likelihood, and by its modified root r*.

To try a value of a quantity, such as a percentile, take the curve of all (mu, sigma) that give it that value, and find
the curve's *top*, where the likelihood is highest. The *root* r is the signed square root of twice the fall in
log-likelihood from the MLE to that top. It is about standard normal at the true value, so the limit at probability p is
the value whose root is the normal quantile of p. r* is r with a correction for small samples.

A value that is tried is written as t, its distance from the estimate in standard errors. Derivatives are in the
parameters (eta, tau) of `estimators/likelihood.py`. In every class here, `mu` and `sigma` must be the MLE's.
"""

import math
from collections.abc import Callable
from dataclasses import fields
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from tablegen.core.arithmetic.arrays import Array
from tablegen.fitting.estimators.base import Accuracy, Method, Settings
from tablegen.fitting.estimators.likelihood import Local, censored_terms, log_likelihood
from tablegen.fitting.estimators.mle import SIGMA_FIXED, Direction, MaximumLikelihood, newton, percentile_fixed
from tablegen.fitting.estimators.statistics import Statistics
from tablegen.fitting.inference.limits import Normal, find_rising_root

# The ends of the searches. Wider ones would cost steps, and reach where the likelihood is flat to rounding.
FURTHEST = 1e9  # standard errors; a limit that is further is infinite
WIDEST_LOG = 30  # the logarithm of the largest ratio of a sigma to its estimate
FLAT = 1e5  # times the sigma that a climb starts from; that of pass-or-fail data can go on for ever

# Where a formula would lose its digits.
LEAST_QUANTILE = 1e-6  # nearer 0, the fall of the likelihood is lost in rounding, and t is taken to equal the root
NEGLIGIBLE = 1e-8  # variances so small that r* differs from r by less than its rounding
NEAREST = 0.05  # standard errors; nearer the estimate, r* is nearly 0 / 0 and is interpolated
LEAST_SPREAD = 0.01  # of the exact values, in sigmas; u has a limit as they come together, but is 0 / 0 there

# The curve of the lognormal mean, which may have two summits.
STRAIGHT = 0.005  # a curve that bends less within a standard error has one summit
STRETCHES = np.sinh(np.linspace(-3, 3, 121))  # standard errors of log sigma, at which summits are looked for

# Whether r* can be trusted on Type-I data. A "ratio" is an eigenvalue of the scores' covariance over the information.
MOST_CORRECTION = 1.25  # the bound on |r* - r|; with a single exact value it reaches 1.1
SINGULAR_RATIO = 1e-9  # below it the scores span too few directions, and u is rounding error over rounding error
USUAL_RATIOS = (0.3, 2)  # within these r* is trusted untried; a narrower range would spend more time on probes
PROBES = (NEAREST, 0.5, 1.5, 3, 8, 20)  # the standard errors, on each side, at which r* is tried
PROBED_QUANTILES = (0, -1.6, 1.6)  # the z of the percentiles that are tried: mu, and about the 5th and the 95th
WIDEST_PROBED_LOG = 7  # where sigma is a thousand times its estimate, the likelihood may be flat to rounding
LEAST_REACH = 0.1  # standard errors; it keeps the nearest probe, however uncertain sigma is
LARGEST_PROBED_ROOT = 3.5  # probes with a larger r are ignored, since they lie beyond the usual levels
ROOT_NOISE = 1e-6  # r* may fall by so much between probes, from rounding alone
AT_BOUND = 0.999  # of `MOST_CORRECTION`; a correction that was cut to the bound passes this in spite of rounding


class Top(NamedTuple):
    """The point of a curve where the likelihood is highest, and the curve's shape there."""

    mu: float
    sigma: float
    along: Direction | None  # the curve's direction; None if a parameter is known, and the curve is a point
    bend: float = 0  # the curve's second derivative, d2 eta / d tau2
    is_endless: bool = False  # the likelihood was still rising with sigma when the climb stopped


class Profile(Normal):
    """Limits by the root r of the profile likelihood. Each root rises with the value that is tried."""

    kind = "profile"
    words = "profile likelihood"

    def percentile_limit(self, z: float, p: float) -> float:
        centre, step = self.mu + z * self.sigma, self.sigma * self.accuracy.deviation(z)
        if not step:
            return centre
        if self.method.settings.mu is not None:
            return self.mu + z * self.sigma_limit(p if z > 0 else 1 - p)
        return centre + step * self._solve(lambda t: self.percentile_root(z, t), p, FURTHEST)

    def sigma_limit(self, p: float) -> float:
        step = math.sqrt(self.accuracy.var_sigma)
        return self.sigma * math.exp(step * self._solve(self.sigma_root, p, WIDEST_LOG / step)) if step else self.sigma

    def _joint_mean_limit(self, c: float, p: float) -> float:
        return self._mean_at(c, self._solve(lambda t: self.mean_root(c, t), p, FURTHEST))

    def percentile_root(self, z: float, t: float) -> float:
        """Return the root for mu + z sigma, at t standard errors from its estimate."""
        known, shift = self.method.settings.sigma, t * self.sigma * self.accuracy.deviation(z)
        sigma = known or math.hypot(self.sigma, shift / 10)  # only a start: a distant value needs a wider sigma
        top = self._climb(self.mu + shift + z * (self.sigma - sigma), sigma, None if known else percentile_fixed(z))
        return self._root(top, t)

    def sigma_root(self, t: float) -> float:
        """Return the root for sigma, with its logarithm t standard errors from its estimate."""
        sigma = self.sigma * math.exp(t * math.sqrt(self.accuracy.var_sigma))
        return self._root(self._climb(self.mu, sigma, SIGMA_FIXED if self.method.settings.mu is None else None), t)

    def mean_root(self, c: float, t: float) -> float:
        """Return the root for mu + c sigma^2, at t standard errors from its estimate.

        A point of the curve is given by its stretch, which is the logarithm of sigma over its estimate.
        """
        mean = self._mean_at(c, t)

        def top(stretch: float) -> Top:
            sigma = self.sigma * math.exp(stretch)
            return Top(mean - c * sigma * sigma, sigma, percentile_fixed(2 * c * sigma), -2 * c * sigma)

        def slope(stretch: float) -> float:
            mu, sigma, *_ = top(stretch)
            local = self._local(mu, sigma)
            return float(2 * c * sigma * local.eta + local.tau)

        def summit(start: float, step: float) -> Top:
            stretch = start + find_rising_root(lambda change: slope(start + change), step, WIDEST_LOG)
            return top(min(max(stretch, -WIDEST_LOG), WIDEST_LOG))

        # The likelihood is concave, but this curve is bent, and may cross its ridge twice.
        error = math.sqrt(self.accuracy.var_sigma)
        if c * self.sigma * max(error, math.sqrt(self.accuracy.var_mu)) < STRAIGHT:
            return self._root(summit(0, error), t)
        spacing = error / 20  # that of `STRETCHES` near 0
        tops = [summit(float(start), spacing) for start in self._scan_for_summits(c, mean, error)] or [summit(0, error)]
        return self._root(max(tops, key=lambda each: self._local(each.mu, each.sigma).value), t)

    def _scan_for_summits(self, c: float, mean: float, error: float) -> Array:
        """Return the stretches of a grid at which the likelihood peaks along the curve mu + c sigma^2 = mean."""
        stretches: Array = (error * STRETCHES).clip(-WIDEST_LOG / 2, WIDEST_LOG / 2)
        sigmas = self.sigma * np.exp(stretches)
        with np.errstate(all="ignore"):
            local = log_likelihood(self.data.as_batch(), mean - c * sigmas**2, sigmas)
            heights = np.nan_to_num(local.value, nan=-np.inf)
        is_peak = (heights > np.append(-np.inf, heights[:-1])) & (heights >= np.append(heights[1:], -np.inf))
        peaks: Array = stretches[is_peak]
        return peaks

    def _mean_at(self, c: float, t: float) -> float:
        """Return the value of mu + c sigma^2 that is t standard errors from its estimate."""
        return self.mu + self.sigma * (c * self.sigma + t * self.accuracy.deviation(2 * c * self.sigma))

    @cached_property
    def _peak(self) -> Local:
        """Return the log-likelihood and its derivatives at the MLE."""
        return self._local(self.mu, self.sigma)

    def _local(self, mu: float, sigma: float) -> Local:
        with np.errstate(all="ignore"):
            return log_likelihood(self.data, mu, sigma)

    def _climb(self, mu: float, sigma: float, along: Direction | None) -> Top:
        """Return the top of the straight line through (mu, sigma) in the direction `along`."""
        if along:
            with np.errstate(all="ignore"):
                top_mu, top_sigma, _ = newton(self.data, mu, sigma, along, FLAT * sigma)
            if np.isfinite(top_mu + top_sigma):  # otherwise the likelihood is flat to rounding
                return Top(float(top_mu), float(top_sigma), along, is_endless=top_sigma >= FLAT * sigma)
        return Top(mu, sigma, along)

    def _root(self, top: Top, side: float) -> float:
        """Return r at a top, with the sign of `side`."""
        fall = float(self._peak.value - self._local(top.mu, top.sigma).value)
        return math.copysign(math.sqrt(2 * max(fall, 0)), side)

    def _solve(self, root: Callable[[float], float], p: float, furthest: float) -> float:
        """Return the t at which a root equals the normal quantile of p."""
        quantile = float(ndtri(p))
        if abs(quantile) < LEAST_QUANTILE:
            return quantile
        return find_rising_root(lambda t: (root(t) if t else 0.0) - quantile, abs(quantile), furthest)


class Modified(Profile):
    """Limits by Barndorff-Nielsen's r* = r + log(u / r) / r.

    u compares the likelihood's slopes in the sample space, at the MLE and at the top.
    """

    kind = "r-star"
    words = "modified likelihood root r*"

    def _solve(self, root: Callable[[float], float], p: float, furthest: float) -> float:
        if max(self.accuracy.var_mu, self.accuracy.var_sigma) < NEGLIGIBLE:
            return super()._solve(root, p, furthest)
        quantile, ends = float(ndtri(p)), (root(-NEAREST), root(NEAREST))

        def excess(t: float) -> float:
            return (root(t) if abs(t) > NEAREST else float(np.interp(t, (-NEAREST, NEAREST), ends))) - quantile

        return find_rising_root(excess, 1, furthest)  # the same steps at every level, so that limits widen with it

    def _root(self, top: Top, side: float) -> float:
        """Return r* at a top, with its correction held within `MOST_CORRECTION`."""
        r = super()._root(top, side)
        if not r or max(self.accuracy.var_mu, self.accuracy.var_sigma) < NEGLIGIBLE:
            return r
        if top.is_endless:
            return r - math.copysign(MOST_CORRECTION, r)
        with np.errstate(all="ignore"):
            correction = float(np.log(np.maximum(self._u(top) / r, 0))) / r
        return r if math.isnan(correction) else r + min(max(correction, -MOST_CORRECTION), MOST_CORRECTION)

    def choose_trusted(self) -> Profile:
        """Return these limits, or the plain profile's if r* misbehaves. The choice does not depend on the level."""
        with np.errstate(all="ignore"):
            is_sound = self.method.settings.scheme is not None or self._is_sound()
        return self if is_sound else self._copy_as(Unmodified)

    def _copy_as(self, kind: type[Profile]) -> Profile:
        """Return limits of another kind for the same data and estimates."""
        return kind(*(getattr(self, each.name) for each in fields(self)))

    def _is_sound(self) -> bool:
        """Return whether r* behaves as its theory says on these Type-I data.

        The scores' covariance over the sample should be near the information. If it is not, r* itself is tried.
        """
        unknowns = {None: [0, 1], "sigma": [0], "mu": [1]}[self.method.settings.known]
        free = np.ix_(unknowns, unknowns)
        *_, spread = self._by_covariances(Top(self.mu, self.sigma, None))
        ratios = np.linalg.eigvals(np.linalg.solve(_information(self._peak)[free], spread[free])).real
        if ratios.min() < SINGULAR_RATIO:
            return False
        if ratios.min() > USUAL_RATIOS[0] and ratios.max() < USUAL_RATIOS[1]:
            return True
        return self._passes_probes()

    def _passes_probes(self) -> bool:
        """Return whether r* rises, and stays near r, for mu, two percentiles and sigma."""
        plain = self._copy_as(Profile)
        quantiles = {None: PROBED_QUANTILES, "sigma": (0,), "mu": ()}[self.method.settings.known]
        quantities = [(partial(Profile.percentile_root, z=z), math.inf) for z in quantiles]
        if self.accuracy.var_sigma:
            quantities.append((partial(Profile.sigma_root), WIDEST_PROBED_LOG / math.sqrt(self.accuracy.var_sigma)))
        for root, reach in quantities:
            probes = sorted(side * t for t in PROBES if t < max(reach, LEAST_REACH) for side in (-1, 1))
            both = np.array([(root(self, t=t), root(plain, t=t)) for t in probes])
            modified, r = both[abs(both[:, 1]) < LARGEST_PROBED_ROOT].T
            if (abs(modified - r) > AT_BOUND * MOST_CORRECTION).any() or (np.diff(modified) < -ROOT_NOISE).any():
                return False
        return True

    def _u(self, top: Top) -> float:
        """Return the u of r* at a top.

        q is the change in the log-likelihood's sample-space gradient between the MLE and the top. `slopes` and
        `at_estimate` are the derivatives of that gradient in the parameters, at the top and at the MLE.
        """
        observed, local = _information(self._peak), self._local(top.mu, top.sigma)
        if self.method.settings.scheme is None:
            q, slopes, at_estimate = self._by_covariances(top)
        else:
            (q, slopes), at_estimate = self._by_shift_and_stretch(top, local), observed
        if top.along is None:
            free = 1 if self.method.settings.sigma is None else 0  # the index of the one unknown: tau or eta
            return float((q[1] if free else -q[0]) * np.sqrt(observed[free, free]) / at_estimate[free, free])
        along = np.array(top.along)
        nuisance = along @ _information(local) @ along - top.bend * local.eta
        ratio = np.linalg.det([slopes @ along, q]) / np.linalg.det(at_estimate)
        return float(ratio * np.sqrt(np.linalg.det(observed) / nuisance))

    def _by_shift_and_stretch(self, top: Top, local: Local) -> tuple[Array, Array]:
        """Return q and the slopes for Type II, as the sample is shifted and stretched (Fraser, Reid and Wu, 1999)."""
        change = np.array([[self.sigma / top.sigma, 0], [(self.mu - top.mu) / top.sigma, 1]], dtype=float)
        q = change @ (local.eta, local.tau)
        return q, change @ _information(local) - np.outer(q, (0, 1))

    def _by_covariances(self, top: Top) -> tuple[Array, Array, Array]:
        """Return q and both slopes for Type I, where covariances of the scores stand in for them (Skovgaard, 1996).

        Their expectations would need limits that the exact values do not show. They are summed over the sample's own
        units instead, as by Severini (1999), with the exact values taken as normal.
        """
        (here, sizes), (there, _) = self._units(self.mu, self.sigma), self._units(top.mu, top.sigma)
        scores = (here[1:] - np.average(here[1:], axis=1, weights=sizes)[:, None]) * sizes
        return scores @ (here[0] - there[0]), scores @ there[1:].T, scores @ here[1:].T

    def _units(self, mu: float, sigma: float) -> tuple[Array, Array]:
        """Return the log-likelihood and the two scores of each kind of unit, and how many there are of each."""
        data = self.data
        # The exact values are replaced by three weighted points, which have a normal's first five moments.
        spread = max(math.sqrt(data.squares / max(data.observed, 1)), LEAST_SPREAD * self.sigma)
        z = (data.mean - mu + np.array([-1, 0, 1]) * math.sqrt(3) * spread) / sigma
        exact = np.array([-math.log(sigma) - z * z / 2, z, 1 - z * z]), data.observed * np.array([1, 4, 1]) / 6
        terms, sizes = zip(exact, *censored_terms(data, mu, sigma), strict=True)
        return np.hstack([rows[:3] for rows in terms]), np.concatenate(sizes)


class Unmodified(Profile):
    """The profile's limits, given because r* could not be trusted. The class lets the fit say so."""


class ModifiedLargeSample(Modified):
    """Limits by r* for a Type-II sample that is too large to simulate.

    They serve the estimates whose variances and biases are known only roughly.
    """

    kind = "large-sample"
    words = "large-sample, by the modified likelihood root r*"


def mle_of(method: Method, data: Statistics) -> tuple[Method, float, float, Accuracy]:
    """Return the MLE's method, mu, sigma and accuracy. A parameter that `method` takes as known stays known."""
    known = method.settings
    mle = MaximumLikelihood(Settings(known.scheme, mu=known.mu, sigma=known.sigma))
    with np.errstate(all="ignore"):
        mu, sigma = map(float, mle.point(data))
        return mle, mu, sigma, mle.accuracy(data, mu, sigma)


def _information(local: Local) -> Array:
    """Return the observed information in (eta, tau), as a matrix."""
    return np.array([[local.eta_eta, local.eta_tau], [local.eta_tau, local.tau_tau]], dtype=float)
