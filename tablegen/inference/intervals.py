"""Confidence limits, on the scale of the statistics.

The limit at probability p is the value that the true one falls below with confidence p.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import ndtri

from tablegen.arguments import one_of
from tablegen.errors import UsageError
from tablegen.estimators.base import Accuracy, Method, Settings
from tablegen.estimators.likelihood import log_likelihood
from tablegen.estimators.mle import SIGMA_FIXED, Direction, MaximumLikelihood, newton, percentile_fixed
from tablegen.estimators.statistics import Statistics
from tablegen.simulation.pivots import MOST_SAMPLES, Pivots, is_worth_simulating, usual_samples

MAX_PROFILED_LIMITS = 50_000
FEWEST_IN_TAIL = 100  # simulated values beyond an exact limit
SMALLEST_TAIL = 0.99e-5 / 2


_latest: WeakKeyDictionary["Exact", Pivots] = WeakKeyDictionary()


@dataclass(eq=False)
class Normal:
    """The papers' interval: the estimate plus a normal quantile times its standard error."""

    kind: ClassVar[str] = "normal"

    method: Method
    data: Statistics
    mu: float
    sigma: float
    accuracy: Accuracy
    tail: float  # the smallest probability beyond any limit that will be asked for
    seed: int

    def deviation(self, z: float) -> float:
        """The standard deviation of mu_hat + z sigma_hat, in units of sigma."""
        var_mu, var_sigma, cov, _ = self.accuracy
        return math.sqrt(var_mu + 2 * z * cov + z * z * var_sigma)

    def percentile_limit(self, z: float, p: float) -> float:
        """For mu + z sigma."""
        return self.mu + self.sigma * (z + float(ndtri(p)) * self.deviation(z))

    def sigma_limit(self, p: float) -> float:
        return max(0.0, self.sigma * (1 + float(ndtri(p)) * math.sqrt(self.accuracy.var_sigma)))


class Exact(Normal):
    kind = "exact"

    def percentile_limit(self, z: float, p: float) -> float:
        return self.mu + self.sigma * float(np.quantile(self._pivots().percentile(z), p, overwrite_input=True))

    def sigma_limit(self, p: float) -> float:
        return self.sigma / float(np.quantile(self._pivots().sigma_ratio, 1 - p))

    def _pivots(self) -> Pivots:
        """Levels near 1 take hundreds of megabytes, so only the latest such simulation is kept."""
        if self.tail * MOST_SAMPLES >= FEWEST_IN_TAIL:
            return self._usual_pivots
        if (pivots := _latest.get(self)) is None:
            _latest.clear()
            pivots = _latest[self] = self._simulate()
        return pivots

    @cached_property
    def _usual_pivots(self) -> Pivots:
        return self._simulate()

    def _simulate(self) -> Pivots:
        method, known = self.method, self.method.settings
        assert known.scheme is not None
        if isinstance(method, MaximumLikelihood):
            mu, sigma = None if known.mu is None else 0.0, None if known.sigma is None else 1.0
            method = MaximumLikelihood(Settings(known.scheme, mu=mu, sigma=sigma))
        samples = max(usual_samples(known.scheme, method), math.ceil(FEWEST_IN_TAIL / self.tail))
        return Pivots(known.scheme, method, samples, self.seed)


class LargeSample(Normal):
    """The exact construction with (mu_hat, sigma_hat) taken as normal, which keeps the pivots' skewness."""

    kind = "large-sample"

    def percentile_limit(self, z: float, p: float) -> float:
        bias_mu, bias_sigma = self.accuracy.bias or (0, 0)
        t = z
        for _ in range(30):  # each round gains a factor of the standard error of sigma_hat / sigma
            t = (z - bias_mu + float(ndtri(p)) * self.deviation(t)) / (1 + bias_sigma)
        return self.mu + self.sigma * t

    def sigma_limit(self, p: float) -> float:
        _, bias_sigma = self.accuracy.bias or (0, 0)
        return self.sigma / (1 + bias_sigma - float(ndtri(p)) * math.sqrt(self.accuracy.var_sigma))


class Profile(Normal):
    kind = "profile"

    def percentile_limit(self, z: float, p: float) -> float:
        known, centre, step = self.method.settings, self.mu + z * self.sigma, self.sigma * self.deviation(z)
        if not step:
            return centre
        if known.mu is not None:
            return self.mu + z * self.sigma_limit(p if z > 0 else 1 - p)

        def height(t: float) -> float:
            sigma = known.sigma or math.hypot(self.sigma, t * step / 10)
            return self._height(centre + t * step - z * sigma, sigma, None if known.sigma else percentile_fixed(z))

        return centre + step * self._root(height, p, 1e9)

    def sigma_limit(self, p: float) -> float:
        step, along = math.sqrt(self.accuracy.var_sigma), SIGMA_FIXED if self.method.settings.mu is None else None
        if not step:
            return self.sigma
        t = self._root(lambda t: self._height(self.mu, self.sigma * math.exp(t * step), along), p, 30 / step)
        return self.sigma * math.exp(t * step)

    def _height(self, mu: float, sigma: float, along: Direction | None) -> float:
        with np.errstate(all="ignore"):
            if along:
                top_mu, top_sigma, _ = newton(self.data, mu, sigma, along)
                if np.isfinite(top_mu + top_sigma):  # otherwise the likelihood is flat to rounding
                    mu, sigma = top_mu, top_sigma
            return float(log_likelihood(self.data, mu, sigma).value)

    def _root(self, height: Callable[[float], float], p: float, furthest: float) -> float:
        """How many standard errors away the profile has fallen by half the squared normal quantile."""
        from scipy.optimize import brentq

        quantile = float(ndtri(p))
        target = self._height(self.mu, self.sigma, None) - quantile**2 / 2
        near, far = 0.0, math.copysign(min(abs(quantile), furthest), quantile)
        while far and height(far) > target:
            if abs(far) >= furthest:
                return math.copysign(math.inf, far)
            near, far = far, math.copysign(min(2 * abs(far), furthest), far)
        return float(brentq(lambda t: height(t) - target, near, far, xtol=1e-11)) if abs(far) > 1e-6 else far


KINDS = ("exact", "profile", "normal")


def choose(kind: str | None, name: str, method: Method, data: Statistics, tail: float) -> type[Normal]:
    """By default, the best kind that applies."""
    scheme = method.settings.scheme
    if kind is None:
        can_profile = name == "mle" and len(data.beyond.size) + len(data.between.size) <= MAX_PROFILED_LIMITS
        kind = "exact" if scheme else "profile" if can_profile else "normal"
    if one_of("interval", kind, KINDS) == "exact":
        if scheme is None:
            raise UsageError("Exact intervals need Type-II data, censored by rank; use the interval profile or normal.")
        if not is_worth_simulating(scheme, method):
            return LargeSample
        if tail < SMALLEST_TAIL:
            raise UsageError("Simulation reaches levels up to 0.99999; lower the level, or choose another interval.")
        return Exact
    if kind == "profile" and name != "mle":
        raise UsageError(f"Profile-likelihood intervals belong to the method mle, not {name}; change one or the other.")
    return Profile if kind == "profile" else Normal
