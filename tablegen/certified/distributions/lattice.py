"""The trapezoid rule along a shift and along a scaling of a whole sample: docs/error-bound.md, (23) and (24).

A density is the number of nodes in a unit. It should give an error below 2^-bits; only the bounds prove that it does.
"""

import math
from bisect import bisect_left
from fractions import Fraction

GUARD_BITS = (6, 24, 60, 130)


def shift_density(n: int, bits: int) -> int:
    return math.ceil(math.sqrt(2 * n * (bits + 1) * math.log(2)) / (2 * math.pi))


def scale_density(degrees: float, bits: int) -> int:
    def gained(density: int) -> float:
        slope = 2 * math.pi * density / degrees
        return degrees * (slope * math.atan(slope) / 2 - math.log1p(slope * slope) / 4)

    return bisect_left(range(1 << 60), (bits + 1) * math.log(2), key=gained)


def node_seconds(bits: int) -> float:
    """In balls, on the machine of docs/performance.md."""
    return 2e-6 * (1 + math.pow(bits / 90, 1.8))


def bits_for_point(p: Fraction, log_density: float, decimals: int, guard: int = GUARD_BITS[0]) -> int:
    """For the probabilities at neighbouring decimals to differ from p."""
    needed = max(decimals * math.log2(10) - log_density / math.log(2), -math.log2(min(p, 1 - p)))
    return in_steps(math.ceil(needed) + guard)


def in_steps(bits: int) -> int:
    """Rounded up, so that similar requests share their nodes."""
    return max(bits + -bits % 12, 36)
