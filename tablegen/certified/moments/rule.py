"""The quadrature rule: a sinc rule inside a trapezoid rule, on the grid x = SCALE sinh(t / SCALE), t = p h.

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

SCALE = 2.25


@dataclass(frozen=True)
class Rule:
    """Nodes p = -reach..reach with step h = 1 / density, in fixed point with `bits` binary places."""

    density: int
    reach: int
    bits: int

    @property
    def nodes(self) -> int:
        return 2 * self.reach + 1


class FixedPointGrid(NamedTuple):
    """Fixed-point integers, each within one unit of the true value."""

    x: Array  # the nodes, p = -reach..reach
    mass: Array  # h |x| f(x) dx/dt
    cdf: Array  # F(x)
    step: Array  # 1/2 + Si(pi k) / pi for k = -2 reach..2 reach: the sinc rule's smoothed unit step


def evaluate(rule: Rule, indices: range) -> Array:
    """For each p >= 0 in `indices`: x, mass and F at node p, and Si(pi k) / pi at k = 2p and 2p + 1."""
    rows = []
    for p in indices:
        with mpmath.workprec(rule.bits + 30):
            values = [int(mpmath.nint(mpmath.ldexp(value, rule.bits))) for value in _by_mpmath(rule, p)]
        _check(values, partial(_by_arb, rule, p), rule.bits)
        rows.extend(values)
    return objects(rows).reshape(-1, 5)


def unfold(rule: Rule, values: Array) -> FixedPointGrid:
    """The whole grid from `evaluate`'s half, by symmetry."""
    one = 1 << rule.bits
    x, mass, cdf = values[:, :3].T
    sine = values[:, 3:].ravel()[: rule.nodes]
    return FixedPointGrid(
        x=objects([*-x[:0:-1], *x]),
        mass=objects([*mass[:0:-1], *mass]),
        cdf=objects([*(one - cdf[:0:-1]), *cdf]),
        step=objects([*-sine[:0:-1], *sine]) + one // 2,
    )


def _by_mpmath(rule: Rule, p: int) -> list[mpmath.mpf]:
    t = mpmath.mpf(p) / rule.density / SCALE
    x = SCALE * mpmath.sinh(t)
    mass = x * mpmath.npdf(x) * mpmath.cosh(t) / rule.density
    cdf = (1 + mpmath.erf(x / mpmath.sqrt(2))) / 2
    return [x, mass, cdf, *(mpmath.si(mpmath.pi * k) / mpmath.pi for k in (2 * p, 2 * p + 1))]


def _by_arb(rule: Rule, p: int) -> list[arb]:
    t = arb(p) / rule.density / chosen(SCALE)
    x = chosen(SCALE) * t.sinh()
    mass = x * BALLS.pdf(x) * t.cosh() / rule.density
    return [x, mass, BALLS.cdf(x), *((arb.pi() * k).si() / arb.pi() for k in (2 * p, 2 * p + 1))]


def _check(values: list[int], enclosures: Callable[[], list[arb]], bits: int) -> None:
    # Arb's series cancel at some arguments, so an inconclusive enclosure is tried again with more bits.
    for working_bits in (bits + 40, 3 * bits + 40, 8 * bits + 40):
        with precision(working_bits):
            unit = arb(2) ** bits
            if all(abs(ball * unit - value) < 1 for ball, value in zip(enclosures(), values, strict=True)):
                return
    raise ArithmeticError("mpmath and Arb disagree on a node of the quadrature rule")
