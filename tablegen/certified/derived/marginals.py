"""The distribution of each rank by itself: its shape, and its percentage points.

The points come from U_i = F(X_i), which has the law Beta(i, n+1-i). `in_floats` and `in_balls` give the same table
in the two arithmetics.
"""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np
from flint import arb, ctx
from scipy.special import betainccinv, betaincinv, ndtri

from tablegen.certified.moments.float_series import float_shapes
from tablegen.certified.moments.powers import power_moments
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.balls import BALLS, SPARE_BITS, chosen
from tablegen.core.arithmetic.enclosure import Undecided
from tablegen.core.inputs.arguments import quote_value
from tablegen.core.inputs.exact import percent
from tablegen.core.system.progress import progress
from tablegen.errors import UsageError

SMALLEST_TAIL = Fraction(1, 10**52)  # a probability must be further than this from 0 and 1; it is 1e-50 per cent


def probability(percentile: object) -> Fraction:
    """Return a user's per cent as an exact probability."""
    p = percent(percentile) / 100
    if min(p, 1 - p) <= SMALLEST_TAIL:
        raise UsageError(
            f"A percentile must lie more than 1e-50 from 0 and from 100, not at {quote_value(percentile)}."
        )
    return p


def in_floats(n: int, ranks: Array, probabilities: Sequence[Fraction]) -> Array:
    """Return a float64 table with a column for each rank.

    Its rows are the mean, standard deviation, skewness and excess kurtosis, and then the point at each probability.
    """
    return np.array([*_standardise(*float_shapes(n, ranks)), *(_float_points(n, ranks, p) for p in probabilities)])


def _float_points(n: int, i: Array, p: Fraction) -> Array:
    """Return the points of the ranks i at probability p. Adding to 0.0 avoids a negative zero."""
    if 2 * p > 1:
        return 0.0 - _float_points(n, n + 1 - i, 1 - p)
    # These are u and 1 - u. The smaller of them has more correct digits.
    below, above = betaincinv(i, n + 1 - i, float(p)), betainccinv(n + 1 - i, i, float(p))
    points: Array = np.copysign(ndtri(np.minimum(below, above)), below - above) + 0.0
    return points


def in_balls(n: int, ranks: Array, probabilities: Sequence[Fraction]) -> Array:
    """Return the table of `in_floats` in balls, at the working precision."""
    bits = ctx.prec - SPARE_BITS
    mean, second, third, fourth = power_moments(n, ranks, 4, lambda _: bits)
    square = mean * mean
    central = (
        second - square,
        third - mean * (3 * second - 2 * square),
        fourth - mean * (4 * third - mean * (6 * second - 3 * square)),
    )
    points = [[_ball_point(n, i, p) for i in progress(ranks.tolist(), "points", len(ranks))] for p in probabilities]
    return np.array([*_standardise(mean, *central), *map(objects, points)])


def _standardise(mean: Array, variance: Array, third: Array, fourth: Array) -> list[Array]:
    """Return the mean, standard deviation, skewness and excess kurtosis, from the mean and the central moments."""
    deviation = np.sqrt(variance)
    return [mean, deviation, third / (variance * deviation), fourth / (variance * variance) - 3]


def _ball_point(n: int, i: int, p: Fraction) -> arb:
    """Return a ball for the point of rank i at probability p, or raise `Undecided`.

    Newton's method solves P(U_i <= u) = p. The least density near u then certifies it, by (22) of
    docs/error-bound.md.
    """
    if 2 * p > 1:
        return -_ball_point(n, n + 1 - i, 1 - p)
    u = chosen(betaincinv(i, n + 1 - i, float(p)))
    constant, target = i * arb.bin_uiui(n, i), BALLS.exact(p)

    def density(u: arb) -> arb:
        return constant * u ** (i - 1) * (1 - u) ** (n - i)

    for _ in range(ctx.prec.bit_length()):  # each step about doubles the correct bits
        u, slope = u.mid(), density(u.mid())
        excess = _beta_cdf(n, i, u, slope) - target
        step = excess / slope
        is_still_moving = abs(step) > u * arb(2) ** (SPARE_BITS - ctx.prec)
        if not is_still_moving:
            radius = (2 * abs(step) + u * arb(2) ** -ctx.prec).upper()
            near = arb(u, radius)
            if 0 < near < 1 and density(near) * radius > abs(excess):
                return -arb(2).sqrt() * (2 * near).erfcinv()
            break
        u -= step
    raise Undecided


def _beta_cdf(n: int, i: int, u: arb, density: arb) -> arb:
    """Return P(U_i <= u), the chance of at least i successes in n trials of chance u. `density` is that of U_i at u.

    The binomial tail away from the mode is summed, because it falls faster than a geometric series.
    """
    if n * u.mid() > i:
        return 1 - _upper_tail(n, n + 1 - i, 1 - u, density)
    return _upper_tail(n, i, u, density)


def _upper_tail(n: int, i: int, u: arb, density: arb) -> arb:
    """Return the sum of the binomial terms from i on. Once they are negligible, a geometric series bounds the rest."""
    odds, term, total = u / (1 - u), density * u / i, arb(0)
    negligible = term * arb(2) ** -ctx.prec
    for k in range(i, n + 1):
        ratio = odds * (n - k) / (k + 1)
        if term < negligible and ratio < 1:
            return total + arb(0, (term / (1 - ratio)).upper())
        total, term = total + term, term * ratio
    return total
