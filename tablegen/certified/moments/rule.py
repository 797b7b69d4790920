"""The quadrature rule of route A: a sinc rule inside a trapezoid rule. It is (2) of docs/error-bound.md.

The nodes are x = SCALE sinh(t / SCALE) at t = p h, for whole numbers p. Values are held in *fixed point*, as integer
multiples of 2^-bits, so that their sums are exact.

mpmath evaluates the nodes, weights and integrand values. Each is rounded to fixed point and then checked against an
Arb enclosure, so the error bound does not rest on mpmath's accuracy.
"""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

import mpmath
from flint import arb

from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.balls import BALLS, chosen, precision

# The alpha of docs/error-bound.md. A smaller one thins the grid more in the tails. The proof's constants are worked
# out for this value, together with `bound.STRIP`, so neither may be changed alone.
SCALE = 2.25
# The two libraries work with so many bits beyond the rule's, so that their own rounding is far below one unit.
MPMATH_SPARE_BITS = 30
ARB_SPARE_BITS = 40
# Arb's series cancel at some arguments, so an inconclusive check is tried again with these multiples of the bits.
ARB_MULTIPLES = (1, 3, 8)


@dataclass(frozen=True)
class Rule:
    """A rule has the nodes p = -reach..reach at the step h = 1 / density, and `bits` binary places."""

    density: int
    reach: int
    bits: int

    @property
    def nodes(self) -> int:
        """This is the number of nodes, K in the error bound."""
        return 2 * self.reach + 1


class FixedPointGrid(NamedTuple):
    """The values that a rule sums. Each is a fixed-point integer within one unit of the truth."""

    x: Array  # the nodes, p = -reach..reach
    mass: Array  # h |x| f(x) dx/dt
    cdf: Array  # F(x)
    step: Array  # 1/2 + Si(pi k) / pi for k = -2 reach..2 reach: the sinc rule's smoothed unit step


def evaluate(rule: Rule, indices: range) -> Array:
    """Return a row for each p >= 0 in `indices`: x, mass and F at node p, and Si(pi k) / pi at k = 2p and 2p + 1."""
    rows = []
    for p in indices:
        with mpmath.workprec(rule.bits + MPMATH_SPARE_BITS):
            values = [int(mpmath.nint(mpmath.ldexp(value, rule.bits))) for value in _evaluate_in_mpmath(rule, p)]
        _check_against_arb(values, partial(_evaluate_in_arb, rule, p), rule.bits)
        rows.extend(values)
    return objects(rows).reshape(-1, 5)


def unfold(rule: Rule, values: Array) -> FixedPointGrid:
    """Return the whole grid, by symmetry, from the half that `evaluate` gives."""
    one = 1 << rule.bits
    x, mass, cdf = values[:, :3].T
    sine = values[:, 3:].ravel()[: rule.nodes]
    return FixedPointGrid(
        x=objects([*-x[:0:-1], *x]),
        mass=objects([*mass[:0:-1], *mass]),
        cdf=objects([*(one - cdf[:0:-1]), *cdf]),
        step=objects([*-sine[:0:-1], *sine]) + one // 2,
    )


def _evaluate_in_mpmath(rule: Rule, p: int) -> list[mpmath.mpf]:
    """Return the five values of node p, in the order of `evaluate`."""
    t = mpmath.mpf(p) / rule.density / SCALE
    x = SCALE * mpmath.sinh(t)
    mass = x * mpmath.npdf(x) * mpmath.cosh(t) / rule.density
    cdf = (1 + mpmath.erf(x / mpmath.sqrt(2))) / 2
    return [x, mass, cdf, *(mpmath.si(mpmath.pi * k) / mpmath.pi for k in (2 * p, 2 * p + 1))]


def _evaluate_in_arb(rule: Rule, p: int) -> list[arb]:
    """Return balls for the same five values."""
    t = arb(p) / rule.density / chosen(SCALE)
    x = chosen(SCALE) * t.sinh()
    mass = x * BALLS.pdf(x) * t.cosh() / rule.density
    return [x, mass, BALLS.cdf(x), *((arb.pi() * k).si() / arb.pi() for k in (2 * p, 2 * p + 1))]


def _check_against_arb(values: list[int], enclosures: Callable[[], list[arb]], bits: int) -> None:
    """Raise an error unless each fixed-point value is proven to be within one unit of the truth."""
    for multiple in ARB_MULTIPLES:
        with precision(multiple * bits + ARB_SPARE_BITS):
            unit = arb(2) ** bits
            if all(abs(ball * unit - value) < 1 for ball, value in zip(enclosures(), values, strict=True)):
                return
    raise ArithmeticError("mpmath and Arb disagree on a node of the quadrature rule")
