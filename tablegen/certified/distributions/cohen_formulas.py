"""Cohen's lambda(h, gamma), for the MLE of a sample with the share h censored on one side.

With Y = h / (1 - h) f(xi) / F(xi), the likelihood equation is 1 - Y (Y - xi) = gamma (Y - xi)^2, and lambda is
Y / (Y - xi). Solved for Y - xi, that is Y - xi = 2 / (Y + sqrt(Y^2 + 4 gamma)), whose sides cross just once.

Here xi is the limit of censoring in standard units, and f and F are the normal density and distribution function.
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

# The bisection covers asinh(xi) from -20 to 4, that is xi from about -2e8 to 27. With h near 0, xi is far below 0.
FIRST_CENTRE = -8.0
FIRST_STEP = 6.0
HALVINGS = 60  # after which the step is below the resolution of float64


def _reciprocal(y: Any, gamma: Any) -> Any:
    """Return what 1 / (Y - xi) is at the root."""
    return (y + np.sqrt(y * y + 4 * gamma)) / 2


def _root(odds: Array, gamma: Array) -> tuple[Array, Array]:
    """Return xi and Y at the root, by bisection in asinh(xi)."""
    centre = np.full(np.broadcast(odds, gamma).shape, FIRST_CENTRE)
    for halving in range(HALVINGS):
        xi = np.sinh(centre)
        y = odds * math.sqrt(2 / math.pi) / erfcx(-xi / math.sqrt(2))
        centre += np.where((y - xi) * _reciprocal(y, gamma) > 1, FIRST_STEP, -FIRST_STEP) / 2**halving
    return xi, y


def in_floats(odds: Array, gamma: Array) -> Array:
    """Return lambda in float64. `odds` is h / (1 - h), and must be positive."""
    _, y = _root(odds, gamma)
    found: Array = y * _reciprocal(y, gamma)
    return found


def in_balls(h: Fraction, gamma: Fraction, start: float) -> arb:
    """Return a ball that holds lambda, at the working precision: docs/error-bound.md, (29).

    The secant method moves xi from `start` until the equation is proven to change sign across a short interval.
    """
    odds, ratio = BALLS.exact(h / (1 - h)), BALLS.exact(gamma)

    def evaluate(xi: arb) -> tuple[arb, arb]:
        """Return how far the equation's left side is above its right, and lambda if this were the root."""
        y = odds * BALLS.pdf(xi) / BALLS.cdf(xi)
        return y - xi - 1 / _reciprocal(y, ratio), y * _reciprocal(y, ratio)

    xi = chosen(start)
    radius = (1 + abs(xi)) * arb(2) ** (SPARE_BITS // 2 - ctx.prec) * (1 + xi * xi).upper()
    for _ in range(ctx.prec.bit_length() + 2):
        (below, most), (above, least) = evaluate(xi - radius), evaluate(xi + radius)
        if below > 0 > above:  # the root is between the two, and lambda falls with xi
            return most.union(least)
        # A wider step gives the slope half the working digits.
        step = radius.sqrt().mid()
        xi = (xi - (below + above) / 2 * step / (evaluate(xi + step)[0] - (below + above) / 2)).mid()
    raise Undecided


def float_roots(odds: Array, gamma: Array) -> Array:
    """Return xi at the root in float64, from which `in_balls` can start."""
    return _root(odds, gamma)[0]
