"""E[X_i X_j] in balls among the lowest ranks of any n, where the series is slow: docs/error-bound.md, (16) to (18).

With I_a(y) the integral of x f(x) F(x)^a up to y, and c = j - i - 1,

    E[X_i X_j] = n! / ((n-j)! (i-1)! c!) * sum over l <= c of (-1)^l C(c,l) G(i-1+l, j),
    G(a,j) = integral of y f(y) (1-F(y))^(n-j) F(y)^(j-2-a) I_a(y).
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


class CornerRule(NamedTuple):
    outer: Midpoints  # for G
    parts: int  # I_a cuts each of those steps into so many
    reach: int  # and integrates over each part the polynomial through so many points to either side
    radius: float  # of the circles on which its integrand is bounded
    bits: int


def corner_rule(n: int, last: int, bits: int) -> CornerRule:
    """A rule that should err by less than 2^-bits for ranks up to `last`. The balls show whether it does."""
    outer = midpoints_for(n, 1, last, bits + 2 * last.bit_length())
    inner_bits = bits + math.ceil(last * math.log2(3)) + 15  # the sum over l cancels
    points = 2 * math.ceil(inner_bits / 3.5)
    slope, most = math.sqrt(2 * math.log(n)), math.log(math.comb(n, last - 1))

    def log_error(step: float, radius: float) -> float:
        growth = min(last * slope * (radius + points * step / 2), most) + last * radius**2 / 2
        return points * math.log(step / 2 / radius) + math.lgamma(points + 1) + growth

    radii = math.sqrt(points / last), math.sqrt(slope**2 / 4 + points / last) - slope / 2
    return next(
        CornerRule(outer, parts, points // 2, radius, inner_bits + ROUNDING_BITS + n.bit_length())
        for parts in count(1)
        for radius in radii
        if log_error((outer.high - outer.low) / outer.steps / parts, radius) < -inner_bits * math.log(2)
    )


def corner_products(rule: CornerRule, ranks: Sequence[int]) -> Array:
    """The matrix for these rising ranks, above its diagonal."""
    n, products = rule.outer.n, np.zeros((len(ranks), len(ranks)), dtype=object)
    with precision(rule.bits):
        y = rule.outer.nodes()
        f, below, above = normal(y)
        running = progress(_running_integrals(rule, y), "corner", rule.outer.last - 1)
        inner = to_matrix(np.array([integral / below ** (a + 1) for a, integral in enumerate(running)]))
        mass = rule.outer.step() * y * f
        outer = to_matrix(np.array([mass * below ** (j - 1) * above ** (n - j) for j in ranks[1:]]))
        error = rule.outer.error(2)
        for column, (j, g) in enumerate(zip(ranks[1:], from_matrix(outer * inner.transpose()), strict=True), 1):
            differences, sums = g[: j - 1], {}
            for i in range(j - 1, ranks[0] - 1, -1):
                sums[i], differences = differences[-1], differences[:-1] - differences[1:]
            constant = j * (j - 1) * arb.bin_uiui(n, j)
            for row, i in enumerate(ranks[:column]):
                products[row, column] = constant * math.comb(j - 2, i - 1) * sums[i] + arb(0, (error * j).upper())
    return products


def _running_integrals(rule: CornerRule, y: Array) -> Iterator[Array]:
    """I_a at the outer nodes, for a = 0, 1, ..."""
    parts, reach, step = rule.parts, rule.reach, rule.outer.step() / rule.parts
    x = y[0] + step * np.arange(1 - reach, parts * (len(y) - 1) + reach).astype(object)
    f, below, _ = normal(x)
    integrand, skipped = x * f * step, 0
    weights = _bessel_weights(reach) * arb_poly([1] * parts)
    for start, errors in _running_errors(rule, y):
        integrand, below = (values[parts * (start - skipped) :] for values in (integrand, below))
        sums, skipped = arb_poly(integrand.tolist()) * weights, start
        increments = [sums[2 * reach - 2 + parts * p] for p in range(1, len(y) - start)]
        yield objects([0] * (start + 1) + increments).cumsum() + errors
        integrand = integrand * below


def _bessel_weights(reach: int) -> arb_poly:
    """Of 2 * reach equally spaced values, in the integral of their polynomial over the middle step.

    Bessel's formula: the sum over k < reach of the mean central difference of order 2k, times the integral of
    C(t + k - 1, 2k) from t = 0 to 1. As a polynomial in the shift z, a second difference is (z - 1)^2.
    """
    half = arb(1) / 2
    binomial, difference, weights = arb_poly([1]), arb_poly([half, half]), arb_poly()
    for k in range(reach):
        weights = weights.left_shift(1) + difference * (2 * binomial.integral()(half))  # in t - 1/2, which is even
        binomial *= arb_poly([-((k + half) ** 2), 0, 1]) * (1 / arb((2 * k + 1) * (2 * k + 2)))
        difference *= arb_poly([1, -2, 1])
    return weights


def _running_errors(rule: CornerRule, y: Array) -> list[tuple[int, Array]]:
    """For each a: the node from which I_a is worth summing; and balls for the part below it, plus (18)."""
    n, negligible = rule.outer.n, arb(2) ** (ROUNDING_BITS - rule.bits)
    with precision(BOUND_BITS):
        if not y[0] < 0:
            raise ValueError("the rule starts too late for the error bound's hypotheses")
        step, radius, points = rule.outer.step() / rule.parts, chosen(rule.radius), 2 * rule.reach
        span, stretch = radius + rule.reach * step, (radius * radius / 2).exp()
        far_f, far_below, _ = normal(y + span)
        highest_f = np.where([node + span < 0 for node in y], far_f, 1 / (2 * arb.pi()).sqrt())
        size = chosen(max(-rule.outer.low, rule.outer.high)) + span
        error = (y - y[0]) * highest_f * (size * stretch * arb.fac_ui(points) * (step / 2 / radius) ** points)
        (f, below, _), factor, start, errors = normal(y), far_below * stretch, 0, []
        for a in range(rule.outer.last - 1):
            weight = arb.bin_uiui(n, a + 1)
            while (
                start + 1 < len(y) and y[start + 1] < 0 and weight * f[start + 1] * below[start + 1] ** a < negligible
            ):
                start += 1
            errors.append((start, (error + f[start] * below[start] ** a) * arb(0, 1)))
            error = error * factor
        return errors
