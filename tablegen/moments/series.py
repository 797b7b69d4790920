"""Moments for any n in float64, with no cancellation. They are accurate but not certified.

X_i = F^-1(U_i) with U_i ~ Beta(i, n+1-i). The polynomials p_k that are orthonormal for each rank's Beta law are the
canonical variables of the pair (U_i, U_j), so for i <= j

    V[i,j] = sum over k >= 1 of a_k(i) a_k(j) r_k(i) / r_k(j),
    a_k(i) = E[X_i p_k(U_i)],      r_k(i)^2 = (i)_k / (n+1-i)_k      (rising factorials).

The terms fall like (k-1)! / (j)_k, which is fast unless both ranks are near the same end. Those two corners of the
matrix are integrated directly. No formula is shared with the certified route, so each checks the other.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np
from scipy.special import expit, log_expit, ndtri, softmax

from tablegen.enclosure import Array
from tablegen.errors import UsageError
from tablegen.limits import MAX_MATRIX_RANKS
from tablegen.moments.floats import Moments
from tablegen.progress import progress
from tablegen.scheme import Ranks

CORNER = 40  # ranks this close to an end have skewed laws, and their series converge slowly
TERMS = 20
DEEP, DEEP_TERMS = 3000, 5  # further than this from both ends, a few terms reach rounding error
CHUNK = 1024
WIDE_GRID = np.arange(-480, 340) * 0.09  # in logit(u), from the mode
LOCAL_GRID = np.arange(-24, 25) * 0.5  # the same, in standard deviations


class SeriesMoments(Moments):
    def __init__(self, scheme: Ranks) -> None:
        self.n, self._ranks = scheme.n, np.fromiter(scheme.ranks, np.int32)
        # Work on the lower half; the upper half is its mirror image.
        self._depth = np.minimum(self._ranks, self.n + 1 - self._ranks)
        self._side = np.sign(self.n + 1 - 2 * self._ranks).astype(np.int8)
        depths = np.sort(self._depth)
        self._depths = depths[np.diff(depths, prepend=np.int32(0)) > 0]
        self._copy = self._depths.searchsorted(self._depth)
        rules = progress(_rules(self.n, self._depths), "means", len(self._depths), size=lambda rule: len(rule[0]))
        self.means = np.concatenate([(weights * x).sum(axis=1) for _, _, x, weights in rules])[self._copy]
        self.means *= self._side
        self.means += 0.0  # no negative zero

    @cached_property
    def covariance(self) -> Array:
        if len(self._ranks) > MAX_MATRIX_RANKS:
            raise UsageError(
                f"The covariance matrix, and so the BLUE, is limited to {MAX_MATRIX_RANKS:,} ranks, not "
                f"{len(self._ranks):,}; give fewer ranks, or use the method ban."
            )
        matrix = _symmetric(*map(np.array, zip(*self._terms(), strict=True)))
        ends, correction = self._correction
        matrix[np.ix_(ends, ends)] += correction
        return matrix

    @property
    def variances(self) -> Array:
        variances = sum((low * high for low, high in self._terms()), np.zeros(len(self._ranks)))
        ends, correction = self._correction
        variances[ends] += correction.diagonal()
        return variances

    def times_covariance(self, rows: Array) -> Array:
        """Each term is a product of a function of i and one of j, so running sums stand in for the matrix."""
        product = np.zeros(rows.shape)
        for low, high in self._terms():
            product += np.cumsum(rows * low, axis=1) * high
            product[:, :-1] += np.cumsum((rows * high)[:, :0:-1], axis=1)[:, ::-1] * low[:-1]
        ends, correction = self._correction
        product[:, ends] += rows[:, ends] @ correction
        return product

    def product_terms(self) -> tuple[Array, Array]:
        ends, correction = self._correction
        low, high = np.zeros((2, len(self.means), len(ends)))
        low[ends], high[ends] = np.eye(len(ends)), correction
        lows, highs = zip(*self._terms(), strict=True)
        return np.column_stack([self.means, *lows, low]), np.column_stack([self.means, *highs, high])

    def _terms(self, which: Array | slice = slice(None)) -> Iterator[tuple[Array, Array]]:
        """a_k r_k and a_k / r_k for k = 1, 2, ..."""
        ranks = self._ranks[which]
        ratio = np.ones(len(ranks))
        mirror = np.where(self._side[which] < 0, -1, 1)
        for k, coefficients in enumerate(self._coefficients):
            a = coefficients[self._copy[which]] * (mirror if k % 2 else 1)
            ratio = ratio * np.sqrt((ranks + k) / (self.n + 1 - ranks + k))
            yield a * ratio, a / ratio

    @cached_property
    def _coefficients(self) -> Array:
        """a_k for each depth, a row for each k."""
        coefficients, done = np.zeros((TERMS, len(self._depths))), 0
        rules = progress(_rules(self.n, self._depths), "variances", len(self._depths), size=lambda rule: len(rule[0]))
        for ranks, offset, x, weights in rules:
            centred = weights * (x - (weights * x).sum(axis=1, keepdims=True))
            terms = DEEP_TERMS if ranks[0] > DEEP else TERMS
            for k, polynomial in enumerate(islice(_orthonormal(self.n, ranks, offset), terms)):
                coefficients[k, done : done + len(ranks)] = np.einsum("ij,ij->i", centred, polynomial)
            done += len(ranks)
        return coefficients

    @cached_property
    def _correction(self) -> tuple[Array, Array]:
        """The indices of the ranks near the ends, and what the series lacks among them."""
        ends = np.flatnonzero(self._depth <= CORNER)
        series = _symmetric(*map(np.array, zip(*self._terms(ends), strict=True)))
        correction = np.zeros_like(series)
        if len(ends):
            corner = _corner(self.n)
            for ranks in self._ranks[ends], self.n + 1 - self._ranks[ends]:
                near = np.flatnonzero(ranks <= CORNER)
                cells = np.ix_(near, near)
                correction[cells] = corner[np.ix_(ranks[near] - 1, ranks[near] - 1)] - series[cells]
        return ends, correction


def _symmetric(low: Array, high: Array) -> Array:
    matrix: Array = low.T @ high
    for i in range(1, len(matrix)):
        matrix[i, :i] = matrix[:i, i]
    return matrix


def _rules(n: int, depths: Array) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Trapezoid rules in logit(u), a row for each rank: the ranks, u - E[u], F^-1(u) and the weights."""
    near_end = np.searchsorted(depths, CORNER, side="right")
    for chunk in filter(len, np.split(depths, range(near_end, len(depths), CHUNK))):
        i = chunk[:, None].astype(float)
        p = i / (n + 1)
        shift = WIDE_GRID if chunk[0] <= CORNER else LOCAL_GRID / np.sqrt(i * (1 - p))
        growth = p * np.expm1(shift)
        weights = np.exp(i * shift - (n + 1) * np.log1p(growth))
        x = _normal_quantile(p * np.exp(shift) / (1 + growth), (1 - p) / (1 + growth))
        yield i, (1 - p) * growth / (1 + growth), x, weights / weights.sum(axis=1, keepdims=True)


def _normal_quantile(u: Array, complement: Array) -> Array:
    quantile: Array = np.copysign(ndtri(np.minimum(u, complement)), u - complement)
    return quantile


def _orthonormal(n: int, i: Array, offset: Array) -> Iterator[Array]:
    """p_1, p_2, ... for Beta(i, n+1-i) at u = E[u] + offset, by the Jacobi recurrence."""
    s = n + 1.0
    previous, current, norm = np.zeros_like(offset), np.ones_like(offset), np.zeros_like(i)
    for k in range(TERMS):
        centre = (0.5 - i / s) * 4 * k * (k + s - 1) / ((2 * k + s - 2) * (2 * k + s))
        following = (offset - centre) * current - norm * previous
        norm = np.sqrt((k + 1) * (k + i) * (k + s - i) * (k + s - 1) / ((2 * k + s + 1) * (2 * k + s - 1))) / (
            2 * k + s
        )
        previous, current = current, following / norm
        yield current


def _corner(n: int) -> Array:
    """The covariances of the lowest ranks, from U_i = U_j W with W ~ Beta(i, j-i) independent of U_j."""
    size = min(n, CORNER)
    logit_w = np.arange(-480, 481) * 0.09
    logit_u = np.arange(-480, 481 + 12 * np.log(n)) * 0.09 - np.log(n)
    u, w = expit(logit_u), expit(logit_w)
    upper = _normal_quantile(u, expit(-logit_u))
    lower = _normal_quantile(np.outer(u, w), expit(-logit_u)[:, None] + np.outer(u, expit(-logit_w)))
    corner = np.empty((size, size))
    for j in range(1, size + 1):
        weights = _beta_weights(logit_u, np.array([j]), np.array([n + 1 - j]))[0]
        deviation = upper - weights @ upper
        i = np.arange(1, j)
        given_w = (weights * deviation) @ (lower - lower[weights.argmax()])
        corner[j - 1, : j - 1] = corner[: j - 1, j - 1] = _beta_weights(logit_w, i, j - i) @ given_w
        corner[j - 1, j - 1] = weights @ deviation**2
    return corner


def _beta_weights(logit: Array, a: Array, b: Array) -> Array:
    log_density = np.outer(a, log_expit(logit)) + np.outer(b, log_expit(-logit))
    weights: Array = softmax(log_density, axis=1)
    return weights
