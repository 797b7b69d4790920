"""The midpoint rule for the densities of a few neighbouring ranks, at any n, with its proven error.

`midpoints_for` chooses a rule by estimates, on which nothing rests, and `Midpoints.error` proves how good it is. g
is the density of a rank. Numbers in brackets are equations of docs/error-bound.md, whose letters the code keeps.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache

from flint import arb

from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.balls import BALLS, chosen, precision

BOUND_BITS = 96  # the precision at which a bound is evaluated; it needs few digits, and balls keep it safe
UNBOUNDED = arb("inf")  # the error of a rule that does not meet the hypotheses of (15)

# These guide the choice of a rule. A poor value gives a slow rule or a wide ball, and never a wrong one.
LEAST_SLOPE = 5  # of log g at an end; (15) needs more than k / M, which is below 4 for the first four moments
SEARCH_MARGIN = 6  # the search for an end starts so far beyond the point where the normal tail becomes negligible
EDGE_TOLERANCE = 0.1  # of an end, in units of 1 / sqrt(n), which is below the standard deviation of any rank
CACHED_RULES = 256  # a forecast and the work itself ask for the same rules


@dataclass(frozen=True)
class Midpoints:
    """A midpoint rule with so many equal steps from `low` to `high`, for the ranks `first` to `last` of n."""

    n: int
    first: int
    last: int
    low: float
    high: float
    steps: int
    strip: float  # the integrand is bounded up to this distance from the real axis

    def step(self) -> arb:
        """Return the step h."""
        return (chosen(self.high) - chosen(self.low)) / self.steps

    def nodes(self) -> Array:
        """Return the midpoints of the steps."""
        low, half = chosen(self.low), self.step() / 2
        return objects(low + half * (2 * p + 1) for p in range(self.steps))

    def error(self, power: int) -> arb:
        """Return (15), a bound on the rule's error in E[X_i^power] that holds for each of its ranks."""
        with precision(BOUND_BITS):
            n, h, low, high = self.n, self.step(), chosen(self.low), chosen(self.high)
            # With these, the first rank is the worst at the low end, and the last rank at the high end.
            if not (n * BALLS.cdf(low) < self.first and n * BALLS.cdf(high) > self.last - 1):
                return UNBOUNDED
            s = growth_rate(n, self.first, self.last, self.high, self.strip)
            d = min(chosen(self.strip), (2 * arb.pi() / (s * h)).lower())
            size = 1 + max(-low, high) + d  # M
            total = 2 * (s * d * d / 2).exp() / (2 * arb.pi() * d / h).expm1()
            for rank, end, inwards in (self.first, low, 1), (self.last, high, -1):
                density, slope = _density_and_slope(n, rank, end)
                rate = inwards * slope - power / size
                if not rate > 0:  # unlike `rate <= 0`, this is true of a ball that contains 0
                    return UNBOUNDED
                total += density * (2 * h / arb.pi() + 1 / rate)
            return (total * size**power).upper()


@lru_cache(CACHED_RULES)
def midpoints_for(n: int, first: int, last: int, bits: int) -> Midpoints:
    """Return a rule that should err by less than 2^-bits in the first four moments. Only `error` proves it."""
    # Each part of (15) is to be below exp(-log_accuracy). The second and third terms allow for M^4 and for their sum.
    log_accuracy = bits * math.log(2) + 2 * math.log(8 * bits + 100) + 3

    def is_negligible(rank: int, inwards: int) -> Callable[[float], bool]:
        """Return a test of whether the rule may end at x. `inwards` is 1 at the low end, and -1 at the high."""

        def test(x: float) -> bool:
            density, slope = _density_and_slope(n, rank, chosen(x))
            return bool(inwards * slope > LEAST_SLOPE and float(density.log()) < -log_accuracy)

        return test

    with precision(BOUND_BITS):
        far = math.sqrt(2 * (log_accuracy + math.log(n))) + SEARCH_MARGIN
        low = _bisect_edge(is_negligible(first, 1), -far, far, n)
        high = _bisect_edge(is_negligible(last, -1), far, -far, n)
        strip = 0.0
        for _ in range(2):  # the growth depends a little on the strip
            s = float(growth_rate(n, first, last, high, strip))
            strip = math.sqrt(2 * log_accuracy / s)
    steps = math.ceil((high - low) * s * strip / (2 * math.pi))  # the fewest with s d h <= 2 pi
    return Midpoints(n, first, last, low, high, steps, strip)


def _bisect_edge(is_outside: Callable[[float], bool], outside: float, inside: float, n: int) -> float:
    """Return a point just outside the region that a rule must cover, by bisection between the two given."""
    while abs(outside - inside) > EDGE_TOLERANCE / math.sqrt(n):
        middle = (outside + inside) / 2
        outside, inside = (middle, inside) if is_outside(middle) else (outside, middle)
    return outside


def _density_and_slope(n: int, rank: int, x: arb) -> tuple[arb, arb]:
    """Return the rank's density g(x), and the slope of its logarithm."""
    f, below, above = BALLS.pdf(x), BALLS.cdf(x), BALLS.cdf(-x)
    density = rank * arb.bin_uiui(n, rank) * f * below ** (rank - 1) * above ** (n - rank)
    return density, (rank - 1) * f / below - (n - rank) * f / above - x


def growth_rate(n: int, first: int, last: int, high: float, strip: float) -> arb:
    """Return the s of (14), such that |g(x + iy)| <= g(x) exp(s y^2 / 2) for x <= high and |y| <= strip."""
    if high > -1:  # the sharper bound, from (13), is proven only up to -1
        return arb(n)
    x = chosen(high)
    hazard = BALLS.pdf(x) / BALLS.cdf(-x) * (chosen(strip) ** 2 / 2).exp()
    return min(arb(n), (last + (n - first) * hazard * (hazard - x)).upper())
