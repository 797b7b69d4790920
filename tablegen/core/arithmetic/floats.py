"""Arithmetic in float64. `balls.py` gives the same interface in ball arithmetic.

Formulas written against this interface serve both: their arrays hold either floats or balls.
"""

import math
from collections.abc import Iterable
from fractions import Fraction
from typing import Any

import numpy as np

from tablegen.core.arithmetic.arrays import Array

# From this x on, `log_gamma_ratio` uses Stirling's series. Below it the series is too short, and far above it the
# logarithm of a ratio so near 1 would lose digits.
STIRLING_FROM = 20
STIRLING_COEFFICIENTS = (-1 / 8, 1 / 192, -1 / 640, 17 / 14336, -31 / 18432)  # of 1 / x, 1 / x^3, ...


class Arithmetic:
    """The standard normal distribution, and the few other operations that Python's operators do not cover."""

    def ratio(self, numerator: int, denominator: int) -> Any:
        """Return the quotient of two integers as a number of this arithmetic."""
        return numerator / denominator

    def exact(self, number: int | Fraction) -> Any:
        """Return a rational as a number of this arithmetic. A float has no numerator, so it cannot enter this way."""
        return self.ratio(number.numerator, number.denominator)

    def near(self, x: Any) -> Any:
        """Return an exactly known number near x, for a formula that holds whichever number is taken."""
        return self.exact(Fraction(float(x)))

    def sqrt(self, x: Any) -> Any:
        return math.sqrt(x)

    def product(self, left: Array, right: Array) -> Array:
        """Return the product of two matrices."""
        product: Array = left @ right
        return product

    def log_gamma_ratio(self, degrees: int) -> Any:
        """Return log(Gamma(x + 1/2) / (sqrt(x) Gamma(x))) at x = degrees / 2.

        This is log c4, where c4 = E[s] / sigma for a standard deviation s with so many degrees of freedom.
        """
        x = degrees / 2
        if x < STIRLING_FROM:
            return math.log(math.gamma(x + 0.5) / math.gamma(x) / math.sqrt(x))
        return sum(c / x ** (2 * k + 1) for k, c in enumerate(STIRLING_COEFFICIENTS))

    def pdf(self, x: Any) -> Any:
        """Return the standard normal density f(x)."""
        return math.exp(-x * x / 2) / math.sqrt(2 * math.pi)

    def cdf(self, x: Any) -> Any:
        """Return the standard normal distribution function F(x)."""
        return math.erfc(-x / math.sqrt(2)) / 2

    def quantiles(self, fractions: Iterable[tuple[int, int]]) -> Array:
        """Return F^-1(p / q) for each pair (p, q). Upper quantiles come from the lower, which keeps their digits."""
        from statistics import NormalDist  # slow to import, and most look-ups do not need it

        inverse = NormalDist().inv_cdf
        return np.array([inverse(p / q) if 2 * p <= q else -inverse((q - p) / q) for p, q in fractions])


FLOATS = Arithmetic()
