"""Moments and arithmetic in Arb's balls, each of which is proven to contain the true value."""

import math
import os
import threading
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx

from tablegen.enclosure import Array, Enclosure, Undecided, objects
from tablegen.moments.floats import Arithmetic, Moments

SPARE_BITS = 40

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


def decimal_precision(places: int) -> AbstractContextManager[None]:
    return precision(math.ceil(places * math.log2(10)) + SPARE_BITS)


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


class BallMoments(Moments):
    arithmetic = BALLS

    def with_values(self, means: Array, covariance: Array) -> Moments:
        return BallMoments(self.n, means, covariance)

    @cached_property
    def _matrix(self) -> arb_mat:
        return _to_matrix(self.covariance)

    def times_covariance(self, rows: Array) -> Array:
        return objects((_to_matrix(rows) * self._matrix).entries()).reshape(rows.shape)

    def over_covariance(self, rows: Array) -> Array:
        """Refine a float64 solution, then certify it from its residual: docs/error-bound.md, (11)."""
        target = _to_matrix(rows)
        solution = self._refine(target)
        residual = objects((target - solution * self._matrix).entries()).reshape(rows.shape)
        inverse_norm = 2 * (self.n + 1) * (self.n + 2) / arb.pi()
        errors = objects(arb(0, (inverse_norm * (row @ row).upper().sqrt()).upper()) for row in residual)
        certified: Array = objects(solution.entries()).reshape(rows.shape) + errors[:, None]
        return certified

    def _refine(self, target: arb_mat) -> arb_mat:
        shape = target.nrows(), target.ncols()
        inverse, midpoints = np.linalg.inv(self.covariance.astype(float)), self._matrix.mid()
        solution, residual, exponent = arb_mat(*shape), target.mid(), 0
        # The residual is kept near 1, as 2**exponent times its true size, so that float64 never underflows.
        for _ in range(ctx.prec):
            rough = np.array(residual.entries(), dtype=float).reshape(shape)
            gain = -math.frexp(abs(rough).max())[1]
            if not rough.any() or exponent + gain > ctx.prec - SPARE_BITS:
                break
            correction = _to_matrix(rough @ inverse)
            solution += correction * arb(2) ** -exponent
            residual = (residual - correction * midpoints) * arb(2) ** gain
            exponent += gain
        return solution.mid()


def _to_matrix(values: Array) -> Any:
    return arb_mat(*values.shape, values.ravel().tolist())
