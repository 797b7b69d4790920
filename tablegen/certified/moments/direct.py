"""Moments by routes that share nothing with the build, for checking it."""

from functools import cache
from math import factorial
from statistics import NormalDist

import mpmath
from flint import arb


def closed_forms(n: int) -> tuple[list[arb], arb]:
    """For n = 2 to 5: the positive means, largest first, and the variance of an extreme."""
    pi, root3 = arb.pi(), arb(3).sqrt()
    unit, angle = 1 / pi.sqrt(), (arb(1) / 3).asin() / pi
    means, square = {
        2: ([unit], arb(1)),
        3: ([unit * 3 / 2], 1 + root3 / (2 * pi)),
        4: ([unit * (3 + 6 * angle) / 2, unit * (3 - 18 * angle) / 2], 1 + root3 / pi),
        5: (
            [unit * (5 + 30 * angle) / 4, unit * (5 - 30 * angle) / 2],
            1 + 5 * root3 / (4 * pi) * (1 + 2 * (arb(1) / 4).asin() / pi),
        ),
    }[n]
    return means, square - means[0] * means[0]


def product_moment_by_quad(n: int, i: int, j: int, digits: int) -> mpmath.mpf:
    """E[X_i X_j] for i < j, by `mpmath.quad` over the joint density of X_i and the spacing X_j - X_i."""
    if i + j < n + 1:  # the mirror image starts from the steadier rank, on which the spacing hardly depends
        i, j = n + 1 - j, n + 1 - i
    a, c, b = i - 1, j - i - 1, n - j
    with mpmath.workdps(digits):
        constant = factorial(n) // (factorial(a) * factorial(c) * factorial(b))
        cdf = cache(mpmath.ncdf)

        def integrand(x: mpmath.mpf, spacing: mpmath.mpf) -> mpmath.mpf:
            y = x + spacing
            lower, upper = cdf(x), mpmath.ncdf(y)
            density = lower**a * (upper - lower) ** c * (1 - upper) ** b * mpmath.exp(-(x * x + y * y) / 2)
            return constant * x * y * density

        (x, x_spread), (y, y_spread) = _location(n, i), _location(n, j)
        spread = (y - x) / (j - i) ** 0.5 if j - i < min(i, n + 1 - j) else x_spread + y_spread
        xs = [-12, *_breaks(x, x_spread, -12, 12), 12]
        spacings = [0, *_breaks(y - x, spread, 0, 16), 16]
        return mpmath.quad(integrand, xs, spacings, method="gauss-legendre") / (2 * mpmath.pi)


def _location(n: int, rank: int) -> tuple[float, float]:
    """Rough large-sample mean and standard deviation, only to tell the quadrature where to look."""
    normal, p = NormalDist(), rank / (n + 1)
    x = normal.inv_cdf(p)
    return x, (p * (1 - p) / (n + 2)) ** 0.5 / normal.pdf(x)


def _breaks(centre: float, spread: float, low: float, high: float) -> list[float]:
    """Widening pieces: a tail may be only exponential, and must not be lost at the end of one long piece."""
    return [point for steps in (-30, -10, 0, 10, 30, 90) if low < (point := centre + steps * spread) < high]
