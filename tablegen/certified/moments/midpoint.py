"""The midpoint rule for the densities of a few neighbouring ranks, at any n, with its proven error.

Numbers in brackets are equations of docs/error-bound.md.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from flint import arb

from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.balls import BALLS, chosen, precision

BOUND_BITS = 96
UNBOUNDED = arb("inf")


@dataclass(frozen=True)
class Midpoints:
    """So many equal steps from `low` to `high`, for the ranks `first` to `last` of n."""

    n: int
    first: int
    last: int
    low: float
    high: float
    steps: int
    strip: float  # the integrand is bounded up to this distance from the real axis

    def step(self) -> arb:
        return (chosen(self.high) - chosen(self.low)) / self.steps

    def nodes(self) -> Array:
        low, half = chosen(self.low), self.step() / 2
        return objects(low + half * (2 * p + 1) for p in range(self.steps))

    def error(self, power: int) -> arb:
        """(15): a bound on the error in E[X_i^power], for each of the ranks."""
        with precision(BOUND_BITS):
            n, h, low, high = self.n, self.step(), chosen(self.low), chosen(self.high)
            if not (n * BALLS.cdf(low) < self.first and n * BALLS.cdf(high) > self.last - 1):
                return UNBOUNDED
            s = _growth(n, self.first, self.last, self.high, self.strip)
            d = min(chosen(self.strip), (2 * arb.pi() / (s * h)).lower())
            size = 1 + max(-low, high) + d
            total = 2 * (s * d * d / 2).exp() / (2 * arb.pi() * d / h).expm1()
            for rank, end, inwards in (self.first, low, 1), (self.last, high, -1):
                density, slope = _density(n, rank, end)
                if not (rate := inwards * slope - power / size) > 0:
                    return UNBOUNDED
                total += density * (2 * h / arb.pi() + 1 / rate)
            return (total * size**power).upper()


@lru_cache(256)
def midpoints_for(n: int, first: int, last: int, bits: int) -> Midpoints:
    """A rule that should err by less than 2^-bits in the first four moments. Only `error` proves that it does."""
    depth = bits * math.log(2) + 2 * math.log(8 * bits + 100) + 3

    def is_negligible(rank: int, inwards: int) -> Callable[[float], bool]:
        def test(x: float) -> bool:
            density, slope = _density(n, rank, chosen(x))
            return bool(inwards * slope > 5 and float(density.log()) < -depth)

        return test

    with precision(BOUND_BITS):
        far = math.sqrt(2 * (depth + math.log(n))) + 6
        low, high = _edge(is_negligible(first, 1), -far, far, n), _edge(is_negligible(last, -1), far, -far, n)
        strip = 0.0
        for _ in range(2):  # the growth depends a little on the strip
            s = float(_growth(n, first, last, high, strip))
            strip = math.sqrt(2 * depth / s)
    return Midpoints(n, first, last, low, high, math.ceil((high - low) * s * strip / (2 * math.pi)), strip)


def _edge(is_outside: Callable[[float], bool], outside: float, inside: float, n: int) -> float:
    while abs(outside - inside) > 0.1 / math.sqrt(n):
        middle = (outside + inside) / 2
        outside, inside = (middle, inside) if is_outside(middle) else (outside, middle)
    return outside


def _density(n: int, rank: int, x: arb) -> tuple[arb, arb]:
    """g(x), and the slope of its logarithm."""
    f, below, above = BALLS.pdf(x), BALLS.cdf(x), BALLS.cdf(-x)
    density = rank * arb.bin_uiui(n, rank) * f * below ** (rank - 1) * above ** (n - rank)
    return density, (rank - 1) * f / below - (n - rank) * f / above - x


def _growth(n: int, first: int, last: int, high: float, strip: float) -> arb:
    """(14): s such that |g(x + iy)| <= g(x) exp(s y^2 / 2) for x <= high and |y| <= strip."""
    if high > -1:
        return arb(n)
    x = chosen(high)
    hazard = BALLS.pdf(x) / BALLS.cdf(-x) * (chosen(strip) ** 2 / 2).exp()
    return min(arb(n), (last + (n - first) * hazard * (hazard - x)).upper())
