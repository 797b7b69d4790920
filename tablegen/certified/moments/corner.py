"""E[X_i X_j] in balls among the lowest ranks of any n: the *corner* of the matrix, where the series is slow.

With I_a(y) the integral of x f(x) F(x)^a up to y, and c = j - i - 1, equation (16) of docs/error-bound.md is

    E[X_i X_j] = n! / ((n-j)! (i-1)! c!) * sum over l <= c of (-1)^l C(c,l) G(i-1+l, j),
    G(a,j) = integral of y f(y) (1-F(y))^(n-j) F(y)^(j-2-a) I_a(y).

The outer integral G is taken by the midpoint rule, whose error is (17). The *running integral* I_a is taken by
Bessel's formula on a finer grid, and its error is (18).
"""

import math
from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np
from flint import arb, arb_poly

from tablegen.certified.moments.midpoint import BOUND_BITS, Midpoints, midpoints_for
from tablegen.certified.moments.powers import ROUNDING_BITS
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.balls import chosen, from_matrix, normal, precision, to_matrix
from tablegen.core.system.progress import progress

# These guide the choice of a rule. A poor value gives a slow rule or a wide ball, and never a wrong one.
INNER_SPARE_BITS = 15  # for I_a, beyond the estimated cancellation in the sum over l
BITS_PER_REACH = 3.5  # asked of each pair of points in Bessel's formula; asking more needs a finer grid


class CornerRule(NamedTuple):
    """The rules for the outer and the running integrals of a corner, and their working precision."""

    outer: Midpoints  # for G
    parts: int  # into which I_a cuts each step of the outer rule
    reach: int  # m of (18): over each part, I_a integrates the polynomial through so many points on either side
    radius: float  # R of (18), the radius of the circles on which the integrand of I_a is bounded
    bits: int


def corner_rule(n: int, last: int, bits: int) -> CornerRule:
    """Return a rule that should err by less than 2^-bits for ranks up to `last`. The balls show whether it does.

    It has the fewest parts for which an estimate of (18) is small enough, at either of two radii.
    """
    outer = midpoints_for(n, 1, last, bits + 2 * last.bit_length())
    inner_bits = bits + math.ceil(last * math.log2(3)) + INNER_SPARE_BITS  # the sum over l cancels
    points = 2 * math.ceil(inner_bits / BITS_PER_REACH)
    slope = math.sqrt(2 * math.log(n))  # about that of log F near the lowest ranks
    most_growth = math.log(math.comb(n, last - 1))

    def log_error(step: float, radius: float) -> float:
        """Return a rough logarithm of (18), for parts of this length."""
        growth = min(last * slope * (radius + points * step / 2), most_growth) + last * radius**2 / 2
        return points * math.log(step / 2 / radius) + math.lgamma(points + 1) + growth

    radii = math.sqrt(points / last), math.sqrt(slope**2 / 4 + points / last) - slope / 2
    return next(
        CornerRule(outer, parts, points // 2, radius, inner_bits + ROUNDING_BITS + n.bit_length())
        for parts in count(1)
        for radius in radii
        if log_error((outer.high - outer.low) / outer.steps / parts, radius) < -inner_bits * math.log(2)
    )


def corner_products(rule: CornerRule, ranks: Sequence[int]) -> Array:
    """Return the matrix of E[X_i X_j] for these rising ranks. It is zero on and below the diagonal."""
    n, products = rule.outer.n, np.zeros((len(ranks), len(ranks)), dtype=object)
    with precision(rule.bits):
        y = rule.outer.nodes()
        f, below, above = normal(y)
        running = progress(_running_integrals(rule, y), "corner", rule.outer.last - 1)
        inner = to_matrix(np.array([integral / below ** (a + 1) for a, integral in enumerate(running)]))
        mass = rule.outer.step() * y * f
        outer = to_matrix(np.array([mass * below ** (j - 1) * above ** (n - j) for j in ranks[1:]]))
        error = rule.outer.error(2)
        integrals = from_matrix(outer * inner.transpose())  # G(a,j), with a row for each j
        for column, (j, g) in enumerate(zip(ranks[1:], integrals, strict=True), 1):
            sums = _alternating_sums(g, j, ranks[0])
            constant = j * (j - 1) * arb.bin_uiui(n, j)
            for row, i in enumerate(ranks[:column]):
                products[row, column] = constant * math.comb(j - 2, i - 1) * sums[i] + arb(0, (error * j).upper())
    return products


def _alternating_sums(g: Array, j: int, lowest: int) -> dict[int, arb]:
    """Return the sum over l in (16) for each i from `lowest` to j - 1. It is a difference of order c of G(., j)."""
    differences, sums = g[: j - 1], {}
    for i in range(j - 1, lowest - 1, -1):
        sums[i] = differences[-1]
        differences = differences[:-1] - differences[1:]
    return sums


def _running_integrals(rule: CornerRule, y: Array) -> Iterator[Array]:
    """Yield balls for I_a at the outer nodes y, for a = 0, 1, ..."""
    parts, reach, step = rule.parts, rule.reach, rule.outer.step() / rule.parts
    x = y[0] + step * np.arange(1 - reach, parts * (len(y) - 1) + reach).astype(object)
    f, below, _ = normal(x)
    integrand, skipped = x * f * step, 0
    # These weights cover all the parts of one outer step. A product of polynomials applies them at every node at once.
    weights = _bessel_weights(reach) * arb_poly([1] * parts)
    for start, errors in _running_errors(rule, y):
        integrand, below = (values[parts * (start - skipped) :] for values in (integrand, below))
        sums, skipped = arb_poly(integrand.tolist()) * weights, start
        increments = [sums[2 * reach - 2 + parts * p] for p in range(1, len(y) - start)]
        yield objects([0] * (start + 1) + increments).cumsum() + errors
        integrand = integrand * below


def _bessel_weights(reach: int) -> arb_poly:
    """Return the weights of 2 * reach equally spaced values in the integral of their polynomial over the middle step.

    Bessel's formula is the sum over k < reach of the mean central difference of order 2k, times the integral of C(t
    + k - 1, 2k) from t = 0 to 1. The weights are the coefficients of a polynomial in the shift z, in which a second
    difference is (z - 1)^2.
    """
    half = arb(1) / 2
    binomial, difference, weights = arb_poly([1]), arb_poly([half, half]), arb_poly()
    for k in range(reach):
        weights = weights.left_shift(1) + difference * (2 * binomial.integral()(half))  # in t - 1/2, which is even
        binomial *= arb_poly([-((k + half) ** 2), 0, 1]) * (1 / arb((2 * k + 1) * (2 * k + 2)))
        difference *= arb_poly([1, -2, 1])
    return weights


def _running_errors(rule: CornerRule, y: Array) -> list[tuple[int, Array]]:
    """Return for each a the index of the node from which I_a is worth summing, and the error of I_a at every node.

    The errors are balls about zero. They hold both the part of I_a below that node and (18).
    """
    n, negligible = rule.outer.n, arb(2) ** (ROUNDING_BITS - rule.bits)
    with precision(BOUND_BITS):
        if not y[0] < 0:
            raise ValueError("the rule starts too late for the error bound's hypotheses")
        step, radius, points = rule.outer.step() / rule.parts, chosen(rule.radius), 2 * rule.reach
        span = radius + rule.reach * step  # t of (18)
        stretch = (radius * radius / 2).exp()
        far_f, far_below, _ = normal(y + span)
        highest_f = np.where([node + span < 0 for node in y], far_f, 1 / (2 * arb.pi()).sqrt())
        size = chosen(max(-rule.outer.low, rule.outer.high)) + span
        error = (y - y[0]) * highest_f * (size * stretch * arb.fac_ui(points) * (step / 2 / radius) ** points)
        factor = far_below * stretch  # by which (18) grows from each a to the next
        f, below, _ = normal(y)
        start, errors = 0, []
        for a in range(rule.outer.last - 1):
            weight = arb.bin_uiui(n, a + 1)
            while (
                start + 1 < len(y) and y[start + 1] < 0 and weight * f[start + 1] * below[start + 1] ** a < negligible
            ):
                start += 1
            errors.append((start, (error + f[start] * below[start] ** a) * arb(0, 1)))
            error = error * factor
        return errors
