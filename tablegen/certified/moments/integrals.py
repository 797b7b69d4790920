"""The sums of route A's quadrature rule, for the only integrals that need quadrature:

    S_k(a)   = integral of x^k F(x)^a f(x)
    T(a,0,b) = integral over x < y of x y F(x)^a (1 - F(y))^b f(x) f(y)

`recurrence.py` derives every moment from these. All values are fixed-point integers, so the sums are exact, and a
shift by `rule.bits` rounds a product back to fixed point. The *mass* of a node is its weight times |x| f(x).
"""

from collections.abc import Iterator
from itertools import islice

import numpy as np
from flint import fmpz, fmpz_mat, fmpz_poly

from tablegen.certified.moments.rule import FixedPointGrid, Rule
from tablegen.core.arithmetic.arrays import Array, objects


def single_integrals(rule: Rule, grid: FixedPointGrid, n: int) -> Array:
    """Return two rows, S_1(a) and S_2(a), for a < n."""
    sign, size = _node_signs(rule), objects(map(fmpz, abs(grid.x)))
    sums = [
        (int(mass @ sign[-len(mass) :]), int(mass @ size[-len(mass) :]) >> rule.bits)
        for mass in islice(_masses_times_powers(rule, grid), n)
    ]
    return np.array(sums, dtype=object).T


def row_blocks(n: int, jobs: int) -> list[range]:
    """Return the values of a, cut into one block for each job. T(a,0,b) = T(b,0,a), so a <= b is enough."""
    rows = n // 2
    size = -(-rows // jobs)  # rounded up
    return [range(a, min(a + size, rows)) for a in range(0, rows, size)]


def double_integrals(rule: Rule, grid: FixedPointGrid, n: int, rows: range) -> Array:
    """Return T(a,0,b), with a row for each a in `rows` and a column for each b from rows.start to n - 2 - rows.start.

    The sinc rule gives the integral over x up to each node y. One matrix product then sums over y for every a and b.
    """
    sign = _node_signs(rule)
    columns = list(islice(_masses_times_powers(rule, grid), rows.start, n - 1 - rows.start))
    # Mirrored, the masses of F^b are those of (1 - F)^b: they reach the first len(mass) nodes.
    step, width = fmpz_poly(grid.step.tolist()), len(columns[0])
    inner = [_running_integral(rule, mass * sign[-len(mass) :], step, width) for mass in columns[: len(rows)]]
    outer = fmpz_mat([[*mass[::-1], *[0] * (width - len(mass))] for mass in columns])
    product = fmpz_mat([(row * sign[:width]).tolist() for row in inner]) * outer.transpose()
    return objects(int(entry >> rule.bits) for entry in product.entries()).reshape(len(rows), -1)


def _running_integral(rule: Rule, integrand: Array, step: fmpz_poly, width: int) -> Array:
    """Return the sinc rule for the integral up to each of the first `width` nodes.

    `integrand` has the values at the last nodes, and is zero before them. The rule is a convolution with the
    smoothed step, which is computed as a product of polynomials.
    """
    first = len(integrand) - 1
    convolution = fmpz_poly(integrand.tolist()).mul_low(step, first + width)
    return objects(convolution[q] >> rule.bits for q in range(first, first + width))


def _masses_times_powers(rule: Rule, grid: FixedPointGrid) -> Iterator[Array]:
    """Yield mass * F^a for a = 0, 1, ..., without the leading nodes at which it has been rounded down to zero."""
    mass, cdf = objects(map(fmpz, grid.mass)), objects(map(fmpz, grid.cdf))
    while True:
        yield mass
        mass = (mass * cdf[-len(mass) :]) >> rule.bits
        first_nonzero = next((p for p, value in enumerate(mass) if value), -1)  # one node stays if all are zero
        mass = mass[first_nonzero:]


def _node_signs(rule: Rule) -> Array:
    """Return the sign of x at each node, which the masses leave out."""
    return objects(fmpz(-1 if p < 0 else 1) for p in range(-rule.reach, rule.reach + 1))
