"""The proven error of route A's quadrature rule, and the cheapest rule that meets a tolerance.

The error has three sources: the step between the nodes, the tails beyond the last node, and rounding to fixed point.
Numbers in brackets are equations of docs/error-bound.md.
"""

from bisect import bisect_left
from collections.abc import Callable

from flint import arb

from tablegen.certified.moments.rule import SCALE, Rule
from tablegen.core.arithmetic.balls import BALLS, chosen, precision

# The half-width d of the strip about the real t axis in which the integrand is bounded. The proof's constants are
# worked out for this value, together with `rule.SCALE`.
STRIP = 1.5
BOUND_BITS = 64  # the precision at which a bound is evaluated; it needs few digits, and balls keep it safe
# Each source of error may take one part in so many of the last decimal. There are three sources, a covariance has
# 1 + 2 max|m| < 9 times the error of a moment, and rounding to decimals takes half a unit. So 3 * 9 * 2 would do.
ERROR_PARTS = 64
LEAST_BITS = 32  # where the search for a rule's bits starts
SEARCH_END = 1 << 20  # where each search ends, far beyond any rule within the limits


def moment_error(rule: Rule, n: int) -> arb:
    """Return a bound on the error of every E[X_i], E[X_i^2] and E[X_i X_j] of a sample of n: (8) + (9) + (10)."""
    with precision(BOUND_BITS):
        edge = _outermost_node(rule.density, rule.reach)
        # The proof assumes h <= 1/2, X > 2 and 3 n K epsilon < 1.
        if not (rule.density >= 2 and edge > 2 and 3 * n * rule.nodes < 1 << rule.bits):
            raise ValueError("the rule is too coarse for the error bound's hypotheses")
        truncation = _discretisation_error(n, rule.density) + _tail_error(n, edge)
        return (truncation + _rounding_error(n, rule.nodes, edge, rule.bits)).upper()


def rule_for(n: int, places: int) -> Rule:
    """Return a rule that puts every mean and covariance up to n within one unit of the last of `places` decimals."""
    with precision(BOUND_BITS):
        share = arb(10) ** -places / ERROR_PARTS
        # The first two searches start where h <= 1/2 and X > 2 hold.
        density = _find_least(2, lambda density: _discretisation_error(n, density) < share)
        reach = _find_least(2 * density, lambda reach: _tail_error(n, _outermost_node(density, reach)) < share)
        edge = _outermost_node(density, reach)
        bits = _find_least(LEAST_BITS, lambda bits: _rounding_error(n, 2 * reach + 1, edge, bits) < share)
    return Rule(density, reach, bits)


def _find_least(start: int, suffices: Callable[[int], bool]) -> int:
    """Return the least whole number from `start` on that suffices. All larger ones must suffice too."""
    return start + bisect_left(range(start, SEARCH_END), True, key=suffices)


def _outermost_node(density: int, reach: int) -> arb:
    """Return X, the position of the last node."""
    return chosen(SCALE) * (arb(reach) / density / chosen(SCALE)).sinh()


def _discretisation_error(n: int, density: int) -> arb:
    """Return (8), the bound on the error that comes from the step between the nodes."""
    d = chosen(STRIP)
    decay = (2 * d / chosen(SCALE)).cos()  # kappa
    variation = (d / arb(2).sqrt()).erfi() / 2  # Lambda of (4)
    size = (d * d / 2).exp() * (1 / decay + d * d) / decay.sqrt()  # N of (5)
    return n * (n - 1) * (3 + 2 * variation) ** (n - 2) * size / (arb.pi() * d * density).sinh()


def _tail_error(n: int, edge: arb) -> arb:
    """Return (9), the bound on the terms beyond the outermost node."""
    return n * (n - 1) * arb(3) ** (n - 2) * 5 * edge * BALLS.pdf(edge)


def _rounding_error(n: int, nodes: int, edge: arb, bits: int) -> arb:
    """Return (10), the bound on the fixed-point rounding, after the recurrence has amplified it."""
    return n * (n - 1) * arb(5) ** (n - 2) * 16 * n * nodes * edge / arb(2) ** bits
