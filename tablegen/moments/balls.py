"""Moments and arithmetic in Arb's balls, each of which is proven to contain the true value."""

import math
import os
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx

from tablegen.arrays import Array, objects
from tablegen.enclosure import Enclosure, Undecided
from tablegen.moments.floats import Arithmetic, Moments

SPARE_BITS = 40
TILE = 5

# Arb's working precision is global, so threads take turns, and no fork happens in the middle of a turn.
_turn = threading.RLock()
if hasattr(os, "register_at_fork"):
    os.register_at_fork(before=_turn.acquire, after_in_parent=_turn.release, after_in_child=_turn.release)


@contextmanager
def precision(bits: int) -> Iterator[None]:
    with _turn:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


def bits_for(places: int) -> int:
    return math.ceil(places * math.log2(10))


def decimal_precision(places: int) -> AbstractContextManager[None]:
    return precision(bits_for(places) + SPARE_BITS)


def to_balls(enclosure: Enclosure) -> Array:
    unit = arb(10) ** -enclosure.places
    cells = zip(enclosure.units.ravel().tolist(), enclosure.error.ravel().tolist(), strict=True)
    return objects(arb(units, error) * unit for units, error in cells).reshape(enclosure.units.shape)


def enclose(values: Array, places: int) -> Enclosure:
    """Balls, or fractions for values that are known exactly, as a decimal enclosure."""
    scale = arb(10**places)
    units, radii = [], []
    for value in values.ravel().tolist():
        if isinstance(value, arb):
            value *= scale
            if (floor := value.mid().floor().unique_fmpz()) is None:
                raise Undecided
            units.append(int(floor))
            radii.append(float(value.rad()) + 1)
        else:
            whole, remainder = divmod(value.numerator * 10**places, value.denominator)
            units.append(whole)
            radii.append(1.0 if remainder else 0.0)
    if not max(radii) < 2.0**1000 or math.isnan(sum(radii)):
        raise Undecided
    # The next power of two is a safe upper bound, and compresses well.
    error = np.where(radii, np.ldexp(1.0, np.frexp(radii)[1]), 0.0)
    return Enclosure(objects(units).reshape(values.shape), error.reshape(values.shape), places)


class BallArithmetic(Arithmetic):
    def ratio(self, numerator: int, denominator: int) -> arb:
        return arb(numerator) / denominator

    def sqrt(self, x: arb) -> arb:
        return x.sqrt()

    def product(self, left: Array, right: Array) -> Array:
        return from_matrix(to_matrix(left) * to_matrix(right))

    def log_gamma_ratio(self, degrees: int) -> arb:
        x = arb(degrees) / 2
        return (x + 0.5).lgamma() - x.lgamma() - x.log() / 2

    def pdf(self, x: arb) -> arb:
        return (-x * x / 2).exp() / (2 * arb.pi()).sqrt()

    def cdf(self, x: arb) -> arb:
        return (-x / arb(2).sqrt()).erfc() / 2

    def quantiles(self, fractions: Iterable[tuple[int, int]]) -> Array:
        return objects(_quantile(p, q, ctx.prec) for p, q in fractions)


@lru_cache(maxsize=4096)
def _quantile(p: int, q: int, _bits: int) -> arb:
    if 2 * p > q:
        return -_quantile(q - p, q, _bits)
    return -arb(2).sqrt() * (arb(2 * p) / q).erfcinv()


BALLS = BallArithmetic()


def normal(x: Array) -> tuple[Array, Array, Array]:
    """f, F and 1 - F at many points. A tail gets only the bits that can matter beside 1 / n."""
    is_low, bits, tails = x.astype(float) < 0, ctx.prec, []
    half = np.where(is_low, -x, x) / arb(2).sqrt()
    with precision(bits):
        for point in half.tolist():
            ctx.prec = min(bits, max(64, bits + 30 - int(float(point) ** 2 / math.log(2))))
            tails.append(point.erfc() / 2)
    tail = objects(tails)
    other = 1 - tail
    return np.exp(-half * half) / (2 * arb.pi()).sqrt(), np.where(is_low, tail, other), np.where(is_low, other, tail)


def to_matrix(values: Array) -> Any:
    return arb_mat(*values.shape, values.ravel().tolist())


def from_matrix(matrix: Any) -> Array:
    return objects(matrix.entries()).reshape(matrix.nrows(), matrix.ncols())


class Balls(Moments):
    arithmetic = BALLS

    def with_values(self, means: Array, covariance: Array) -> Moments:
        return BallMoments(self.n, means, covariance)

    def rough_solver(self) -> Callable[[Array], Array]:
        """From rows to about rows V^-1, in float64."""
        raise NotImplementedError

    def over_covariance(self, rows: Array) -> Array:
        """Add up float64 solutions for the residual, which then certifies the sum: docs/error-bound.md, (11)."""
        solve, inverse_norm = self.rough_solver(), 2 * (self.n + 1) * (self.n + 2) / arb.pi()
        solution: Array = np.zeros(rows.shape, dtype=object)
        residual, lost = rows + arb(0), -math.inf  # the residual is below 2**-lost
        while True:
            # Scaled by a power of two, so that float64 never underflows.
            shift = int(lost) if lost > 500 else 0
            rough = (residual * arb(2) ** shift if shift else residual).astype(float)
            before, lost = lost, shift - math.frexp(abs(rough).max())[1]
            if not rough.any() or lost > ctx.prec - SPARE_BITS or lost <= before:
                break
            correction = solve(rough).astype(object) * arb(2) ** -shift
            solution, residual = solution + correction, residual - self.times_covariance(correction)
        errors = objects(arb(0, (inverse_norm * (row @ row).upper().sqrt()).upper()) for row in residual)
        certified: Array = solution + errors[:, None]
        return certified


class BallMoments(Balls):
    """With the matrix at hand."""

    @cached_property
    def matrix(self) -> Any:
        return to_matrix(self.covariance)

    @cached_property
    def floats(self) -> Array:
        return self.covariance.astype(float)

    @cached_property
    def tile(self) -> Callable[[int, int], Any]:
        covariance = self.covariance
        return lru_cache(64)(lambda start, stop: to_matrix(covariance[start:stop, start:stop]))

    def select(self, ranks: Sequence[int]) -> Moments:
        return _Window(self, ranks[0] - 1, ranks[-1]) if isinstance(ranks, range) else super().select(ranks)

    def times_covariance(self, rows: Array) -> Array:
        return from_matrix(to_matrix(rows) * self.matrix)

    def rough_solver(self) -> Callable[[Array], Array]:
        return np.linalg.inv(self.floats).__rmatmul__


class _Window(Balls):
    """Consecutive ranks. Making a matrix for Arb costs more than using it, so similar windows share a wider one."""

    def __init__(self, whole: BallMoments, start: int, stop: int) -> None:
        self._whole, self._part = whole, slice(start, stop)
        super().__init__(whole.n, whole.means[self._part], whole.covariance[self._part, self._part])

    def times_covariance(self, rows: Array) -> Array:
        before, after = self._part.start % TILE, min(-self._part.stop % TILE, len(self._whole.means) - self._part.stop)
        padded = np.zeros((len(rows), before + rows.shape[1] + after), dtype=object)
        padded[:, (ours := slice(before, before + rows.shape[1]))] = rows
        tile = self._whole.tile(self._part.start - before, self._part.stop + after)
        return from_matrix(to_matrix(padded) * tile)[:, ours]

    def rough_solver(self) -> Callable[[Array], Array]:
        return np.linalg.inv(self._whole.floats[self._part, self._part]).__rmatmul__
