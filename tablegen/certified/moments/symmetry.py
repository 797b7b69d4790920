"""The symmetries V[i,j] = V[j,i] = V[n+1-j,n+1-i], which leave a quarter of the covariance matrix distinct."""

import numpy as np

from tablegen.core.arithmetic.arrays import Array


def distinct_cells(n: int) -> Array:
    """Return the ranks i and j, as two rows, of the cells with i <= j <= n + 1 - i, in order of i and then j."""
    i, j = np.ogrid[1 : n + 1, 1 : n + 1]
    return np.array(np.nonzero((i <= j) & (i + j <= n + 1))) + 1


def cell_index(n: int) -> Array:
    """Return for each cell of the full matrix the index of its equal among the distinct cells."""
    i, j = distinct_cells(n) - 1
    index = np.empty((n, n), dtype=np.intp)
    index[i, j] = index[j, i] = index[n - 1 - i, n - 1 - j] = index[n - 1 - j, n - 1 - i] = np.arange(len(i))
    return index


def fold_ranks(n: int, ranks: Array) -> tuple[Array, Array, Array]:
    """Fold the ranks above the median onto their mirror images below it, so that each is computed only once.

    The *depth* of rank i is min(i, n + 1 - i), its rank from the nearer end. Return three arrays:

    - the distinct depths, in rising order;
    - for each rank, the index of its depth among those;
    - for each rank, its side: 1 below the median, 0 at it, and -1 above.
    """
    depth = np.minimum(ranks, n + 1 - ranks)
    depths = np.sort(depth)
    depths = depths[np.diff(depths, prepend=depths[:1] - 1) > 0]
    return depths, depths.searchsorted(depth), np.sign(n + 1 - 2 * ranks).astype(np.int8)
