"""Confidence limits, on the scale of the statistics, in their plainest kind.

The limit at probability p is the value that the true one falls below with confidence p.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from scipy.special import ndtri

from tablegen.fitting.estimators.base import Accuracy, Method
from tablegen.fitting.estimators.statistics import Statistics

FURTHEST_QUANTILE = 38  # beyond it, a tail's share is less than the least float


@dataclass(eq=False)
class Normal:
    """The papers' interval: the estimate plus a normal quantile times its standard error."""

    kind: ClassVar[str] = "normal"
    words: ClassVar[str] = "normal approximation, which is too short in small samples"
    is_simulated: ClassVar[bool] = False

    data: Statistics
    tail: float  # the smallest probability beyond any limit that will be asked for
    seed: int
    method: Method
    mu: float
    sigma: float
    accuracy: Accuracy

    def trusted(self) -> "Normal":
        return self

    def percentile_limit(self, z: float, p: float) -> float:
        """For mu + z sigma."""
        return self.mu + self.sigma * (z + float(ndtri(p)) * self.accuracy.deviation(z))

    def sigma_limit(self, p: float) -> float:
        return max(0.0, self.sigma * (1 + float(ndtri(p)) * math.sqrt(self.accuracy.var_sigma)))

    def mean_limit(self, c: float, p: float) -> float:
        """For mu + c sigma^2, which is the logarithm of a lognormal's mean."""
        if self.method.settings.sigma is not None:
            return self.percentile_limit(c * self.sigma, p)
        if self.method.settings.mu is not None:
            return self.mu + c * (sigma := self.sigma_limit(p)) * sigma
        return self._joint_mean_limit(c, p)

    def _joint_mean_limit(self, c: float, p: float) -> float:
        return self._along_tangent(c, p, self.sigma)

    def _along_tangent(self, c: float, p: float, sigma: float) -> float:
        return self.percentile_limit(2 * c * sigma, p) - c * sigma * sigma

    def quantile_of(self, x: float, p: float) -> float:
        """The z for which x is the limit of mu + z sigma. The share above z is then a limit of the share above x."""
        start = min(max((x - self.mu) / self.sigma, -FURTHEST_QUANTILE), FURTHEST_QUANTILE)
        step = max(self.accuracy.deviation(start), 1e-9)

        def excess(t: float) -> float:
            return math.atan((self.percentile_limit(start + t * step, p) - x) / self.sigma)

        return start + step * rising_root(excess, 1, 2 * FURTHEST_QUANTILE / step)


def rising_root(function: Callable[[float], float], first: float, furthest: float) -> float:
    """Bracketed outward from 0, by steps that double. It is infinite if it is further than `furthest`."""
    from scipy.optimize import brentq

    if not (at_zero := function(0.0)):
        return 0.0
    near, far = 0.0, math.copysign(min(first, furthest), -at_zero)
    while function(far) * at_zero > 0:
        if abs(far) >= furthest:
            return math.copysign(math.inf, far)
        near, far = far, math.copysign(min(2 * abs(far), furthest), far)
    return float(brentq(function, near, far, xtol=1e-11))
