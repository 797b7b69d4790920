"""The last step of route A: from the quadrature's integrals to every moment, by exact subtraction.

With a = i - 1, c = j - i - 1 and b = n - j,

    E[X_i X_j] = n! / (a! c! b!) T(a,c,b),      T(a,c+1,b) = T(a,c,b) - T(a+1,c,b) - T(a,c,b+1)
    E[X_i^k]   = n! / (a! b!) S_k(a,b),         S_k(a,b+1) = S_k(a,b) - S_k(a+1,b)      (here b = n - i)

`integrals.py` gives T(a,0,b) and S_k(a,0). A *layer* holds the values of one sample size, and each is made from the
layer below, of size n - 1. Within a layer, the T of one c form a *diagonal* of the matrix. The values are
fixed-point integers, in units of 2^-bits, until they are rounded to decimals at the end.
"""

from collections.abc import Collection, Iterator
from functools import cache
from itertools import accumulate
from math import comb
from typing import NamedTuple

import numpy as np
from flint import arb

from tablegen.certified.moments.bound import BOUND_BITS, moment_error
from tablegen.certified.moments.rule import Rule
from tablegen.certified.moments.symmetry import distinct_cells
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.balls import precision
from tablegen.core.arithmetic.enclosure import Enclosure


class Layer(NamedTuple):
    """The certified moments of one sample size."""

    n: int
    means: Enclosure  # ranks 1..n
    covariances: Enclosure  # the cells of `distinct_cells(n)`


def layers(rule: Rule, single: Array, double: Array, sizes: Collection[int], places: int) -> Iterator[Layer]:
    """Yield the moments of each of the sizes, in rising order, to `places` decimals.

    `single[k - 1, a]` is S_k(a,0), and `double[a, b]` is T(a,0,b) for a <= b.
    """
    singles = single[:, :1]
    doubles: list[Array] = []
    for n in range(2, max(sizes) + 1):
        singles = _next_singles(single[:, n - 1], singles)
        a = np.arange(n // 2)
        doubles = _next_doubles(n, double[a, n - 2 - a], doubles)
        if n in sizes:
            yield _certify_layer(rule, n, singles, doubles, places)


def _next_singles(last: Array, below: Array) -> Array:
    """Return S_k(a, n-1-a) for all a, from S_k(n-1, 0) and the layer below."""
    columns = accumulate(below.T[::-1], lambda right, under: under - right, initial=last)
    return np.array(list(columns)[::-1]).T


def _next_doubles(n: int, adjacent: Array, below: list[Array]) -> list[Array]:
    """Return for each c the T(a,c,b) with a + c + b = n - 2 and a <= b, from c = 0 and the layer below."""
    diagonals = [adjacent]
    for c, under in enumerate(below):
        this = diagonals[c]
        if (n - c) % 2:  # the middle of the diagonal is a pair of mirror images
            this = np.append(this, this[-1:])
        diagonals.append(under - this[1:] - this[:-1])
    return diagonals


def _certify_layer(rule: Rule, n: int, singles: Array, doubles: list[Array], places: int) -> Layer:
    """Return the means and covariances of one layer, with their proven errors.

    See "From moments to digits" in docs/error-bound.md.
    """
    means, squares = singles * objects(n * comb(n - 1, a) for a in range(n))
    # The upper means are made the exact negatives of the lower, and the mean of a median exactly 0.
    means[(n + 1) // 2 :] = -means[: n // 2][::-1]
    is_median = 2 * np.arange(1, n + 1) == n + 1
    means[is_median] = 0

    products = np.zeros((n, n), dtype=object)
    products[np.diag_indices(n)] = squares
    for c, diagonal in enumerate(doubles):
        a = np.arange(len(diagonal))
        # n! / (a! c! b!), as a factor for the diagonal times the ways to split a + b.
        products[a, a + c + 1] = diagonal * (n * (n - 1) * comb(n - 2, c) * _half_binomials(n - 2 - c))
    i, j = distinct_cells(n) - 1
    covariances = products[i, j] - ((means[i] * means[j]) >> rule.bits)

    with precision(BOUND_BITS):
        unit, error = arb(2) ** -rule.bits, moment_error(rule, n)
        covariance_error = error * (1 + 2 * max(abs(means)) * unit + error) + unit
        return Layer(
            n,
            _to_decimal_enclosure(means, error, rule.bits, places, exact=is_median),
            _to_decimal_enclosure(covariances, covariance_error, rule.bits, places),
        )


@cache
def _half_binomials(total: int) -> Array:
    """Return C(total, a) for a <= total / 2, the first half of a row of Pascal's triangle."""
    return objects(accumulate(range(total // 2), lambda ways, a: ways * (total - a) // (a + 1), initial=1))


def _to_decimal_enclosure(values: Array, error: arb, bits: int, places: int, exact: Array | bool = False) -> Enclosure:
    """Return fixed-point values rounded to decimals. That adds half a unit of error, except where `exact`."""
    units = (values * 10**places + (1 << (bits - 1))) >> bits
    last_places = _whole_upper_bound(error * 10**places + arb(1) / 2)
    return Enclosure(units, np.where(exact, 0.0, np.full(len(units), last_places)), places)


def _whole_upper_bound(ball: arb) -> float:
    """Return a whole float64 above the ball. The factor outweighs the rounding of the conversion."""
    return float(np.ceil(float(ball.upper()) * (1 + 2**-50)))
