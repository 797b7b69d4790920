"""The series of `series.py` in balls, from one-dimensional integrals.

Numbers in brackets are equations of docs/error-bound.md. By (20), term k of V[i,j] is, for i <= j,

    w_k (i)_k D_k(i) * (n+1-j)_k D_k(j),      w_k = (n+2k) / ((n+k) (n+1)_k k!),

where (i)_k is a rising factorial, and D_k(i) is the k-th forward difference of the means of the ranks i to i + k of
a sample of n + k. (21) bounds the terms that are left out.
"""

from collections.abc import Callable, Iterator
from functools import cached_property
from math import comb

import numpy as np
from flint import arb, arb_poly

from tablegen.certified.moments.ball_moments import Balls
from tablegen.certified.moments.corner import corner_products, corner_rule
from tablegen.certified.moments.effort import Split, best_split, difference_bits
from tablegen.certified.moments.powers import ROUNDING_BITS, power_moments, with_following_ranks
from tablegen.certified.moments.series import Series, check_matrix
from tablegen.certified.moments.symmetry import fold_ranks
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.balls import precision
from tablegen.core.inputs.scheme import Ranks
from tablegen.core.system.progress import progress

# Single moments are asked for with so many more bits, since a variance or covariance adds up several of their errors.
MOMENT_SPARE_BITS = 4


class BallSeries(Balls, Series):
    """Means and covariances in balls whose radii should be below 2^-bits.

    The covariances are computed when they are first needed. By default `best_split` divides that work.
    """

    def __init__(self, scheme: Ranks, bits: int, split: Split | None = None) -> None:
        Series.__init__(self, scheme)
        self._scheme, self._bits, self._given_split = scheme, bits, split
        self.means, self._squares = power_moments(self.n, self.ranks, 2, lambda _: bits + MOMENT_SPARE_BITS)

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
        means, squares = power_moments(self.n, ranks, 2, lambda _: self._bits + MOMENT_SPARE_BITS)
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
        """These are the terms of (20), and last a term of balls about zero that holds all the rest, by (21)."""
        if self.ranks[-1] <= self.corner or self.ranks[0] > self.n - self.corner:  # one corner holds every cell
            return []
        n, i = self.n, self.ranks.astype(object)
        terms = max(self._split.terms, 1)
        depths, depth_index, side = fold_ranks(n, self.ranks)
        rising, falling, weight = 1, 1, arb(1)  # (i)_k, (n+1-i)_k and 1 / ((n+1)_k k!)
        rest = self.variances  # R(i), the part of each variance that the terms so far leave out
        factors = []
        for k, differences in enumerate(_forward_differences(n, depths, terms, self._bits), 1):
            d = differences[depth_index]
            if k % 2 == 0:  # D_k(n+1-i) = (-1)^(k+1) D_k(i)
                d = d * np.where(side < 0, -1, 1).astype(object)
            rising, falling = rising * (i + arb(k - 1)), falling * (arb(n + k) - i)
            weight /= (n + k) * k
            low, high = rising * d * (weight * (n + 2 * k) / (n + k)), falling * d
            factors.append((low, high))
            rest = rest - low * high
        ratio = np.sqrt(rising * (i + terms) / (falling * (n + 1 + terms - i)))  # r_k(i) of (19), at the next k
        # Both factors are balls about zero, so that weights of opposite signs cannot cancel in a product with V.
        root = objects(arb(0, variance.abs_upper().sqrt().upper()) for variance in rest)
        return [*factors, (root * ratio, root / ratio)]

    def rough_solver(self) -> Callable[[Array], Array]:
        from scipy.linalg import lu_factor, lu_solve

        from tablegen.certified.moments.float_series import FloatSeries

        check_matrix(len(self.ranks))
        factors = lu_factor(FloatSeries(self._scheme).covariance.T, overwrite_a=True)
        return lambda rows: lu_solve(factors, rows.T).T


def _forward_differences(n: int, ranks: Array, terms: int, bits: int) -> Iterator[Array]:
    """Return D_k of the ranks, for k = 1..terms in turn.

    Each rank needs the means of a stretch of ranks after it. The stretches lie end to end in one array, and what is
    computed across the seam between two of them is never read. Only the means of n + terms are integrated, and those
    of each smaller sample follow from them.
    """
    needed = with_following_ranks(ranks, terms)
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
