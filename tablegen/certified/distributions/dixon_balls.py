"""The distribution function of Dixon's ratio r_jk in balls: docs/error-bound.md, (28).

Given X_(1+k) = a and X_(n-j) = b, the ratio is at most c if the top j values all lie below x = a + d / (1 - c), where d
= b - a. That chance is summed over a lattice. It has `across` nodes in a unit of a, and `up` in a unit of log d; a
*row* is the nodes with one d. f and F are the normal density and distribution function.
"""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import arb, arb_mat, arb_poly
from scipy.special import log_ndtr

from tablegen.certified.distributions.ball_lattice import (
    EXTRA_BITS,
    powers,
    scale_error,
    shift_error,
    shifted_cdf,
    up_to,
)
from tablegen.certified.distributions.lattice import scale_density, shift_density
from tablegen.certified.distributions.tails import log_mass, log_pdf
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.balls import BALLS, precision

ROW_MULTIPLE = 6  # rows are padded to a multiple of this, so that more of them share a block of Taylor coefficients


class BallRatio:
    """The distribution function for one n and one ratio, in balls whose radius should be about 2^-bits.

    The weights of the nodes are computed once, and serve every c.
    """

    def __init__(self, n: int, j: int, k: int, bits: int) -> None:
        m = n - j - k - 2  # the values between a and b
        constant = math.perm(n, j + k + 2) // (math.factorial(j) * math.factorial(k))
        across, up = shift_density(n, bits), scale_density(n - 1, bits)
        self._windows = _choose_nodes(n, j, k, across, up, bits * math.log(2), math.log(constant))
        self._j, self._bits = j, bits + 3 * max(n.bit_length(), 5)
        self._sums = lru_cache(2)(self._sum_rows)  # nearby values of c share them
        with precision(self._bits + EXTRA_BITS):
            self._cdf = shifted_cdf(across, self._bits)
            every = range(min(p.start for p in self._windows.values()), max(p.stop for p in self._windows.values()))
            a, lowest = objects(arb(p) / across for p in every), self._cdf.values(every, arb(0))
            # f(a) f(b) = f(a)^2 exp(-a d) exp(-d^2 / 2), and the middle factor is a geometric series along a.
            lower = np.exp(-a * a) * powers(lowest, k) * constant / (across * up * 2 * arb.pi())
            self._gaps, self._weights = [(arb(row) / up).exp() for row in self._windows], []
            fixed = mass = arb(0)
            for nodes, d in zip(self._windows.values(), self._gaps, strict=True):
                ours = slice(nodes.start - every.start, nodes.stop - every.start)
                below = self._cdf.values(nodes, d)  # F(b)
                factors = np.full(len(nodes), (-d / across).exp(), dtype=object)
                factors[0] = d * (-d * (a[ours.start] + d / 2)).exp()
                weights = lower[ours] * factors.cumprod() * powers(below - lowest[ours], m)
                first, rest = _expand_top(weights, below, j)
                fixed = fixed + first  # the part of the sum that does not depend on c
                mass = mass + first + sum(each.sum() for each in rest)  # the sum with F(x) = 1, for the shortfall
                cells = [cell for each in rest for cell in (*each, *[0] * (-len(nodes) % ROW_MULTIPLE))]
                self._weights.append(arb_mat(1, len(cells), cells))
            error = (1 + shift_error(n, across)) * (1 + scale_error(arb(n - 1), up)) - 1
            self._constant = fixed + up_to(error) + up_to(1 + error - mass)

    def _sum_rows(self, starts: tuple[int, ...]) -> list[arb_poly]:
        """Return each row's sum, as a polynomial in the distance of x from the nearest node."""
        return [self._cdf.weighted(row, start, self._j) for row, start in zip(self._weights, starts, strict=True)]

    def cdf(self, c: Fraction) -> arb:
        """Return P(r_jk <= c)."""
        with precision(self._bits + EXTRA_BITS):
            stretch = BALLS.exact(1 / (1 - c))
            splits = map(self._cdf.split, self._windows.values(), [d * stretch for d in self._gaps])
            starts, rests = zip(*splits, strict=True)
            return sum((row(rest) for row, rest in zip(self._sums(starts), rests, strict=True)), self._constant)


def _expand_top(weights: Array, below: Array, j: int) -> tuple[arb, list[Array]]:
    """Expand the weighted sum of (F(x) - F(b))^j, where `below` is F(b) at each node.

    Return its constant term, and the nodes' weights for F(x) and, if j is 2, for F(x)^2.
    """
    moved = weights * below
    if j == 1:
        return -moved.sum(), [weights]
    return moved @ below, [moved * -2, weights]


def _choose_nodes(n: int, j: int, k: int, across: int, up: int, depth: float, log_constant: float) -> dict[int, range]:
    """Return for each row the nodes of a whose weight is over e^-depth. A row with none is left out."""
    far, m = math.sqrt(2 * (depth + math.log(n))), n - j - k - 2
    p = np.arange(-math.ceil(far * across), math.ceil(far * across))
    rows = np.arange(math.floor(-(depth + 5) / (m + 1) * up), math.ceil(math.log(2 * far) * up))
    a, t = p / across, rows[:, None] / up
    d = np.exp(t)
    with np.errstate(all="ignore"):
        between = m * log_mass(a + d / 2, d) if m else 0
    log_weights = log_constant + k * log_ndtr(a) + log_pdf(a) + log_pdf(a + d) + between + j * log_ndtr(-a - d) + t
    used = {int(row): p[row_weights > -depth] for row, row_weights in zip(rows, log_weights, strict=True)}
    return {row: range(int(nodes[0]), int(nodes[-1]) + 1) for row, nodes in used.items() if len(nodes)}


ball_ratio = lru_cache(4)(BallRatio)
