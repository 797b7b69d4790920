"""Moments in Arb's balls, each of which is proven to contain the true value.

`Balls` is the base of all such moments, and solves equations in the covariance matrix V with a proven error.
`BallMoments` holds V itself, as a store gives it.
"""

import math
from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from flint import arb, ctx

from tablegen.certified.moments.base import Moments
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.balls import BALLS, SPARE_BITS, chosen, from_matrix, to_matrix

# A *tile* is a square part of V whose edges are at multiples of this many ranks. A larger number lets more schemes
# share one tile, but pads each product with more zeros.
TILE = 5
CACHED_TILES = 64  # keeping more would save making some again, and take more memory
RESCALE_BEYOND_BITS = 500  # a residual below 2**-500 is scaled up, well before float64 underflows at 2**-1022


class Balls(Moments):
    """Moments in balls. A subclass defines `rough_solver`."""

    arithmetic = BALLS

    def with_values(self, means: Array, covariance: Array) -> Moments:
        return BallMoments(self.n, means, covariance)

    def rough_solver(self) -> Callable[[Array], Array]:
        """Return a function that takes rows and gives about rows V^-1, in float64."""
        raise NotImplementedError

    def over_covariance(self, rows: Array) -> Array:
        """Return balls that contain rows V^-1.

        The residual of an approximate solution bounds its error, by (11) of docs/error-bound.md.
        """
        solution, residual = self._refine_solution(rows)
        inverse_norm = 2 * (self.n + 1) * (self.n + 2) / arb.pi()  # at least the norm of V^-1
        errors = objects(arb(0, (inverse_norm * (row @ row).upper().sqrt()).upper()) for row in residual)
        certified: Array = solution + errors[:, None]
        return certified

    def _refine_solution(self, rows: Array) -> tuple[Array, Array]:
        """Return an approximate rows V^-1, and its residual in balls.

        Each round solves for the residual in float64 and adds that correction. The rounds end when the residual is
        as small as the working precision allows, or no longer falls.
        """
        solve = self.rough_solver()
        solution: Array = np.zeros(rows.shape, dtype=object)
        residual, zero_bits = rows + arb(0), -math.inf  # the residual is below 2**-zero_bits
        while True:
            shift = int(zero_bits) if zero_bits > RESCALE_BEYOND_BITS else 0
            rough = (residual * arb(2) ** shift if shift else residual).astype(float)
            before, zero_bits = zero_bits, shift - math.frexp(abs(rough).max())[1]
            if not rough.any() or zero_bits > ctx.prec - SPARE_BITS or zero_bits <= before:
                return solution, residual
            correction = np.frompyfunc(chosen, 1, 1)(solve(rough))
            if shift:
                correction = correction * arb(2) ** -shift
            solution, residual = solution + correction, residual - self.times_covariance(correction)


class BallMoments(Balls):
    """Moments in balls, with the whole covariance matrix at hand."""

    @cached_property
    def matrix(self) -> Any:
        """This is V as a matrix of Arb's."""
        return to_matrix(self.covariance)

    @cached_property
    def floats(self) -> Array:
        """This is V in float64."""
        return self.covariance.astype(float)

    @cached_property
    def tile(self) -> Callable[[int, int], Any]:
        """This is a function that gives V[start:stop, start:stop] as a matrix of Arb's, and remembers the latest."""
        covariance = self.covariance
        return lru_cache(CACHED_TILES)(lambda start, stop: to_matrix(covariance[start:stop, start:stop]))

    def select(self, ranks: Sequence[int]) -> Moments:
        return _Window(self, ranks[0] - 1, ranks[-1]) if isinstance(ranks, range) else super().select(ranks)

    def times_covariance(self, rows: Array) -> Array:
        return from_matrix(to_matrix(rows) * self.matrix)

    def rough_solver(self) -> Callable[[Array], Array]:
        return np.linalg.inv(self.floats).__rmatmul__


class _Window(Balls):
    """The moments of some consecutive ranks of a `BallMoments`.

    Making a matrix for Arb costs more than using it. So similar windows share a slightly wider tile, and pad their
    rows with zeros to fit it.
    """

    def __init__(self, whole: BallMoments, start: int, stop: int) -> None:
        self._whole, self._part = whole, slice(start, stop)
        super().__init__(whole.n, whole.means[self._part], whole.covariance[self._part, self._part])

    def times_covariance(self, rows: Array) -> Array:
        before = self._part.start % TILE
        after = min(-self._part.stop % TILE, len(self._whole.means) - self._part.stop)
        ours = slice(before, before + rows.shape[1])
        padded = np.zeros((len(rows), before + rows.shape[1] + after), dtype=object)
        padded[:, ours] = rows
        tile = self._whole.tile(self._part.start - before, self._part.stop + after)
        return from_matrix(to_matrix(padded) * tile)[:, ours]

    def rough_solver(self) -> Callable[[Array], Array]:
        return np.linalg.inv(self._whole.floats[self._part, self._part]).__rmatmul__
