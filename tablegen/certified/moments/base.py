"""The moments of order statistics, in the form that every formula takes.

Here they are float64. The subclasses in `ball_moments.py` hold balls, and those in `series.py` avoid forming the
covariance matrix. Formulas that use only these methods work with all of them.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tablegen.certified.moments.symmetry import distinct_cells
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.arithmetic.floats import FLOATS


class Cells(NamedTuple):
    """Some covariances, with the 0-based indices of their two observations. The arrays broadcast together."""

    i: Array
    j: Array
    covariances: Array


class Moments:
    """The means m and covariance matrix V of the observed order statistics of a sample of n."""

    arithmetic = FLOATS

    def __init__(self, n: int, means: Array, covariance: Array) -> None:
        self.n, self.means, self._covariance = n, means, covariance

    @property
    def covariance(self) -> Array:
        """This is the matrix V."""
        return self._covariance

    @property
    def variances(self) -> Array:
        """This is the diagonal of V."""
        return self.covariance.diagonal()

    @property
    def products(self) -> Array:
        """This is the matrix of the product moments E[X_i X_j]."""
        products: Array = self.covariance + np.outer(self.means, self.means)
        return products

    def cells(self, is_symmetric: bool) -> Iterator[Cells]:
        """Yield the covariances with i <= j, in one or more parts.

        If the ranks are symmetric about the median, only one of each two mirror images is given.
        """
        i, j = distinct_cells(len(self.means)) - 1 if is_symmetric else np.triu_indices(len(self.means))
        yield Cells(i, j, self.covariance[i, j])

    def product_terms(self) -> tuple[Array, Array]:
        """Return two arrays, `low` and `high`, such that E[X_i X_j] = low[i] @ high[j] for i <= j."""
        return np.eye(len(self.means), dtype=int).astype(self.means.dtype), self.products

    def with_values(self, means: Array, covariance: Array) -> "Moments":
        """Return other moments of the same n, in the same arithmetic."""
        return Moments(self.n, means, covariance)

    def select(self, ranks: Sequence[int]) -> "Moments":
        """Return the moments of some ranks. These moments must be those of a complete sample."""
        index = np.array(ranks) - 1
        return self.with_values(self.means[index], self.covariance[index][:, index])

    def times_covariance(self, rows: Array) -> Array:
        """Return the matrix product rows V."""
        product: Array = rows @ self.covariance
        return product

    def over_covariance(self, rows: Array) -> Array:
        """Return the matrix product rows V^-1."""
        return np.linalg.solve(self.covariance, rows.T).T
