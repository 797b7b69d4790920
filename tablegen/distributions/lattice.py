"""The trapezoid rule along a shift and along a scaling of a whole sample: docs/error-bound.md, (23) and (24).

A density is the number of nodes in a unit. It should give an error below 2^-bits; only the bounds prove that it does.
"""

import math
from bisect import bisect_left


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
