"""Arithmetic in float64. `balls.py` gives the same interface in ball arithmetic.

Formulas written against this interface serve both: their arrays hold either floats or balls.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from tablegen.core.arithmetic.arrays import Array


class Arithmetic:
    """The standard normal distribution, and the few other operations that operators do not cover."""

    def ratio(self, numerator: int, denominator: int) -> Any:
        return numerator / denominator

    def exact(self, number: int | Fraction) -> Any:
        """As a number of this arithmetic. A float has no numerator, and so cannot come in by this way."""
        return self.ratio(number.numerator, number.denominator)

    def near(self, x: Any) -> Any:
        """An exactly known number near x, for a formula that holds whichever is taken."""
        return self.exact(Fraction(float(x)))

    def sqrt(self, x: Any) -> Any:
        return math.sqrt(x)

    def product(self, left: Array, right: Array) -> Array:
        """Of two matrices."""
        product: Array = left @ right
        return product

    def log_gamma_ratio(self, degrees: int) -> Any:
        """log(Gamma(x + 1/2) / (sqrt(x) Gamma(x))) at x = degrees / 2. Stirling's series spares a difference."""
        if (x := degrees / 2) < 20:
            return math.log(math.gamma(x + 0.5) / math.gamma(x) / math.sqrt(x))
        return sum(c / x ** (2 * k + 1) for k, c in enumerate((-1 / 8, 1 / 192, -1 / 640, 17 / 14336, -31 / 18432)))

    def pdf(self, x: Any) -> Any:
        return math.exp(-x * x / 2) / math.sqrt(2 * math.pi)

    def cdf(self, x: Any) -> Any:
        return math.erfc(-x / math.sqrt(2)) / 2

    def quantiles(self, fractions: Iterable[tuple[int, int]]) -> Array:
        """F^-1(p / q) for each (p, q)."""
        from statistics import NormalDist  # slow to import, and most look-ups do not need it

        inverse = NormalDist().inv_cdf
        return np.array([inverse(p / q) if 2 * p <= q else -inverse((q - p) / q) for p, q in fractions])


FLOATS = Arithmetic()
