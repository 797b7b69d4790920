"""Every moment of the large sample sizes of a store.

The series of route B gives one size. Nearby smaller sizes follow more cheaply, by steps that each drop one value of
the sample. A *run* is a list of sizes that are reached from one use of the series.
"""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np

from tablegen.certified.moments.ball_series import BallSeries
from tablegen.certified.moments.recurrence import Layer
from tablegen.certified.moments.symmetry import cell_index, distinct_cells
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.arithmetic.balls import bits_for, decimal_precision, enclose
from tablegen.core.inputs.scheme import Ranks

CELLS_PER_SERIES = 1_000_000  # stepping through so many takes about as long as the series


def split_into_runs(sizes: Sequence[int]) -> list[list[int]]:
    """Return the sizes from the largest down, cut into runs wherever the series is quicker than the steps."""
    falling = sorted(sizes, reverse=True)
    if not falling:
        return []
    # A step down from n computes about n^2 / 4 cells.
    cuts = [k for k, (n, fewer) in enumerate(pairwise(falling), 1) if (n - fewer) * n * n / 4 > CELLS_PER_SERIES]
    return [falling[start:stop] for start, stop in pairwise([0, *cuts, len(falling)])]


def large_layers(sizes: Sequence[int], places: int) -> Iterator[Layer]:
    """Yield the moments of each size, from the largest down, to `places` decimals."""
    for run in split_into_runs(sizes):
        n = run[0]
        means, covariances = moments_by_series(n, places)
        for size in run:
            with decimal_precision(places):
                while n > size:
                    means, covariances = _drop_one_value(n, means, covariances)
                    n -= 1
                layer = Layer(n, enclose(_symmetrise(n, means), places), enclose(covariances, places))
            yield layer  # outside the block, which would keep other threads waiting


def _symmetrise(n: int, means: Array) -> Array:
    """Return the means with the upper half as the negatives of the lower, and with that of a median exactly 0."""
    lower = means[: n // 2]
    median = [0] if n % 2 else []
    return np.array([*lower, *median, *-lower[::-1]], dtype=object)


def moments_by_series(n: int, places: int) -> tuple[Array, Array]:
    """Return balls for the means of a complete sample, and for the covariances of `distinct_cells(n)`."""
    with decimal_precision(places):
        moments = BallSeries(Ranks.window(n), bits_for(places))
        return moments.means, np.concatenate([cells.covariances for cells in moments.cells(is_symmetric=True)])


def _drop_one_value(n: int, means: Array, covariances: Array) -> tuple[Array, Array]:
    """Return the means and the distinct covariances of a sample of n - 1, from those of n.

    A value that is dropped at random lies below X_i, between X_i and X_j, or above X_j. The result is the mixture of
    the three cases, plus the spread between their means. The formula ends "B. The series" in docs/error-bound.md.
    """
    index, (i, j) = cell_index(n), distinct_cells(n - 1)
    rank = np.arange(1, n).astype(object)
    gaps = np.diff(means) / n
    mixture = i.astype(object) * covariances[index[i, j]] + (j - i).astype(object) * covariances[index[i - 1, j]]
    mixture += (n - j).astype(object) * covariances[index[i - 1, j - 1]]
    return means[:-1] + rank * gaps, mixture / n + (rank * gaps)[i - 1] * ((n - rank) * gaps)[j - 1]
