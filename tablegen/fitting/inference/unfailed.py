"""The one confidence limit of a sample that is all censored on one side, as in a life test with no failure.

Such a sample has no estimate. But with sigma known, the limit is the mu at which that outcome has the chance 1 - level.
"""

import math

from scipy.special import log_ndtr

from tablegen.fitting.estimators.statistics import Statistics
from tablegen.fitting.inference.limits import Normal, find_rising_root

FURTHEST_SIGMAS = 100  # from the outermost censoring limit; the search for mu ends there, far past any normal tail


def open_side(data: Statistics) -> int:
    """Return 1 if every unit is above a limit, -1 if every one is below, and otherwise 0."""
    sides = {*data.beyond.side.tolist()}
    return int(sides.pop()) if len(sides) == 1 and not data.observed and not len(data.between.size) else 0


class Unfailed(Normal):
    """Limits from the chance that every unit is censored, when sigma is known."""

    kind = "exact"
    words = "exact, from the chance that every unit is censored"

    def percentile_limit(self, z: float, p: float) -> float:
        (limit, _, size), side = self.data.beyond, open_side(self.data)
        chance = p if side > 0 else 1 - p
        furthest = (side * limit).max()

        def excess(t: float) -> float:
            return float(size @ log_ndtr(t + (furthest - side * limit) / self.sigma)) - math.log(chance)

        return float(side * (furthest + self.sigma * find_rising_root(excess, 1, FURTHEST_SIGMAS)) + z * self.sigma)

    def quantile_of(self, x: float, p: float) -> float:
        return (x - self.percentile_limit(0, p)) / self.sigma
