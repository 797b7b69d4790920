"""The factors of three-sigma Shewhart charts for subgroups of n."""

import math
from fractions import Fraction

import numpy as np

from tablegen.certified.derived.constants import range_constants
from tablegen.certified.moments.base import Moments
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.scheme import Ranks

FURTHER = ("A", "B5", "B6", "E2", "inverse_d2", "inverse_c4")


def extremes_and_middle(n: int) -> Ranks:
    return Ranks(n, tuple(sorted({1, (n + 1) // 2, n // 2 + 1, n})))


def factors(moments: Moments, subgroups: int) -> Array:
    """Those of a `ControlChart` and then `FURTHER`, from the moments of `extremes_and_middle`."""
    n, sqrt, exact = moments.n, moments.arithmetic.sqrt, moments.arithmetic.exact
    d2, d3 = range_constants(moments)
    log_c4 = moments.arithmetic.log_gamma_ratio(n - 1)
    c4, s_spread, r_spread = np.exp(log_c4), 3 * sqrt(np.expm1(-2 * log_c4)), 3 * d3 / d2
    middle = slice((len(moments.means) - 1) // 2, len(moments.means) // 2 + 1)
    median_variance = moments.covariance[middle, middle].sum() / (2 - n % 2) ** 2
    b3, d3_factor = ((1 - spread + abs(1 - spread)) / 2 for spread in (s_spread, r_spread))  # not below 0
    return np.array(
        [
            *(d2, d3, c4),
            *(3 / (d2 * sqrt(exact(n))), 3 / (c4 * sqrt(exact(n)))),
            *(b3, 1 + s_spread),
            *(d2 * d3_factor, d2 + 3 * d3, d3_factor, 1 + r_spread),
            3 * sqrt(median_variance) / d2,
            sqrt(d2 * d2 + d3 * d3 / subgroups),
            Fraction(3, root) if (root := math.isqrt(n)) ** 2 == n else 3 / sqrt(exact(n)),  # exact, for ties
            *(c4 * b3, c4 * (1 + s_spread), 3 / d2, 1 / d2, 1 / c4),
        ]
    )
