"""Moments in Arb's balls, each of which is proven to contain the true value."""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from flint import arb, ctx

from tablegen.certified.moments.base import Moments
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.balls import BALLS, SPARE_BITS, chosen, from_matrix, to_matrix

TILE = 5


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
            correction = np.frompyfunc(chosen, 1, 1)(solve(rough))
            correction = correction * arb(2) ** -shift if shift else correction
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
