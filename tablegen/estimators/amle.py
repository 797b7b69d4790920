"""The approximate MLE for multiply Type-II censored samples (Balakrishnan, Gupta and Panchapakesan, 1991)."""

import numpy as np
from scipy.special import ndtri

from tablegen.arrays import Array
from tablegen.errors import UsageError
from tablegen.estimators.base import Accuracy, Method, Point, Settings
from tablegen.estimators.linear import type_ii_scheme
from tablegen.estimators.linearised import Lines, information, solve
from tablegen.estimators.statistics import Statistics
from tablegen.scheme import Ranks


class ApproximateLikelihood(Method):
    """Section 4: expand log(F(b) - F(a)) for each gap to second order about the quantiles of i / (n + 1)."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        scheme = type_ii_scheme(settings, "amle")
        if not isinstance(scheme, Ranks):
            raise UsageError("The method amle needs fixed ranks, and progressive removals give none; use tiku or mle.")
        self._scheme = scheme
        # A gap lies between consecutive entries of the padded ranks, whose two ends have no density.
        ranks = np.array([0, *scheme.ranks, scheme.n + 1])
        size, mass = np.diff(ranks) - 1, np.diff(ranks) / (scheme.n + 1)
        xi = np.pad(ndtri(ranks[1:-1] / (scheme.n + 1)), 1)
        f = np.pad(np.exp(-(xi[1:-1] ** 2) / 2) / np.sqrt(2 * np.pi), 1)
        a, b, k2, k1 = xi[:-1], xi[1:], f[:-1] / mass, f[1:] / mass
        gamma1, gamma2, delta1 = k1 * k2, k1 * (k1 + b), k2 * (k2 - a)  # (4.13), (4.14), (4.16)
        gamma0, delta0 = gamma2 * b - gamma1 * a + k1, gamma1 * b - delta1 * a + k2  # (4.15), (4.18)
        # Each observation is the upper end of one gap and the lower end of the next.
        slope = (size * gamma0)[:-1] - (size * delta0)[1:]
        curvature = (size * (gamma2 - gamma1))[:-1] + (size * (delta1 - gamma1))[1:]
        self._ends = np.flatnonzero(size[:-1] + size[1:])
        self._slope, self._curvature = slope[self._ends], curvature[self._ends]
        self._pull = (size * gamma1)[1:][self._ends[:-1]]  # between each end and the next; zero if no gap parts them

    def point(self, data: Statistics) -> Point:
        y = data.ordered[self._ends]
        shape = (-1, *[1] * (y.ndim - 1))
        gap_squares = (self._pull.reshape(shape) * np.diff(y, axis=0) ** 2).sum(axis=0)
        return solve(data, Lines(y, self._slope.reshape(shape), self._curvature.reshape(shape), gap_squares))

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        """Section 5: the expected information, from the moments of the order statistics."""
        tables, n, censoring = self.settings.store, self._scheme.n, self._scheme.censoring()
        means = tables.means(n, **censoring)
        squares = tables.variances(n, **censoring) + means**2
        z, z2 = means[self._ends], squares[self._ends]
        gap_squares = self._pull @ (z2[:-1] + z2[1:] - 2 * self._neighbour_products()) if self._pull.any() else 0
        lines = Lines(z, self._slope, self._curvature, gap_squares)
        return Accuracy.from_information(*information(len(means), means.sum(), squares.sum(), lines, z2))

    def _neighbour_products(self) -> Array:
        ranks = [self._scheme.ranks[end] for end in self._ends.tolist()]
        return self.settings.store.product_moments(self._scheme.n, ranks=ranks).diagonal(1)
