"""A percentage point, correctly rounded, with no root in balls: docs/error-bound.md, (30)."""

import math
from collections.abc import Callable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction

from flint import arb

from tablegen.certified.distributions.lattice import GUARD_BITS, bits_for_point
from tablegen.core.arithmetic.balls import BALLS, precision
from tablegen.core.arithmetic.enclosure import Undecided
from tablegen.core.arithmetic.proving import unproven


def rounded_point(
    cdf: Callable[[Fraction, int], arb], p: Fraction, guess: Fraction, log_density: float, decimals: int
) -> Decimal:
    """`cdf(x, bits)` rises. If p lies between its values at two neighbouring rounding boundaries, so does the point."""
    unit, density = Fraction(1, 10**decimals), Fraction(math.exp(log_density))
    for guard in GUARD_BITS:
        bits = bits_for_point(p, log_density, decimals, guard)
        excess = arb(1)
        with precision(bits + 20), suppress(Undecided):
            for _ in range(4 + bits // 20):  # each round of Newton's method gains the digits of the density
                units = round(guess / unit)
                for side in -1, 1:
                    boundary = (units + Fraction(side, 2)) * unit
                    if not (excess := cdf(boundary, bits) - BALLS.exact(p)) * side > 0:
                        break
                else:
                    return Decimal(f"{units}e-{decimals}")
                if not excess * side < 0:
                    break
                mantissa, exponent = map(int, excess.mid().man_exp())
                guess = boundary - mantissa * Fraction(2) ** exponent / density
    raise unproven(bool(abs(excess) < arb(2) ** (guard // 2 - bits)), decimals)
