"""The rule, summed exactly in integers, for the only integrals that need quadrature:

S_k(a)   = integral of x^k F(x)^a f(x)
T(a,0,b) = integral over x < y of x y F(x)^a (1 - F(y))^b f(x) f(y)
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from flint import fmpz, fmpz_mat, fmpz_poly

from tablegen.certified.moments.rule import FixedPointGrid, Rule
from tablegen.core.arithmetic.arrays import Array, objects


def single_integrals(rule: Rule, grid: FixedPointGrid, n: int) -> Array:
    """S_1(a) and S_2(a) for a < n, as rows."""
    sign, size = _signs(rule), objects(map(fmpz, abs(grid.x)))
    sums = [
        (int(mass @ sign[-len(mass) :]), int(mass @ size[-len(mass) :]) >> rule.bits)
        for mass in islice(_powers(rule, grid), n)
    ]
    return np.array(sums, dtype=object).T


def row_blocks(n: int, jobs: int) -> list[range]:
    """The values of a, cut into tasks. T(a,0,b) = T(b,0,a), so a <= b is enough."""
    rows = n // 2
    size = -(-rows // jobs)
    return [range(a, min(a + size, rows)) for a in range(0, rows, size)]


def double_integrals(rule: Rule, grid: FixedPointGrid, n: int, rows: range) -> Array:
    """T(a,0,b) for a in `rows` and rows.start <= b <= n - 2 - rows.start."""
    sign = _signs(rule)
    columns = list(islice(_powers(rule, grid), rows.start, n - 1 - rows.start))
    # Mirrored, the masses of F^b are those of (1 - F)^b: they reach the first len(mass) nodes.
    step, width = fmpz_poly(grid.step.tolist()), len(columns[0])
    inner = [_running_integral(rule, mass * sign[-len(mass) :], step, width) for mass in columns[: len(rows)]]
    outer = fmpz_mat([[*mass[::-1], *[0] * (width - len(mass))] for mass in columns])
    product = fmpz_mat([(row * sign[:width]).tolist() for row in inner]) * outer.transpose()
    return objects(int(entry >> rule.bits) for entry in product.entries()).reshape(len(rows), -1)


def _running_integral(rule: Rule, integrand: Array, step: fmpz_poly, width: int) -> Array:
    """The sinc rule for the integral up to each of the first `width` nodes; `integrand` is on the last nodes."""
    first = len(integrand) - 1
    convolution = fmpz_poly(integrand.tolist()).mul_low(step, first + width)
    return objects(convolution[q] >> rule.bits for q in range(first, first + width))


def _powers(rule: Rule, grid: FixedPointGrid) -> Iterator[Array]:
    """mass * F^a for a = 0, 1, ..., without the leading nodes at which it has been rounded down to zero."""
    mass, cdf = objects(map(fmpz, grid.mass)), objects(map(fmpz, grid.cdf))
    while True:
        yield mass
        mass = (mass * cdf[-len(mass) :]) >> rule.bits
        mass = mass[next((p for p, value in enumerate(mass) if value), -1) :]


def _signs(rule: Rule) -> Array:
    return objects(fmpz(-1 if p < 0 else 1) for p in range(-rule.reach, rule.reach + 1))
