"""The proven error of the rule, and the cheapest rule that meets a tolerance.

Numbers in brackets are equations of docs/error-bound.md.
"""

from bisect import bisect_left
from collections.abc import Callable

from flint import arb

from tablegen.certified.moments.rule import SCALE, Rule
from tablegen.core.arithmetic.balls import BALLS, chosen, precision

STRIP = 1.5  # half-width d of the strip about the real t axis in which the integrand is bounded


def moment_error(rule: Rule, n: int) -> arb:
    """A bound on the error of every E[X_i], E[X_i^2] and E[X_i X_j] of a sample of n."""
    with precision(64):
        edge = _edge(rule.density, rule.reach)
        if not (rule.density >= 2 and edge > 2 and 3 * n * rule.nodes < 1 << rule.bits):
            raise ValueError("the rule is too coarse for the error bound's hypotheses")
        return (_discretisation(n, rule.density) + _tails(n, edge) + _rounding(n, rule.nodes, edge, rule.bits)).upper()


def rule_for(n: int, places: int) -> Rule:
    """A rule that puts every mean and covariance up to n within one unit of the last of `places` decimals."""
    with precision(64):
        # Three sources of error, and a covariance has 1 + 2 max|m| < 9 times the error of a moment.
        share = arb(10) ** -places / 64
        density = _least(2, lambda density: _discretisation(n, density) < share)
        reach = _least(2 * density, lambda reach: _tails(n, _edge(density, reach)) < share)
        bits = _least(32, lambda bits: _rounding(n, 2 * reach + 1, _edge(density, reach), bits) < share)
    return Rule(density, reach, bits)


def _least(start: int, suffices: Callable[[int], bool]) -> int:
    return start + bisect_left(range(start, 1 << 20), True, key=suffices)


def _edge(density: int, reach: int) -> arb:
    return chosen(SCALE) * (arb(reach) / density / chosen(SCALE)).sinh()


def _discretisation(n: int, density: int) -> arb:
    """(8)"""
    d = chosen(STRIP)
    decay = (2 * d / chosen(SCALE)).cos()
    variation = (d / arb(2).sqrt()).erfi() / 2
    size = (d * d / 2).exp() * (1 / decay + d * d) / decay.sqrt()
    return n * (n - 1) * (3 + 2 * variation) ** (n - 2) * size / (arb.pi() * d * density).sinh()


def _tails(n: int, edge: arb) -> arb:
    """(9)"""
    return n * (n - 1) * arb(3) ** (n - 2) * 5 * edge * BALLS.pdf(edge)


def _rounding(n: int, nodes: int, edge: arb, bits: int) -> arb:
    """(10)"""
    return n * (n - 1) * arb(5) ** (n - 2) * 16 * n * nodes * edge / arb(2) ** bits
