"""Covariances for any n as a series, in either arithmetic.

X_i = F^-1(U_i) with U_i ~ Beta(i, n+1-i). The polynomials p_k that are orthonormal for each rank's Beta law are the
canonical variables of the pair (U_i, U_j), so for i <= j, by (19) of docs/error-bound.md,

    V[i,j] = sum over k >= 1 of a_k(i) r_k(i) * a_k(j) / r_k(j),
    a_k(i) = E[X_i p_k(U_i)],      r_k(i)^2 = (i)_k / (n+1-i)_k      (rising factorials).

The terms fall like (k-1)! / (j)_k, which is fast unless both ranks are near the same end. Those two corners of the
matrix are integrated directly. `float_series.py` and `ball_series.py` supply the terms and the corners.
"""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from tablegen.certified.moments.base import Cells, Moments
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.limits import MAX_MATRIX_RANKS
from tablegen.core.inputs.scheme import Ranks
from tablegen.core.system.progress import progress
from tablegen.errors import UsageError

# The matrix is made a block of rows at a time. A block has about so many cells, and so many rows more, so that it is
# never very thin. Larger blocks multiply faster, but take more memory and waste more cells below the diagonal.
BLOCK_CELLS = 100_000
EXTRA_BLOCK_ROWS = 32


def check_matrix(ranks: int) -> None:
    """Raise a `UsageError` if a covariance matrix of so many ranks is past the limit."""
    if ranks > MAX_MATRIX_RANKS:
        raise UsageError(
            f"The covariance matrix, and so the BLUE, is limited to {MAX_MATRIX_RANKS:,} ranks, not {ranks:,}; "
            "give fewer ranks, or use the method ban."
        )


class Series(Moments):
    """Moments whose covariances are a sum of terms low(i) high(j) for i <= j, except in the two corners.

    A subclass sets `means` and `corner`, and defines `factors` and `corner_covariance`.
    """

    corner: int  # cells with both ranks this near to one end are not taken from the series

    def __init__(self, scheme: Ranks) -> None:
        self.n, self.ranks = scheme.n, np.fromiter(scheme.ranks, np.int32)

    def factors(self) -> Iterable[tuple[Array, Array]]:
        """Return for each term of the series its function of i and its function of j, as arrays over the ranks."""
        raise NotImplementedError

    def corner_covariance(self, ranks: Array) -> Array:
        """Return the covariance matrix of some of the lowest ranks."""
        raise NotImplementedError

    def _terms(self) -> Iterator[tuple[Array, Array]]:
        """Yield the factors, with zeros that make each term vanish in the corners."""
        is_low, is_high = self.ranks <= self.corner, self.ranks > self.n - self.corner
        for low, high in self.factors():
            yield np.where(is_high, 0, low), np.where(is_low, 0, high)

    @cached_property
    def _corners(self) -> tuple[Array, Array]:
        """These are the indices of the ranks near either end, and their matrix, which is zero outside the corners."""
        ends = np.flatnonzero((self.ranks <= self.corner) | (self.ranks > self.n - self.corner))
        cells = np.zeros((len(ends), len(ends)), self.means.dtype)
        # The upper corner mirrors the lower, so one matrix serves the ranks as counted from either side.
        sides = self.ranks[ends], self.n + 1 - self.ranks[ends]
        lowest = np.unique([rank for side in sides for rank in side if rank <= self.corner])
        if len(lowest):
            corner = self.corner_covariance(lowest)
            for side in sides:
                near = np.flatnonzero(side <= self.corner)
                in_corner = lowest.searchsorted(side[near])
                cells[np.ix_(near, near)] = corner[np.ix_(in_corner, in_corner)]
        return ends, cells

    @cached_property
    def covariance(self) -> Array:
        k = len(self.ranks)
        check_matrix(k)
        matrix = np.empty((k, k), self.means.dtype)
        for rows, columns, block in self._blocks(is_symmetric=False):
            matrix[rows, columns] = block
        for i in range(1, k):
            matrix[i, :i] = matrix[:i, i]
        return matrix

    def cells(self, is_symmetric: bool) -> Iterator[Cells]:
        k = len(self.ranks)
        for rows, columns, block in self._blocks(is_symmetric):
            i, j = np.ogrid[rows, columns]
            i, j = np.nonzero((i <= j) & (i + j < k if is_symmetric else True))
            yield Cells(i + rows.start, j + columns.start, block[i, j])

    def _blocks(self, is_symmetric: bool) -> Iterator[tuple[slice, slice, Array]]:
        """Yield the matrix a few rows at a time, as (rows, columns, cells). Only the cells with i <= j are valid.

        If the ranks are symmetric, the blocks leave out most cells that are mirror images of others.
        """
        k = len(self.ranks)
        ends, corners = self._corners
        terms = [*self._terms()]
        if not terms:  # one corner holds every cell
            zeros = np.zeros_like(self.means)
            terms = [(zeros, zeros)]
        low, high = np.array(terms).swapaxes(0, 1)
        height = math.ceil(BLOCK_CELLS / k) + EXTRA_BLOCK_ROWS
        stop = (k + 1) // 2 if is_symmetric else k
        starts = range(0, stop, height)
        for start in progress(starts, "covariances", len(starts)):
            rows = slice(start, min(start + height, stop))
            columns = slice(start, k - start if is_symmetric else k)
            block = self.arithmetic.product(low[:, rows].T, high[:, columns])
            in_rows, in_columns = ((part.start <= ends) & (ends < part.stop) for part in (rows, columns))
            block[np.ix_(ends[in_rows] - start, ends[in_columns] - start)] += corners[np.ix_(in_rows, in_columns)]
            yield rows, columns, block

    @property
    def variances(self) -> Array:
        variances = sum((low * high for low, high in self._terms()), np.zeros_like(self.means))
        ends, corners = self._corners
        variances[ends] += corners.diagonal()
        return variances

    def times_covariance(self, rows: Array) -> Array:
        """Return rows V without forming V. Each term is low(i) high(j), so running sums stand in for the matrix."""
        product = np.zeros(rows.shape, self.means.dtype)
        for low, high in progress(self._terms(), "terms"):
            # First come the cells on and above the diagonal, and then those below it.
            product += np.cumsum(rows * low, axis=1) * high
            product[:, :-1] += np.cumsum((rows * high)[:, :0:-1], axis=1)[:, ::-1] * low[:-1]
        ends, corners = self._corners
        product[:, ends] += rows[:, ends] @ corners
        return product

    def product_terms(self) -> tuple[Array, Array]:
        """Return `low` and `high`, with columns for the means, for each term, and for each rank in a corner."""
        ends, corners = self._corners
        low, high = np.zeros((2, len(self.means), len(ends)), self.means.dtype)
        low[ends], high[ends] = np.eye(len(ends), dtype=int), corners
        lows, highs = zip((self.means, self.means), *self._terms(), (low, high), strict=True)
        return np.column_stack(lows), np.column_stack(highs)
