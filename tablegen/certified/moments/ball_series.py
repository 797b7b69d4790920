"""The series of `series.py` in balls, from one-dimensional integrals: docs/error-bound.md, (19) to (21)."""

from collections.abc import Callable, Iterator
from functools import cached_property
from math import comb

import numpy as np
from flint import arb, arb_poly

from tablegen.certified.moments.ball_moments import Balls
from tablegen.certified.moments.corner import corner_products, corner_rule
from tablegen.certified.moments.effort import Split, best_split, difference_bits
from tablegen.certified.moments.powers import ROUNDING_BITS, following, power_moments
from tablegen.certified.moments.series import Series, check_matrix
from tablegen.certified.moments.symmetry import folded
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.balls import precision
from tablegen.core.inputs.scheme import Ranks
from tablegen.core.system.progress import progress


class BallSeries(Balls, Series):
    """Means and covariances that should be within 2^-bits. Each part is computed when it is first needed."""

    def __init__(self, scheme: Ranks, bits: int, split: Split | None = None) -> None:
        Series.__init__(self, scheme)
        self._scheme, self._bits, self._given_split = scheme, bits, split
        self.means, self._squares = power_moments(self.n, self.ranks, 2, lambda _: bits + 4)

    @cached_property
    def _split(self) -> Split:
        return self._given_split or best_split(self.n, self.ranks, self._bits)

    @property
    def corner(self) -> int:  # type: ignore[override]
        return self._split.corner

    @cached_property
    def variances(self) -> Array:
        variances: Array = self._squares - self.means * self.means
        return variances

    def corner_covariance(self, ranks: Array) -> Array:
        means, squares = power_moments(self.n, ranks, 2, lambda _: self._bits + 4)
        products = np.diag(squares)
        if len(ranks) > 1:
            above = corner_products(corner_rule(self.n, int(ranks[-1]), self._bits), ranks.tolist())
            products = products + above + above.T
        covariance: Array = products - np.outer(means, means)
        return covariance

    def factors(self) -> list[tuple[Array, Array]]:
        return self._factors

    @cached_property
    def _factors(self) -> list[tuple[Array, Array]]:
        """(20), and last a term of balls about zero that holds all the rest, (21)."""
        if self.ranks[-1] <= self.corner or self.ranks[0] > self.n - self.corner:  # one corner holds every cell
            return []
        n, i, terms, factors = self.n, self.ranks.astype(object), max(self._split.terms, 1), []
        depths, copy, side = folded(n, self.ranks)
        rising, falling, weight, rest = 1, 1, arb(1), self.variances  # (i)_k, (n+1-i)_k and 1 / ((n+1)_k k!)
        for k, differences in enumerate(_differences(n, depths, terms, self._bits), 1):
            d = differences[copy] if k % 2 else differences[copy] * np.where(side < 0, -1, 1).astype(object)
            rising, falling = rising * (i + arb(k - 1)), falling * (arb(n + k) - i)
            weight /= (n + k) * k
            factors.append((rising * d * (weight * (n + 2 * k) / (n + k)), falling * d))
            rest = rest - factors[-1][0] * factors[-1][1]
        ratio = np.sqrt(rising * (i + terms) / (falling * (n + 1 + terms - i)))
        # Both factors are balls about zero, so that weights of opposite signs cannot cancel in a product with V.
        root = objects(arb(0, variance.abs_upper().sqrt().upper()) for variance in rest)
        return [*factors, (root * ratio, root / ratio)]

    def rough_solver(self) -> Callable[[Array], Array]:
        from scipy.linalg import lu_factor, lu_solve

        from tablegen.certified.moments.float_series import FloatSeries

        check_matrix(len(self.ranks))
        factors = lu_factor(FloatSeries(self._scheme).covariance.T, overwrite_a=True)
        return lambda rows: lu_solve(factors, rows.T).T


def _differences(n: int, ranks: Array, terms: int, bits: int) -> Iterator[Array]:
    """For k = 1..terms, the k-th forward difference of the means of the ranks i..i+k of n+k.

    The ranks' stretches lie end to end in one array. What is computed across a seam is never read.
    """
    needed = following(ranks, terms)
    starts, i, differences = needed.searchsorted(ranks), needed.astype(object), []
    accuracy = difference_bits(n, terms, bits)
    (means,) = power_moments(n + terms, needed, 1, accuracy)
    with precision(accuracy(int(ranks[-1]) + terms) + ROUNDING_BITS):
        for k in progress(range(terms, 0, -1), "differences", terms):
            convolution = arb_poly(means.tolist()) * arb_poly([(-1) ** t * comb(k, t) for t in range(k + 1)])
            differences.append(objects(convolution[start + k] for start in starts.tolist()))
            # Dropping one value at random leaves a sample of one fewer.
            i = i[:-1]
            means = (i * means[1:] + (n + k - i) * means[:-1]) / arb(n + k)
    return reversed(differences)
