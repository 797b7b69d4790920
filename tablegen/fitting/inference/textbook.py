"""The exact confidence limits of a complete sample, which need no simulation."""

import math

from scipy.special import chdtri, nctdtrit, ndtri, stdtrit

from tablegen.fitting.inference.limits import find_rising_root
from tablegen.fitting.inference.profile import FURTHEST, Modified

MOST_FOR_INTEGRALS = 1_000_000  # values; beyond, r* agrees with the exact limit to all the digits that are shown
PEAK_WIDTHS = 15  # on each side of its mode, over which Land's density is integrated; a longer range may hide the peak
INTEGRAL_TOLERANCE = 1e-12  # of Land's integrals, relative to the width of the peak; a smaller one costs time


class Textbook(Modified):
    """Limits by Student's t, the noncentral t, chi-square, and Land's method for the lognormal mean.

    `mu` and `sigma` must be the MLE's. Where none of these applies, the limit is the base class's.
    """

    kind = "exact"
    words = "exact, in closed form"

    def percentile_limit(self, z: float, p: float) -> float:
        """Return the limit of mu + z sigma: by the normal if sigma is known, and by t if neither parameter is."""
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
        if known.sigma:
            return self.sigma
        degrees_of_freedom = n - 1 if known.mu is None else n
        return self.sigma * math.sqrt(n / chdtri(degrees_of_freedom, p))

    def _joint_mean_limit(self, c: float, p: float) -> float:
        """Return Land's (1971) limit, which his tables give by the factor H."""
        if self.data.observed > MOST_FOR_INTEGRALS:
            return super()._joint_mean_limit(c, p)
        return self._mean_at(
            c, find_rising_root(lambda t: self._land_probability(c, self._mean_at(c, t)) - p, 1, FURTHEST)
        )

    def _land_probability(self, c: float, mean: float) -> float:
        """Return the chance of a larger sample mean than the data's, if `mean` is the true mu + c sigma^2.

        The chance is conditional on the distance of the n values, as a point, from (mean, ..., mean). Their angle to
        the diagonal then has a density proportional to sin^(n - 2) exp(-a cos).
        """
        from scipy.integrate import quad

        n, offset = self.data.observed, self.mu - mean
        a, power = c * n * math.hypot(offset, self.sigma), n - 2
        # Angles are measured from the diagonal's lower end, where a large `a` puts them.
        angle = math.atan2(self.sigma, -offset)
        cosine = 2 * a / (power + math.hypot(power, 2 * a))  # of the mode
        mode = math.asin(math.sqrt(min(power * cosine / a, 1)))
        width = 1 / math.sqrt(power + a)

        def density(x: float) -> float:
            log_sines = power * math.log(math.sin(x) / math.sin(mode)) if power else 0
            return math.exp(log_sines - 2 * a * math.sin((x + mode) / 2) * math.sin((x - mode) / 2))

        low, high = max(mode - PEAK_WIDTHS * width, 0), min(mode + PEAK_WIDTHS * width, math.pi)
        angle = min(max(angle, low), high)
        below, above = (
            quad(density, *ends, epsabs=INTEGRAL_TOLERANCE * width)[0] for ends in ((low, angle), (angle, high))
        )
        return float(above / (below + above))
