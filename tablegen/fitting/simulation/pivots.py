"""The pivots of Type-II samples, whose distributions do not depend on mu or sigma."""

from operator import attrgetter

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.scheme import Scheme
from tablegen.core.system.progress import progress
from tablegen.fitting.estimators.base import Method
from tablegen.fitting.estimators.mle import MaximumLikelihood
from tablegen.fitting.simulation.batches import batches, fit_batch

MAX_OBSERVED, MAX_OBSERVED_IF_SLOW = 1000, 250
MOST_SAMPLES, FEWEST_SAMPLES = 400_000, 60_000
WORK = 30_000_000  # about a second, in units of drawing one value


def usual_samples(scheme: Scheme, method: Method) -> int:
    """The simulation error of a 95% interval's coverage is 0.03 points with the most, and 0.09 with the fewest."""
    return max(affordable_samples(scheme, method), FEWEST_SAMPLES) // 1000 * 1000


def affordable_samples(scheme: Scheme, method: Method) -> int:
    return min(WORK // _work(scheme, method), MOST_SAMPLES)


def is_worth_simulating(scheme: Scheme, method: Method) -> bool:
    """With many observed values the pivots are as good as normal; where they are slow to get, fewer will do."""
    is_slow = _work(scheme, method) * FEWEST_SAMPLES > 6 * WORK
    return len(scheme.ranks) <= (MAX_OBSERVED_IF_SLOW if is_slow else MAX_OBSERVED)


def _work(scheme: Scheme, method: Method) -> int:
    iterated = sum(25 if None in gap else 80 for gap in scheme.gaps()) if isinstance(method, MaximumLikelihood) else 0
    return min(scheme.n, 3 * len(scheme.ranks)) + iterated


class Pivots:
    """`method` must take a known mu as 0 and a known sigma as 1."""

    def __init__(self, scheme: Scheme, method: Method, samples: int, seed: int) -> None:
        fits, count = np.empty((2, samples)), 0
        for batch in progress(batches(scheme, samples, seed, "pivots"), "pivots", samples, size=attrgetter("size")):
            some = fit_batch(method, batch.draw())
            fits[:, count : count + some.shape[1]] = some
            count += some.shape[1]
        self._mu, self.sigma_ratio = fits[:, :count]

    def percentile(self, z: float) -> Array:
        """(mu + z sigma - mu_hat) / sigma_hat; z = 0 gives the pivot for mu."""
        pivot: Array = z - self._mu
        pivot /= self.sigma_ratio
        return pivot


def percentage_points(pivot: Array, probabilities: Array) -> tuple[Array, Array]:
    """Quantiles, and their standard errors from the quantiles two binomial deviations to either side."""
    deviation = 2 * np.sqrt(probabilities * (1 - probabilities) / len(pivot))
    low, point, high = np.quantile(pivot, (probabilities + np.array([[-1], [0], [1]]) * deviation).clip(0, 1))
    return point, (high - low) / 4
