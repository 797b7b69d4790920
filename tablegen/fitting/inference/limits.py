"""Confidence limits by the normal approximation. Every other kind of limits is a subclass of these.

The *limit at probability p* is the value that the true one falls below with confidence p. So a two-sided 95% interval
runs from the limit at 0.025 to that at 0.975. All values are on the standard scale of the `Statistics`.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import ClassVar

from scipy.special import ndtri

from tablegen.fitting.estimators.base import Accuracy, Method
from tablegen.fitting.estimators.statistics import Statistics

FURTHEST_QUANTILE = 38  # beyond it, a tail's share is less than the least float
LEAST_STEP = 1e-9  # of the search for a quantile, which must move even where the standard error is 0
ROOT_TOLERANCE = 1e-11  # a smaller one would cost more evaluations, for digits that no table shows


@dataclass(eq=False)
class Normal:
    """The papers' interval: the estimate plus a normal quantile times its standard error."""

    kind: ClassVar[str] = "normal"  # as `Fit.interval` gives it
    words: ClassVar[str] = "normal approximation, which is too short in small samples"
    is_simulated: ClassVar[bool] = False

    data: Statistics
    tail: float  # the smallest probability beyond any limit that will be asked for
    seed: int
    method: Method
    mu: float
    sigma: float
    accuracy: Accuracy

    def choose_trusted(self) -> "Normal":
        """Return these limits, or a safer kind if these cannot be trusted on the data."""
        return self

    def percentile_limit(self, z: float, p: float) -> float:
        """Return the limit of mu + z sigma at probability p."""
        return self.mu + self.sigma * (z + float(ndtri(p)) * self.accuracy.deviation(z))

    def sigma_limit(self, p: float) -> float:
        """Return the limit of sigma at probability p."""
        return max(0.0, self.sigma * (1 + float(ndtri(p)) * math.sqrt(self.accuracy.var_sigma)))

    def mean_limit(self, c: float, p: float) -> float:
        """Return the limit of mu + c sigma^2 at probability p. That is the logarithm of a lognormal's mean."""
        if self.method.settings.sigma is not None:
            return self.percentile_limit(c * self.sigma, p)
        if self.method.settings.mu is not None:
            sigma = self.sigma_limit(p)
            return self.mu + c * sigma * sigma
        return self._joint_mean_limit(c, p)

    def _joint_mean_limit(self, c: float, p: float) -> float:
        """Return `mean_limit` when both parameters are unknown."""
        return self._along_tangent(c, p, self.sigma)

    def _along_tangent(self, c: float, p: float, sigma: float) -> float:
        """Return the limit of mu + c sigma^2, with the square replaced by its tangent at `sigma`."""
        return self.percentile_limit(2 * c * sigma, p) - c * sigma * sigma

    def quantile_of(self, x: float, p: float) -> float:
        """Return the z for which x is the limit of mu + z sigma at probability p.

        The standard normal's share above z is then a limit of the population's share above x.
        """
        start = min(max((x - self.mu) / self.sigma, -FURTHEST_QUANTILE), FURTHEST_QUANTILE)
        step = max(self.accuracy.deviation(start), LEAST_STEP)

        def excess(t: float) -> float:
            # The arctangent keeps an infinite limit finite for the search.
            return math.atan((self.percentile_limit(start + t * step, p) - x) / self.sigma)

        return start + step * find_rising_root(excess, 1, 2 * FURTHEST_QUANTILE / step)


def find_rising_root(function: Callable[[float], float], first: float, furthest: float) -> float:
    """Return the root of a rising function, or an infinity if it is further from 0 than `furthest`.

    The root is bracketed outward from 0, by steps that start at `first` and double.
    """
    from scipy.optimize import brentq

    at_zero = function(0.0)
    if at_zero == 0:
        return 0.0
    near, far = 0.0, math.copysign(min(first, furthest), -at_zero)
    while function(far) * at_zero > 0:
        if abs(far) >= furthest:
            return math.copysign(math.inf, far)
        near, far = far, math.copysign(min(2 * abs(far), furthest), far)
    return float(brentq(function, near, far, xtol=ROOT_TOLERANCE))
