"""Limits from the likelihood. `mu` and `sigma` must be the MLE's."""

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
from tablegen.fitting.inference.limits import Normal, rising_root

FURTHEST = 1e9  # standard errors
WIDEST_LOG = 30  # of a ratio of sigmas
NEAREST = 0.05  # standard errors; nearer the estimate, r* is nearly 0 / 0 and is interpolated
LEAST_SPREAD = 0.01  # of the exact values, in sigmas; u has a limit as they come together, but is 0 / 0 there
STRAIGHT = 0.005  # a curve that bends less within a standard error has one summit
STRETCHES = np.sinh(np.linspace(-3, 3, 121))  # standard errors of log sigma, at which summits are looked for
MOST_CORRECTION = 1.25  # of r; with a single exact value it reaches 1.1
PROBES = (NEAREST, 0.5, 1.5, 3, 8, 20)  # standard errors
FLAT = 1e5  # times the sigma that a climb starts from; that of pass-or-fail data can go on for ever
NEGLIGIBLE = 1e-8  # variances so small that r* differs from r by less than its rounding


class Top(NamedTuple):
    """Where the likelihood is highest on a curve; its direction there in (eta, tau); and its d2 eta / d tau2."""

    mu: float
    sigma: float
    along: Direction | None  # None if a parameter is known, and the curve is a point
    bend: float = 0
    is_endless: bool = False


class Profile(Normal):
    """Each `root` is about standard normal at the true value, and rises with the value that is tried."""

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
        """At t standard errors from the estimate, as are the other roots."""
        known, shift = self.method.settings.sigma, t * self.sigma * self.accuracy.deviation(z)
        sigma = known or math.hypot(self.sigma, shift / 10)
        top = self._climb(self.mu + shift + z * (self.sigma - sigma), sigma, None if known else percentile_fixed(z))
        return self._root(top, t)

    def sigma_root(self, t: float) -> float:
        sigma = self.sigma * math.exp(t * math.sqrt(self.accuracy.var_sigma))
        return self._root(self._climb(self.mu, sigma, SIGMA_FIXED if self.method.settings.mu is None else None), t)

    def mean_root(self, c: float, t: float) -> float:
        mean = self._mean_at(c, t)

        def top(stretch: float) -> Top:
            sigma = self.sigma * math.exp(stretch)
            return Top(mean - c * sigma * sigma, sigma, percentile_fixed(2 * c * sigma), -2 * c * sigma)

        def slope(stretch: float) -> float:
            mu, sigma, *_ = top(stretch)
            local = self._local(mu, sigma)
            return float(2 * c * sigma * local.eta + local.tau)

        def summit(start: float, step: float) -> Top:
            stretch = start + rising_root(lambda change: slope(start + change), step, WIDEST_LOG)
            return top(min(max(stretch, -WIDEST_LOG), WIDEST_LOG))

        # The likelihood is concave, but this curve is bent, and may cross its ridge twice.
        error = math.sqrt(self.accuracy.var_sigma)
        if c * self.sigma * max(error, math.sqrt(self.accuracy.var_mu)) < STRAIGHT:
            return self._root(summit(0, error), t)
        stretches = (error * STRETCHES).clip(-WIDEST_LOG / 2, WIDEST_LOG / 2)
        sigmas = self.sigma * np.exp(stretches)
        with np.errstate(all="ignore"):
            heights = np.nan_to_num(
                log_likelihood(self.data.as_batch(), mean - c * sigmas**2, sigmas).value, nan=-np.inf
            )
        is_peak = (heights > np.append(-np.inf, heights[:-1])) & (heights >= np.append(heights[1:], -np.inf))
        tops = [summit(float(start), error / 20) for start in stretches[is_peak]] or [summit(0, error)]
        return self._root(max(tops, key=lambda each: self._local(each.mu, each.sigma).value), t)

    def _mean_at(self, c: float, t: float) -> float:
        return self.mu + self.sigma * (c * self.sigma + t * self.accuracy.deviation(2 * c * self.sigma))

    @cached_property
    def _peak(self) -> Local:
        return self._local(self.mu, self.sigma)

    def _local(self, mu: float, sigma: float) -> Local:
        with np.errstate(all="ignore"):
            return log_likelihood(self.data, mu, sigma)

    def _climb(self, mu: float, sigma: float, along: Direction | None) -> Top:
        if along:
            with np.errstate(all="ignore"):
                top_mu, top_sigma, _ = newton(self.data, mu, sigma, along, FLAT * sigma)
            if np.isfinite(top_mu + top_sigma):  # otherwise the likelihood is flat to rounding
                return Top(float(top_mu), float(top_sigma), along, is_endless=top_sigma >= FLAT * sigma)
        return Top(mu, sigma, along)

    def _root(self, top: Top, side: float) -> float:
        fall = float(self._peak.value - self._local(top.mu, top.sigma).value)
        return math.copysign(math.sqrt(2 * max(fall, 0)), side)

    def _solve(self, root: Callable[[float], float], p: float, furthest: float) -> float:
        """The t at which a root is the normal quantile."""
        quantile = float(ndtri(p))
        if abs(quantile) < 1e-6:
            return quantile
        return rising_root(lambda t: (t and root(t)) - quantile, abs(quantile), furthest)


class Modified(Profile):
    """Barndorff-Nielsen's r* = r + log(u / r) / r, where u compares the likelihood's slopes in the sample space."""

    kind = "r-star"
    words = "modified likelihood root r*"

    def _solve(self, root: Callable[[float], float], p: float, furthest: float) -> float:
        if max(self.accuracy.var_mu, self.accuracy.var_sigma) < NEGLIGIBLE:
            return super()._solve(root, p, furthest)
        quantile, ends = float(ndtri(p)), (root(-NEAREST), root(NEAREST))

        def excess(t: float) -> float:
            return (root(t) if abs(t) > NEAREST else float(np.interp(t, (-NEAREST, NEAREST), ends))) - quantile

        return rising_root(excess, 1, furthest)  # the same steps at every level, so that limits widen with it

    def _root(self, top: Top, side: float) -> float:
        r = super()._root(top, side)
        if not r or max(self.accuracy.var_mu, self.accuracy.var_sigma) < NEGLIGIBLE:
            return r
        if top.is_endless:
            return r - math.copysign(MOST_CORRECTION, r)
        with np.errstate(all="ignore"):
            correction = float(np.log(np.maximum(self._u(top) / r, 0))) / r
        return r if math.isnan(correction) else r + min(max(correction, -MOST_CORRECTION), MOST_CORRECTION)

    def trusted(self) -> Profile:
        """Itself, or the plain profile if r* does not behave as its theory says. This does not depend on the level."""
        with np.errstate(all="ignore"):
            is_sound = self.method.settings.scheme is not None or self._is_sound()
        return self if is_sound else Unmodified(*(getattr(self, each.name) for each in fields(self)))

    def _is_sound(self) -> bool:
        """The scores' spread over the sample should be near the information. If it is not, r* itself is tried."""
        known = self.method.settings.known
        free = np.ix_(*[{None: [0, 1], "sigma": [0], "mu": [1]}[known]] * 2)
        *_, spread = self._by_covariances(Top(self.mu, self.sigma, None))
        ratios = np.linalg.eigvals(np.linalg.solve(_information(self._peak)[free], spread[free])).real
        if ratios.min() < 1e-9:  # they span too few directions, and u is rounding error over rounding error
            return False
        if ratios.min() > 0.3 and ratios.max() < 2:
            return True
        plain = Profile(*(getattr(self, each.name) for each in fields(self)))
        shares = {None: (0, -1.6, 1.6), "sigma": (0,), "mu": ()}[known]
        # Where sigma is a thousand times its estimate, the likelihood may be flat to rounding.
        quantities = [(partial(Profile.percentile_root, z=z), math.inf) for z in shares]
        quantities += [(partial(Profile.sigma_root), 7 / math.sqrt(v)) for v in [self.accuracy.var_sigma] if v]
        for root, reach in quantities:
            probes = sorted(side * t for t in PROBES if t < max(reach, 0.1) for side in (-1, 1))
            both = np.array([(root(self, t=t), root(plain, t=t)) for t in probes])
            modified, r = both[abs(both[:, 1]) < 3.5].T
            if (abs(modified - r) > 0.999 * MOST_CORRECTION).any() or (np.diff(modified) < -1e-6).any():
                return False
        return True

    def _u(self, top: Top) -> float:
        observed, local = _information(self._peak), self._local(top.mu, top.sigma)
        if self.method.settings.scheme is None:
            q, slopes, at_estimate = self._by_covariances(top)
        else:
            (q, slopes), at_estimate = self._by_shift_and_stretch(top, local), observed
        if top.along is None:
            free = int(self.method.settings.sigma is None)
            return float((q[1] if free else -q[0]) * np.sqrt(observed[free, free]) / at_estimate[free, free])
        along = np.array(top.along)
        nuisance = along @ _information(local) @ along - top.bend * local.eta
        ratio = np.linalg.det([slopes @ along, q]) / np.linalg.det(at_estimate)
        return float(ratio * np.sqrt(np.linalg.det(observed) / nuisance))

    def _by_shift_and_stretch(self, top: Top, local: Local) -> tuple[Array, Array]:
        """Type II: the slopes as the whole sample is shifted and stretched (Fraser, Reid and Wu, 1999)."""
        change = np.array([[self.sigma / top.sigma, 0], [(self.mu - top.mu) / top.sigma, 1]], dtype=float)
        q = change @ (local.eta, local.tau)
        return q, change @ _information(local) - np.outer(q, (0, 1))

    def _by_covariances(self, top: Top) -> tuple[Array, Array, Array]:
        """Type I: covariances of the scores stand in for the slopes (Skovgaard, 1996).

        Their expectations would need limits that the exact values do not show. They are summed over the sample's own
        units instead, as by Severini (1999), with the exact values taken as normal.
        """
        (here, sizes), (there, _) = self._units(self.mu, self.sigma), self._units(top.mu, top.sigma)
        scores = (here[1:] - np.average(here[1:], axis=1, weights=sizes)[:, None]) * sizes
        return scores @ (here[0] - there[0]), scores @ there[1:].T, scores @ here[1:].T

    def _units(self, mu: float, sigma: float) -> tuple[Array, Array]:
        """The log-likelihood and the two scores of each kind of unit, and how many there are of each."""
        data = self.data
        # Three points have a normal's first five moments.
        spread = max(math.sqrt(data.squares / max(data.observed, 1)), LEAST_SPREAD * self.sigma)
        z = (data.mean - mu + np.array([-1, 0, 1]) * math.sqrt(3) * spread) / sigma
        exact = np.array([-math.log(sigma) - z * z / 2, z, 1 - z * z]), data.observed * np.array([1, 4, 1]) / 6
        terms, sizes = zip(exact, *censored_terms(data, mu, sigma), strict=True)
        return np.hstack([rows[:3] for rows in terms]), np.concatenate(sizes)


class Unmodified(Profile):
    """In place of r*."""


class ModifiedLargeSample(Modified):
    """For the estimates whose variances and biases are known only roughly."""

    kind = "large-sample"
    words = "large-sample, by the modified likelihood root r*"


def mle_of(method: Method, data: Statistics) -> tuple[Method, float, float, Accuracy]:
    """With the same parameter known, if one is."""
    known = method.settings
    mle = MaximumLikelihood(Settings(known.scheme, mu=known.mu, sigma=known.sigma))
    with np.errstate(all="ignore"):
        mu, sigma = map(float, mle.point(data))
        return mle, mu, sigma, mle.accuracy(data, mu, sigma)


def _information(local: Local) -> Array:
    return np.array([[local.eta_eta, local.eta_tau], [local.eta_tau, local.tau_tau]], dtype=float)
