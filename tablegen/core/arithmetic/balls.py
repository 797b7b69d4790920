"""Arithmetic in Arb's balls, each of which is proven to contain the true value."""

import math
import os
import threading
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager
from functools import lru_cache
from typing import Any

import numpy as np
from flint import arb, arb_mat, ctx

from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.enclosure import Enclosure, Undecided
from tablegen.core.arithmetic.floats import Arithmetic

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


def chosen(x: float) -> arb:
    """The one way from a float to a ball: for a free choice, such as the end of a rule, on which no result rests."""
    return arb(x)


def bits_for(places: int) -> int:
    return math.ceil(places * math.log2(10))


def decimal_precision(places: int) -> AbstractContextManager[None]:
    return precision(bits_for(places) + SPARE_BITS)


def to_balls(enclosure: Enclosure) -> Array:
    unit = arb(10) ** -enclosure.places
    cells = zip(enclosure.units.ravel().tolist(), enclosure.error.ravel().tolist(), strict=True)
    return objects(arb(units, int(error)) * unit for units, error in cells).reshape(enclosure.units.shape)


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
        return ((2 * x + 1) / 2).lgamma() - x.lgamma() - x.log() / 2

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
