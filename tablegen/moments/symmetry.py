"""The symmetries V[i,j] = V[j,i] = V[n+1-j,n+1-i], which leave a quarter of the covariance matrix distinct."""

import numpy as np

from tablegen.enclosure import Array


def distinct_cells(n: int) -> Array:
    """The ranks i and j, as two rows, of the cells with i <= j <= n + 1 - i, in order of i and then j."""
    i, j = np.ogrid[1 : n + 1, 1 : n + 1]
    return np.array(np.nonzero((i <= j) & (i + j <= n + 1))) + 1


def cell_index(n: int) -> Array:
    """For each cell of the full matrix, the index of its equal among the distinct cells."""
    i, j = distinct_cells(n) - 1
    index = np.empty((n, n), dtype=np.intp)
    index[i, j] = index[j, i] = index[n - 1 - i, n - 1 - j] = index[n - 1 - j, n - 1 - i] = np.arange(len(i))
    return index
