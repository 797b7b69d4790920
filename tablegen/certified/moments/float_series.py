"""The series of `series.py` in float64, with no cancellation. It is accurate but not certified."""

from collections.abc import Iterator
from functools import cached_property
from itertools import islice

import numpy as np
from scipy.special import expit, log_expit, ndtri, softmax

from tablegen.certified.moments.series import Series
from tablegen.certified.moments.symmetry import folded
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.scheme import Ranks
from tablegen.core.system.progress import progress

CORNER = 40  # ranks this close to an end have skewed laws, and their series converge slowly
TERMS = 20
DEEP, DEEP_TERMS = 3000, 5  # further than this from both ends, a few terms reach rounding error
CHUNK = 1024
WIDE_GRID = np.arange(-480, 340) * 0.09  # in logit(u), from the mode
LOCAL_GRID = np.arange(-24, 25) * 0.5  # the same, in standard deviations


class FloatSeries(Series):
    corner = CORNER

    def __init__(self, scheme: Ranks) -> None:
        super().__init__(scheme)
        self._depths, self._copy, self._side = folded(self.n, self.ranks)
        means = [(weights * x).sum(axis=1) for _, _, x, weights in _rules(self.n, self._depths)]
        self.means = np.concatenate(means)[self._copy]
        self.means *= self._side
        self.means += 0.0  # no negative zero

    def factors(self) -> Iterator[tuple[Array, Array]]:
        ratio, mirror = np.ones(len(self.ranks)), np.where(self._side < 0, -1, 1)
        for k, coefficients in enumerate(self._coefficients):
            a = coefficients[self._copy] * (mirror if k % 2 else 1)
            ratio = ratio * np.sqrt((self.ranks + k) / (self.n + 1 - self.ranks + k))
            yield a * ratio, a / ratio

    def corner_covariance(self, ranks: Array) -> Array:
        cells: Array = _corner(self.n)[np.ix_(ranks - 1, ranks - 1)]
        return cells

    @cached_property
    def _coefficients(self) -> Array:
        """a_k for each depth, a row for each k."""
        coefficients, done = np.zeros((TERMS, len(self._depths))), 0
        for ranks, offset, x, weights in _rules(self.n, self._depths):
            centred = weights * (x - (weights * x).sum(axis=1, keepdims=True))
            terms = DEEP_TERMS if ranks[0] > DEEP else TERMS
            for k, polynomial in enumerate(islice(_orthonormal(self.n, ranks, offset), terms)):
                coefficients[k, done : done + len(ranks)] = np.einsum("ij,ij->i", centred, polynomial)
            done += len(ranks)
        return coefficients


def float_shapes(n: int, ranks: Array) -> Array:
    """Rows of the mean and of the central moments of order 2, 3 and 4."""
    (depths, copy, side), parts = folded(n, ranks), []
    for _, _, x, weights in _rules(n, depths):
        mean = (weights * x).sum(axis=1)
        parts.append([mean, *((weights * (x - mean[:, None]) ** k).sum(axis=1) for k in (2, 3, 4))])
    moments = np.hstack(parts)[:, copy]
    moments[::2] = moments[::2] * side + 0.0
    return moments


def _rules(n: int, depths: Array) -> Iterator[tuple[Array, Array, Array, Array]]:
    """Trapezoid rules in logit(u), a row for each rank: the ranks, u - E[u], F^-1(u) and the weights."""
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
