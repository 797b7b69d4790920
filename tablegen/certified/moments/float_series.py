"""The series of `series.py` in float64, with no cancellation. It is accurate but not certified.

Every integral is over U_i = F(X_i), which has the law Beta(i, n+1-i), by a trapezoid rule in logit(u). The *depth*
of a rank is its rank from the nearer end. Only depths are integrated, and the upper ranks follow by symmetry.
"""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np
from scipy.special import expit, log_expit, ndtri, softmax

from tablegen.certified.moments.series import Series
from tablegen.certified.moments.symmetry import fold_ranks
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.scheme import Ranks
from tablegen.core.system.progress import progress

CORNER = 40  # ranks this close to an end have skewed laws, and their series converge slowly
TERMS = 20  # of the series; a smaller corner would need more
DEEP = 3000  # further than this from both ends, a few terms reach rounding error
DEEP_TERMS = 5  # that are computed there
CHUNK = 1024  # ranks that are integrated at once; more would take more memory, and fewer more calls of NumPy

# The grids trade accuracy against time. Their nodes are values of logit(u), measured from the mode.
LOGIT_STEP = 0.09  # for the skewed laws of the ranks in a corner
LOGIT_REACH = 480  # steps into a tail that falls only as exp(-|logit|); they reach exp(-43), below rounding error
WIDE_GRID = np.arange(-LOGIT_REACH, 340) * LOGIT_STEP  # the upper tail of a low rank falls faster, and needs fewer
LOCAL_GRID = np.arange(-24, 25) * 0.5  # for the nearly normal laws of the other ranks, in standard deviations
STEPS_PER_LOG_N = 12  # just over 1 / LOGIT_STEP, so that a grid shifted down by log(n) still reaches as far up


class FloatSeries(Series):
    """The means and covariances of any ranks of any n, in float64."""

    corner = CORNER

    def __init__(self, scheme: Ranks) -> None:
        super().__init__(scheme)
        self._depths, self._depth_index, self._side = fold_ranks(self.n, self.ranks)
        means = [(weights * x).sum(axis=1) for _, _, x, weights in _trapezoid_rules(self.n, self._depths)]
        self.means = np.concatenate(means)[self._depth_index]
        self.means *= self._side
        self.means += 0.0  # no negative zero

    def factors(self) -> Iterator[tuple[Array, Array]]:
        ratio, mirror = np.ones(len(self.ranks)), np.where(self._side < 0, -1, 1)
        for k, coefficients in enumerate(self._coefficients):
            # This is term k + 1. Above the median, the coefficients of the even terms change sign.
            a = coefficients[self._depth_index] * (mirror if k % 2 else 1)
            ratio = ratio * np.sqrt((self.ranks + k) / (self.n + 1 - self.ranks + k))
            yield a * ratio, a / ratio

    def corner_covariance(self, ranks: Array) -> Array:
        cells: Array = _integrate_corner(self.n)[np.ix_(ranks - 1, ranks - 1)]
        return cells

    @cached_property
    def _coefficients(self) -> Array:
        """These are the a_k(i) of the series, with a row for each k and a column for each depth."""
        coefficients, done = np.zeros((TERMS, len(self._depths))), 0
        for ranks, offset, x, weights in _trapezoid_rules(self.n, self._depths):
            centred = weights * (x - (weights * x).sum(axis=1, keepdims=True))
            terms = DEEP_TERMS if ranks[0] > DEEP else TERMS
            for k, polynomial in enumerate(islice(_orthonormal_polynomials(self.n, ranks, offset), terms)):
                coefficients[k, done : done + len(ranks)] = np.einsum("ij,ij->i", centred, polynomial)
            done += len(ranks)
        return coefficients


def float_shapes(n: int, ranks: Array) -> Array:
    """Return four rows: the ranks' means, and their central moments of order 2, 3 and 4."""
    depths, depth_index, side = fold_ranks(n, ranks)
    parts = []
    for _, _, x, weights in _trapezoid_rules(n, depths):
        mean = (weights * x).sum(axis=1)
        parts.append([mean, *((weights * (x - mean[:, None]) ** k).sum(axis=1) for k in (2, 3, 4))])
    moments = np.hstack(parts)[:, depth_index]
    moments[::2] = moments[::2] * side + 0.0  # odd moments change sign above the median; no negative zero
    return moments


def _trapezoid_rules(n: int, depths: Array) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Yield trapezoid rules in logit(u), for a chunk of depths at a time.

    Each is four arrays with a row for each rank: the rank; and at its nodes u - E[u], F^-1(u), and weights that add
    up to 1.
    """
    near_end = np.searchsorted(depths, CORNER, side="right")
    chunks = filter(len, np.split(depths, range(near_end, len(depths), CHUNK)))
    for chunk in progress(chunks, "integrals", len(depths), size=len):
        i = chunk[:, None].astype(float)
        p = i / (n + 1)
        shift = WIDE_GRID if chunk[0] <= CORNER else LOCAL_GRID / np.sqrt(i * (1 - p))
        growth = p * np.expm1(shift)
        weights = np.exp(i * shift - (n + 1) * np.log1p(growth))
        x = _normal_quantile(p * np.exp(shift) / (1 + growth), (1 - p) / (1 + growth))
        yield i, (1 - p) * growth / (1 + growth), x, weights / weights.sum(axis=1, keepdims=True)


def _normal_quantile(u: Array, complement: Array) -> Array:
    """Return F^-1(u) from the smaller of u and its complement 1 - u, which keeps the digits of both tails."""
    quantile: Array = np.copysign(ndtri(np.minimum(u, complement)), u - complement)
    return quantile


def _orthonormal_polynomials(n: int, i: Array, offset: Array) -> Iterator[Array]:
    """Yield p_1, p_2, ... for Beta(i, n+1-i) at u = E[u] + offset, by the Jacobi recurrence."""
    s = n + 1.0
    previous, current, norm = np.zeros_like(offset), np.ones_like(offset), np.zeros_like(i)
    for k in range(TERMS):
        centre = (0.5 - i / s) * 4 * k * (k + s - 1) / ((2 * k + s - 2) * (2 * k + s))
        following = (offset - centre) * current - norm * previous
        square = (k + 1) * (k + i) * (k + s - i) * (k + s - 1) / ((2 * k + s + 1) * (2 * k + s - 1))
        norm = np.sqrt(square) / (2 * k + s)
        previous, current = current, following / norm
        yield current


def _integrate_corner(n: int) -> Array:
    """Return the covariance matrix of the lowest ranks, from U_i = U_j W with W ~ Beta(i, j-i) independent of U_j."""
    size = min(n, CORNER)
    logit_w = np.arange(-LOGIT_REACH, LOGIT_REACH + 1) * LOGIT_STEP
    logit_u = np.arange(-LOGIT_REACH, LOGIT_REACH + 1 + STEPS_PER_LOG_N * np.log(n)) * LOGIT_STEP - np.log(n)
    u, w = expit(logit_u), expit(logit_w)
    upper = _normal_quantile(u, expit(-logit_u))
    lower = _normal_quantile(np.outer(u, w), expit(-logit_u)[:, None] + np.outer(u, expit(-logit_w)))
    corner = np.empty((size, size))
    for j in range(1, size + 1):
        weights = _beta_weights(logit_u, np.array([j]), np.array([n + 1 - j]))[0]
        deviation = upper - weights @ upper
        i = np.arange(1, j)
        # This is Cov(X_j, X_i) given W. Taking off X_i at the mode of U_j changes nothing, but avoids cancellation.
        given_w = (weights * deviation) @ (lower - lower[weights.argmax()])
        corner[j - 1, : j - 1] = corner[: j - 1, j - 1] = _beta_weights(logit_w, i, j - i) @ given_w
        corner[j - 1, j - 1] = weights @ deviation**2
    return corner


def _beta_weights(logit: Array, a: Array, b: Array) -> Array:
    """Return the trapezoid weights of Beta(a, b) on an even grid of logits, with a row for each pair (a, b)."""
    log_density = np.outer(a, log_expit(logit)) + np.outer(b, log_expit(-logit))
    weights: Array = softmax(log_density, axis=1)
    return weights
