"""Cohen's lambda(h, gamma), for the MLE of a sample with the share h censored on one side.

With Y = h / (1 - h) f(xi) / F(xi), the likelihood equation is 1 - Y (Y - xi) = gamma (Y - xi)^2, and lambda is
Y / (Y - xi). Solved for Y - xi, that is Y - xi = 2 / (Y + sqrt(Y^2 + 4 gamma)), whose sides cross just once.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from flint import arb, ctx
from scipy.special import erfcx

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.arithmetic.balls import BALLS, SPARE_BITS, chosen
from tablegen.core.arithmetic.enclosure import Undecided


def _reciprocal(y: Any, gamma: Any) -> Any:
    """1 / (Y - xi), at the root."""
    return (y + np.sqrt(y * y + 4 * gamma)) / 2


def _root(odds: Array, gamma: Array) -> tuple[Array, Array]:
    """xi and Y, by bisection in asinh(xi)."""
    centre = np.full(np.broadcast(odds, gamma).shape, -8.0)
    for halving in range(60):
        xi = np.sinh(centre)
        y = odds * math.sqrt(2 / math.pi) / erfcx(-xi / math.sqrt(2))
        centre += np.where((y - xi) * _reciprocal(y, gamma) > 1, 6.0, -6.0) / 2**halving
    return xi, y


def in_floats(odds: Array, gamma: Array) -> Array:
    """`odds` is h / (1 - h), and positive."""
    _, y = _root(odds, gamma)
    found: Array = y * _reciprocal(y, gamma)
    return found


def in_balls(h: Fraction, gamma: Fraction, start: float) -> arb:
    """At the working precision, by the secant method from about xi: docs/error-bound.md, (29)."""
    odds, ratio = BALLS.exact(h / (1 - h)), BALLS.exact(gamma)

    def at(xi: arb) -> tuple[arb, arb]:
        """How far the left side is above the right, and lambda if this were the root."""
        y = odds * BALLS.pdf(xi) / BALLS.cdf(xi)
        return y - xi - 1 / _reciprocal(y, ratio), y * _reciprocal(y, ratio)

    xi = chosen(start)
    radius = (1 + abs(xi)) * arb(2) ** (SPARE_BITS // 2 - ctx.prec) * (1 + xi * xi).upper()
    for _ in range(ctx.prec.bit_length() + 2):
        (below, most), (above, least) = at(xi - radius), at(xi + radius)
        if below > 0 > above:
            return most.union(least)
        # A wider step gives the slope half the working digits.
        step = radius.sqrt().mid()
        xi = (xi - (below + above) / 2 * step / (at(xi + step)[0] - (below + above) / 2)).mid()
    raise Undecided


def starts(odds: Array, gamma: Array) -> Array:
    return _root(odds, gamma)[0]
