"""Moments and arithmetic in float64. `balls.py` gives the same interface in ball arithmetic.

Formulas written against this interface serve both: their arrays hold either floats or balls.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from tablegen.arrays import Array
from tablegen.moments.symmetry import distinct_cells


class Arithmetic:
    """The standard normal distribution, and the few other operations that operators do not cover."""

    def ratio(self, numerator: int, denominator: int) -> Any:
        return numerator / denominator

    def exact(self, number: Any) -> Any:
        """An integer, a fraction or a float, as a number of this arithmetic."""
        return self.ratio(*number.as_integer_ratio())

    def sqrt(self, x: Any) -> Any:
        return math.sqrt(x)

    def product(self, left: Array, right: Array) -> Array:
        """Of two matrices."""
        product: Array = left @ right
        return product

    def log_gamma_ratio(self, degrees: int) -> Any:
        """log(Gamma(x + 1/2) / (sqrt(x) Gamma(x))) at x = degrees / 2. Stirling's series spares a difference."""
        if (x := degrees / 2) < 20:
            return math.log(math.gamma(x + 0.5) / math.gamma(x) / math.sqrt(x))
        return sum(c / x ** (2 * k + 1) for k, c in enumerate((-1 / 8, 1 / 192, -1 / 640, 17 / 14336, -31 / 18432)))

    def pdf(self, x: Any) -> Any:
        return math.exp(-x * x / 2) / math.sqrt(2 * math.pi)

    def cdf(self, x: Any) -> Any:
        return math.erfc(-x / math.sqrt(2)) / 2

    def quantiles(self, fractions: Iterable[tuple[int, int]]) -> Array:
        """F^-1(p / q) for each (p, q)."""
        from statistics import NormalDist  # slow to import, and most look-ups do not need it

        inverse = NormalDist().inv_cdf
        return np.array([inverse(p / q) if 2 * p <= q else -inverse((q - p) / q) for p, q in fractions])


FLOATS = Arithmetic()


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
        return self._covariance

    @property
    def variances(self) -> Array:
        return self.covariance.diagonal()

    @property
    def products(self) -> Array:
        """E[X_i X_j]"""
        products: Array = self.covariance + np.outer(self.means, self.means)
        return products

    def cells(self, is_symmetric: bool) -> Iterator[Cells]:
        """Those with i <= j, in parts; if the ranks are symmetric about the median, only one of two mirror images."""
        i, j = distinct_cells(len(self.means)) - 1 if is_symmetric else np.triu_indices(len(self.means))
        yield Cells(i, j, self.covariance[i, j])

    def product_terms(self) -> tuple[Array, Array]:
        """Arrays whose rows give E[X_i X_j] = low[i] @ high[j], for i <= j."""
        return np.eye(len(self.means), dtype=int).astype(self.means.dtype), self.products

    def with_values(self, means: Array, covariance: Array) -> "Moments":
        """Other moments of the same n, in the same arithmetic."""
        return Moments(self.n, means, covariance)

    def select(self, ranks: Sequence[int]) -> "Moments":
        """Some ranks of a complete sample."""
        index = np.array(ranks) - 1
        return self.with_values(self.means[index], self.covariance[index][:, index])

    def times_covariance(self, rows: Array) -> Array:
        """rows V"""
        product: Array = rows @ self.covariance
        return product

    def over_covariance(self, rows: Array) -> Array:
        """rows V^-1"""
        return np.linalg.solve(self.covariance, rows.T).T
