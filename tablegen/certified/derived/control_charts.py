"""The factors of three-sigma Shewhart control charts, for subgroups of n values.

They follow from three constants of a standard normal sample: the mean d2 and the standard deviation d3 of its range,
and the mean c4 of its standard deviation s. `tablegen.ControlChart` says what each factor is for.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np

from tablegen.certified.derived.constants import range_constants
from tablegen.certified.moments.base import Moments
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.scheme import Ranks

# The factors that a `ControlChart` has as attributes only, after those that it has as a tuple.
FURTHER = ("A", "B5", "B6", "E2", "inverse_d2", "inverse_c4")


def extremes_and_middle(n: int) -> Ranks:
    """Return the only ranks that the factors need: the two extremes, and the one or two of the median."""
    return Ranks(n, tuple(sorted({1, (n + 1) // 2, n // 2 + 1, n})))


def factors(moments: Moments, subgroups: int) -> Array:
    """Return the factors of a `ControlChart` and then those of `FURTHER`, from the moments of `extremes_and_middle`.

    Only d2_star depends on the number of `subgroups`.
    """
    n, sqrt, exact = moments.n, moments.arithmetic.sqrt, moments.arithmetic.exact
    d2, d3 = range_constants(moments)
    log_c4 = moments.arithmetic.log_gamma_ratio(n - 1)
    c4 = np.exp(log_c4)
    # These are three standard deviations of s and of the range, each as a share of its mean.
    s_spread = 3 * sqrt(np.expm1(-2 * log_c4))
    r_spread = 3 * d3 / d2
    s_lower, r_lower = _positive_part(1 - s_spread), _positive_part(1 - r_spread)
    middle = slice((len(moments.means) - 1) // 2, len(moments.means) // 2 + 1)
    middle_count = 1 if n % 2 else 2
    median_variance = moments.covariance[middle, middle].sum() / middle_count**2
    root = math.isqrt(n)
    return np.array(
        [
            d2,
            d3,
            c4,
            3 / (d2 * sqrt(exact(n))),  # A2
            3 / (c4 * sqrt(exact(n))),  # A3
            s_lower,  # B3
            1 + s_spread,  # B4
            d2 * r_lower,  # D1
            d2 + 3 * d3,  # D2
            r_lower,  # D3
            1 + r_spread,  # D4
            3 * sqrt(median_variance) / d2,  # A2_median
            sqrt(d2 * d2 + d3 * d3 / subgroups),  # d2_star
            Fraction(3, root) if root**2 == n else 3 / sqrt(exact(n)),  # A, exact if rational: no ball decides a tie
            c4 * s_lower,  # B5
            c4 * (1 + s_spread),  # B6
            3 / d2,  # E2
            1 / d2,  # inverse_d2
            1 / c4,  # inverse_c4
        ]
    )


def _positive_part(x: Any) -> Any:
    """Return max(x, 0) without a comparison, which a ball about 0 could not decide."""
    return (x + abs(x)) / 2
