"""The limits of a complete sample. `mu` and `sigma` must be the MLE's."""

import math

from scipy.special import chdtri, nctdtrit, ndtri, stdtrit

from tablegen.fitting.inference.limits import rising_root
from tablegen.fitting.inference.profile import FURTHEST, Modified

MOST_FOR_INTEGRALS = 1_000_000  # values; beyond, r* agrees with the exact limit to all the digits that are shown


class Textbook(Modified):
    kind = "exact"
    words = "exact, in closed form"

    def percentile_limit(self, z: float, p: float) -> float:
        n, known = self.data.observed, self.method.settings
        if known.sigma is not None:
            return self.mu + self.sigma * (z + float(ndtri(p)) / math.sqrt(n))
        if known.mu is None and (not z or n <= MOST_FOR_INTEGRALS):
            t = float(nctdtrit(n - 1, z * math.sqrt(n), p) if z else stdtrit(n - 1, p))
            if math.isfinite(t):
                return self.mu + t * self.sigma / math.sqrt(n - 1)
        return super().percentile_limit(z, p)

    def sigma_limit(self, p: float) -> float:
        n, known = self.data.observed, self.method.settings
        return self.sigma if known.sigma else self.sigma * math.sqrt(n / chdtri(n - (known.mu is None), p))

    def _joint_mean_limit(self, c: float, p: float) -> float:
        """Land (1971), whose tables give the same limit by its factor H."""
        if self.data.observed > MOST_FOR_INTEGRALS:
            return super()._joint_mean_limit(c, p)
        return self._mean_at(c, rising_root(lambda t: self._land(c, self._mean_at(c, t)) - p, 1, FURTHEST))

    def _land(self, c: float, mean: float) -> float:
        """Given the values' distance from `mean`, the chance of a larger sample mean than theirs, if `mean` is true.

        Their angle to the diagonal then has a density proportional to sin^(n - 2) exp(-a cos).
        """
        from scipy.integrate import quad

        n, offset = self.data.observed, self.mu - mean
        a, power = c * n * math.hypot(offset, self.sigma), n - 2
        # Angles are measured from the diagonal's lower end, where a large `a` puts them.
        angle, cosine = math.atan2(self.sigma, -offset), 2 * a / (power + math.hypot(power, 2 * a))
        mode, width = math.asin(math.sqrt(min(power * cosine / a, 1))), 1 / math.sqrt(power + a)

        def density(x: float) -> float:
            log_sines = power and power * math.log(math.sin(x) / math.sin(mode))
            return math.exp(log_sines - 2 * a * math.sin((x + mode) / 2) * math.sin((x - mode) / 2))

        low, high = max(mode - 15 * width, 0), min(mode + 15 * width, math.pi)
        angle = min(max(angle, low), high)
        below, above = (quad(density, *ends, epsabs=1e-12 * width)[0] for ends in ((low, angle), (angle, high)))
        return float(above / (below + above))
