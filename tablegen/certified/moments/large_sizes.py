"""Every moment of large sample sizes, for a store: by the series, and from there down to nearby sizes."""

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


def runs(sizes: Sequence[int]) -> list[list[int]]:
    """The sizes from the largest down, cut where the series is quicker than the steps."""
    falling = sorted(sizes, reverse=True)
    cuts = [k for k, (n, fewer) in enumerate(pairwise(falling), 1) if (n - fewer) * n * n / 4 > CELLS_PER_SERIES]
    return [falling[start:stop] for start, stop in pairwise([0, *cuts, len(falling)]) if falling]


def large_layers(sizes: Sequence[int], places: int) -> Iterator[Layer]:
    for run in runs(sizes):
        n, (means, covariances) = run[0], by_series(run[0], places)
        for size in run:
            with decimal_precision(places):
                while n > size:
                    n, (means, covariances) = n - 1, _one_fewer(n, means, covariances)
                lower = means[: n // 2]
                symmetric = np.array([*lower, *[0] * (n % 2), *-lower[::-1]], dtype=object)
                layer = Layer(n, enclose(symmetric, places), enclose(covariances, places))
            yield layer


def by_series(n: int, places: int) -> tuple[Array, Array]:
    """Balls for the means and the distinct covariances."""
    with decimal_precision(places):
        moments = BallSeries(Ranks.window(n), bits_for(places))
        return moments.means, np.concatenate([cells.covariances for cells in moments.cells(is_symmetric=True)])


def _one_fewer(n: int, means: Array, covariances: Array) -> tuple[Array, Array]:
    """Drop one value at random: it lies below X_i, between X_i and X_j, or above. The mixture adds its own spread."""
    index, (i, j) = cell_index(n), distinct_cells(n - 1)
    rank = np.arange(1, n).astype(object)
    gaps = np.diff(means) / n
    mixture = i.astype(object) * covariances[index[i, j]] + (j - i).astype(object) * covariances[index[i - 1, j]]
    mixture += (n - j).astype(object) * covariances[index[i - 1, j - 1]]
    return means[:-1] + rank * gaps, mixture / n + (rank * gaps)[i - 1] * ((n - rank) * gaps)[j - 1]
