"""Moments by closed forms and by general-purpose quadrature. They share nothing with the build, and so can check it."""

from functools import cache
from math import factorial
from statistics import NormalDist

import mpmath
from flint import arb

# The quadrature covers |X_i| and the spacing up to these values. Wider ranges would allow more digits, and cost time.
LARGEST_VALUE = 12
LARGEST_SPACING = 16
# Each range is cut at so many standard deviations from the mean. The pieces widen outwards, because a tail may be
# only exponential, and must not be lost at the end of one long piece.
BREAKS = (-30, -10, 0, 10, 30, 90)


def closed_forms(n: int) -> tuple[list[arb], arb]:
    """Return the positive means, largest first, and the variance of an extreme, for n from 2 to 5."""
    pi, root3 = arb.pi(), arb(3).sqrt()
    unit, angle = 1 / pi.sqrt(), (arb(1) / 3).asin() / pi
    means, square = {  # the second is E[X_n^2]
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
    """Return E[X_i X_j] for i < j, by `mpmath.quad` over the joint density of X_i and the spacing X_j - X_i."""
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

        (x, x_spread), (y, y_spread) = _rough_mean_and_spread(n, i), _rough_mean_and_spread(n, j)
        # The spacing of near ranks is about a sum of j - i exponentials. Distant ranks vary almost separately.
        spread = (y - x) / (j - i) ** 0.5 if j - i < min(i, n + 1 - j) else x_spread + y_spread
        xs = _break_points(x, x_spread, -LARGEST_VALUE, LARGEST_VALUE)
        spacings = _break_points(y - x, spread, 0, LARGEST_SPACING)
        return mpmath.quad(integrand, xs, spacings, method="gauss-legendre") / (2 * mpmath.pi)


def _rough_mean_and_spread(n: int, rank: int) -> tuple[float, float]:
    """Return a rank's large-sample mean and standard deviation, which only tell the quadrature where to look."""
    normal, p = NormalDist(), rank / (n + 1)
    x = normal.inv_cdf(p)
    return x, (p * (1 - p) / (n + 2)) ** 0.5 / normal.pdf(x)


def _break_points(centre: float, spread: float, low: float, high: float) -> list[float]:
    """Return the ends of the pieces into which the range from `low` to `high` is cut."""
    points = [centre + steps * spread for steps in BREAKS]
    return [low, *(point for point in points if low < point < high), high]
