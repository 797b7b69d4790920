"""Simulating the pivots of Type-II samples, whose distributions do not depend on mu or sigma.

The pivots are (mu + z sigma - mu_hat) / sigma_hat and sigma_hat / sigma. The *work* of a simulation is its rough cost,
in units of drawing one value.
"""

from operator import attrgetter

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.scheme import Scheme
from tablegen.core.system.progress import progress
from tablegen.fitting.estimators.base import Method
from tablegen.fitting.estimators.mle import MaximumLikelihood
from tablegen.fitting.simulation.batches import batches, fit_batch

MAX_OBSERVED = 1000  # with more observed values the pivots are as good as normal, and are not simulated
MAX_OBSERVED_IF_SLOW = 250  # the same bound where simulation is slow, which trades a little exactness for time
MOST_SAMPLES = 400_000  # the simulation error of a 95% interval's coverage is then 0.03 points
FEWEST_SAMPLES = 60_000  # it is then 0.09 points
WORK = 30_000_000  # about a second
SLOW_WORK = 6 * WORK  # a simulation is slow if even the fewest samples take more
LIMIT_WORK = 25  # that the MLE's iterations add to a sample, for each group censored beyond a value
INTERVAL_WORK = 80  # the same for each group between two values, whose terms are dearer


def usual_samples(scheme: Scheme, method: Method) -> int:
    """Return the number of samples for limits at the usual levels, in whole thousands."""
    return max(affordable_samples(scheme, method), FEWEST_SAMPLES) // 1000 * 1000


def affordable_samples(scheme: Scheme, method: Method) -> int:
    """Return the number of samples that take about `WORK`, up to `MOST_SAMPLES`."""
    return min(WORK // _work_per_sample(scheme, method), MOST_SAMPLES)


def is_worth_simulating(scheme: Scheme, method: Method) -> bool:
    """Return whether the scheme has so few observed values that its pivots should be simulated."""
    is_slow = _work_per_sample(scheme, method) * FEWEST_SAMPLES > SLOW_WORK
    return len(scheme.ranks) <= (MAX_OBSERVED_IF_SLOW if is_slow else MAX_OBSERVED)


def _work_per_sample(scheme: Scheme, method: Method) -> int:
    """Return the work of drawing and fitting one sample."""
    work = min(scheme.n, 3 * len(scheme.ranks))  # drawing a rank alone counts as three values
    if isinstance(method, MaximumLikelihood):
        work += sum(LIMIT_WORK if None in gap else INTERVAL_WORK for gap in scheme.gaps())
    return work


class Pivots:
    """The simulated pivots of one method under one scheme. `sigma_ratio` holds the values of sigma_hat / sigma.

    The method must take a known mu as 0 and a known sigma as 1.
    """

    def __init__(self, scheme: Scheme, method: Method, samples: int, seed: int) -> None:
        fits, count = np.empty((2, samples)), 0
        for batch in progress(batches(scheme, samples, seed, "pivots"), "pivots", samples, size=attrgetter("size")):
            some = fit_batch(method, batch.draw())
            fits[:, count : count + some.shape[1]] = some
            count += some.shape[1]
        self._mu, self.sigma_ratio = fits[:, :count]

    def percentile(self, z: float) -> Array:
        """Return the values of (mu + z sigma - mu_hat) / sigma_hat. z = 0 gives the pivot for mu."""
        pivot: Array = z - self._mu
        pivot /= self.sigma_ratio
        return pivot


def percentage_points(pivot: Array, probabilities: Array) -> tuple[Array, Array]:
    """Return quantiles, and their standard errors from the quantiles two binomial deviations to either side."""
    deviation = 2 * np.sqrt(probabilities * (1 - probabilities) / len(pivot))
    low, point, high = np.quantile(pivot, (probabilities + np.array([[-1], [0], [1]]) * deviation).clip(0, 1))
    return point, (high - low) / 4
