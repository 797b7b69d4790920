"""The distribution of each rank by itself: its shape, and its percentage points."""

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
from tablegen.core.inputs.arguments import shown
from tablegen.core.inputs.exact import percent
from tablegen.core.system.progress import progress
from tablegen.errors import UsageError


def probability(percentile: object) -> Fraction:
    if min(p := percent(percentile) / 100, 1 - p) <= Fraction(1, 10**52):
        raise UsageError(f"A percentile must lie more than 1e-50 from 0 and from 100, not at {shown(percentile)}.")
    return p


def in_floats(n: int, ranks: Array, probabilities: Sequence[Fraction]) -> Array:
    """Rows of the mean, standard deviation, skewness and excess kurtosis, and then one for each probability."""
    return np.array([*_standardised(*float_shapes(n, ranks)), *(_float_points(n, ranks, p) for p in probabilities)])


def _float_points(n: int, i: Array, p: Fraction) -> Array:
    if 2 * p > 1:
        return 0.0 - _float_points(n, n + 1 - i, 1 - p)
    below, above = betaincinv(i, n + 1 - i, float(p)), betainccinv(n + 1 - i, i, float(p))
    points: Array = np.copysign(ndtri(np.minimum(below, above)), below - above) + 0.0
    return points


def in_balls(n: int, ranks: Array, probabilities: Sequence[Fraction]) -> Array:
    """The same, at the working precision."""
    bits = ctx.prec - SPARE_BITS
    mean, second, third, fourth = power_moments(n, ranks, 4, lambda _: bits)
    square = mean * mean
    central = (
        second - square,
        third - mean * (3 * second - 2 * square),
        fourth - mean * (4 * third - mean * (6 * second - 3 * square)),
    )
    each = [[_point(n, i, p) for i in progress(ranks.tolist(), "points", len(ranks))] for p in probabilities]
    return np.array([*_standardised(mean, *central), *map(objects, each)])


def _standardised(mean: Array, variance: Array, third: Array, fourth: Array) -> list[Array]:
    deviation = np.sqrt(variance)
    return [mean, deviation, third / (variance * deviation), fourth / (variance * variance) - 3]


def _point(n: int, i: int, p: Fraction) -> arb:
    """Newton's method for P(U_i <= u) = p, certified by the least density near u: docs/error-bound.md, (22)."""
    if 2 * p > 1:
        return -_point(n, n + 1 - i, 1 - p)
    u = chosen(betaincinv(i, n + 1 - i, float(p)))
    constant, target = i * arb.bin_uiui(n, i), BALLS.exact(p)

    def density(u: arb) -> arb:
        return constant * u ** (i - 1) * (1 - u) ** (n - i)

    for _ in range(ctx.prec.bit_length()):
        u, slope = u.mid(), density(u.mid())
        excess = _beta_cdf(n, i, u, slope) - target
        if not abs(step := excess / slope) > u * arb(2) ** (SPARE_BITS - ctx.prec):
            radius = (2 * abs(step) + u * arb(2) ** -ctx.prec).upper()
            if 0 < (near := arb(u, radius)) < 1 and density(near) * radius > abs(excess):
                return -arb(2).sqrt() * (2 * near).erfcinv()
            break
        u -= step
    raise Undecided


def _beta_cdf(n: int, i: int, u: arb, density: arb) -> arb:
    """The chance of at least i successes in n. The tail away from the mode falls faster than a geometric series."""
    if n * u.mid() > i:
        return 1 - _upper_tail(n, n + 1 - i, 1 - u, density)
    return _upper_tail(n, i, u, density)


def _upper_tail(n: int, i: int, u: arb, density: arb) -> arb:
    odds, term, total = u / (1 - u), density * u / i, arb(0)
    negligible = term * arb(2) ** -ctx.prec
    for k in range(i, n + 1):
        ratio = odds * (n - k) / (k + 1)
        if term < negligible and ratio < 1:
            return total + arb(0, (term / (1 - ratio)).upper())
        total, term = total + term, term * ratio
    return total
