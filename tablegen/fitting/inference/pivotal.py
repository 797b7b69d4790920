"""Confidence limits from the pivots of a Type-II sample.

The pivots are (mu + z sigma - mu_hat) / sigma_hat and sigma_hat / sigma. Their distributions do not depend on mu or
sigma, so their quantiles give limits. `Exact` simulates those quantiles, and `LargeSample` approximates them.
"""

import math
from functools import cached_property
from weakref import WeakKeyDictionary

import numpy as np
from scipy.special import ndtri

from tablegen.fitting.inference.limits import Normal
from tablegen.fitting.inference.profile import Modified, mle_of
from tablegen.fitting.simulation.pivots import MOST_SAMPLES, Pivots, usual_samples

FEWEST_IN_TAIL = 100  # simulated values beyond an exact limit; more would steady it, at a cost in time and memory
ROUNDS = 30  # of the iteration for a large-sample limit; each gains a factor of the standard error of sigma_hat / sigma

_latest_large_simulation: WeakKeyDictionary["Exact", Pivots] = WeakKeyDictionary()


class Exact(Normal):
    """Limits from the quantiles of simulated pivots, which are exact up to simulation error."""

    kind = "exact"
    words = "exact, from simulated pivots"
    is_simulated = True

    def percentile_limit(self, z: float, p: float) -> float:
        return self.mu + self.sigma * float(np.quantile(self._pivots().percentile(z), p, overwrite_input=True))

    def sigma_limit(self, p: float) -> float:
        return self.sigma / float(np.quantile(self._pivots().sigma_ratio, 1 - p))

    def _joint_mean_limit(self, c: float, p: float) -> float:
        """Return the limit by r*, since the mean has no pivot."""
        return Modified(self.data, self.tail, self.seed, *mle_of(self.method, self.data)).mean_limit(c, p)

    def _pivots(self) -> Pivots:
        """Return the pivots. Levels near 1 take hundreds of megabytes, so only the latest of those is kept."""
        if self.tail * MOST_SAMPLES >= FEWEST_IN_TAIL:
            return self._usual_pivots
        pivots = _latest_large_simulation.get(self)
        if pivots is None:
            _latest_large_simulation.clear()
            pivots = _latest_large_simulation[self] = self._simulate()
        return pivots

    @cached_property
    def _usual_pivots(self) -> Pivots:
        return self._simulate()

    def _simulate(self) -> Pivots:
        method, scheme = self.method.for_standard_normal(), self.method.settings.scheme
        assert scheme is not None
        samples = max(usual_samples(scheme, method), math.ceil(FEWEST_IN_TAIL / self.tail))
        return Pivots(scheme, method, samples, self.seed)


class LargeSample(Normal):
    """Limits from the pivots with (mu_hat, sigma_hat) taken as normal, which keeps the pivots' skewness."""

    kind = "large-sample"
    words = "large-sample, from the normal theory of the pivots"

    def percentile_limit(self, z: float, p: float) -> float:
        bias_mu, bias_sigma = self.accuracy.bias or (0, 0)
        t = z
        for _ in range(ROUNDS):
            t = (z - bias_mu + float(ndtri(p)) * self.accuracy.deviation(t)) / (1 + bias_sigma)
        return self.mu + self.sigma * t

    def sigma_limit(self, p: float) -> float:
        _, bias_sigma = self.accuracy.bias or (0, 0)
        return self.sigma / (1 + bias_sigma - float(ndtri(p)) * math.sqrt(self.accuracy.var_sigma))

    def _joint_mean_limit(self, c: float, p: float) -> float:
        """Return the limit along the tangent at the sigma that is likeliest at that limit."""
        z, accuracy = 2 * c * self.sigma, self.accuracy
        change = float(ndtri(p)) * (accuracy.cov + z * accuracy.var_sigma) / accuracy.deviation(z)
        return self._along_tangent(c, p, self.sigma * (1 + change))
