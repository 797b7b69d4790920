"""The distribution function of Dixon's ratio r_jk in balls: docs/error-bound.md, (28).

Given X_(1+k) = a and X_(n-j) = b, the ratio is at most c if the top j values all lie below a + (b - a) / (1 - c).
"""

import math
from fractions import Fraction
from functools import lru_cache

import numpy as np
from flint import arb, arb_mat, arb_poly
from scipy.special import log_ndtr

from tablegen.certified.distributions.ball_lattice import SPARE, powers, scale_error, shift_error, shifted_cdf, up_to
from tablegen.certified.distributions.lattice import scale_density, shift_density
from tablegen.certified.distributions.tails import log_mass, log_pdf
from tablegen.core.arithmetic.arrays import objects
from tablegen.core.arithmetic.balls import BALLS, precision

ROUND = 6  # rows are padded to a multiple of this, so that more of them share a block of Taylor coefficients


class BallRatio:
    """Its values should be within 2^-bits. The weights of the nodes (a, log(b - a)) serve every c."""

    def __init__(self, n: int, j: int, k: int, bits: int) -> None:
        m, constant = n - j - k - 2, math.perm(n, j + k + 2) // (math.factorial(j) * math.factorial(k))
        across, up = shift_density(n, bits), scale_density(n - 1, bits)
        self._windows = _windows(n, j, k, across, up, bits * math.log(2), math.log(constant))
        self._j, self._bits = j, bits + 3 * max(n.bit_length(), 5)
        self._sums = lru_cache(2)(self._summed)  # nearby values of c share them
        with precision(self._bits + SPARE):
            self._cdf = shifted_cdf(across, self._bits)
            every = range(min(p.start for p in self._windows.values()), max(p.stop for p in self._windows.values()))
            a, lowest = objects(arb(p) / across for p in every), self._cdf.values(every, arb(0))
            # f(a) f(b) = f(a)^2 exp(-a d) exp(-d^2 / 2), and the middle factor is a geometric series along a.
            lower = np.exp(-a * a) * powers(lowest, k) * constant / (across * up * 2 * arb.pi())
            self._gaps, self._weights = [(arb(row) / up).exp() for row in self._windows], []
            fixed = mass = arb(0)
            for nodes, d in zip(self._windows.values(), self._gaps, strict=True):
                ours, below = slice(nodes.start - every.start, nodes.stop - every.start), self._cdf.values(nodes, d)
                factors = np.full(len(nodes), (-d / across).exp(), dtype=object)
                factors[0] = d * (-d * (a[ours.start] + d / 2)).exp()
                weights = lower[ours] * factors.cumprod() * powers(below - lowest[ours], m)
                # (F(x) - F(b))^j, by rising powers of F(x).
                moved = weights * below
                first, *rest = (-moved.sum(), weights) if j == 1 else (moved @ below, moved * -2, weights)
                fixed, mass = fixed + first, mass + first + sum(each.sum() for each in rest)
                cells = [cell for each in rest for cell in (*each, *[0] * (-len(nodes) % ROUND))]
                self._weights.append(arb_mat(1, len(cells), cells))
            error = (1 + shift_error(n, across)) * (1 + scale_error(arb(n - 1), up)) - 1
            self._constant = fixed + up_to(error) + up_to(1 + error - mass)

    def _summed(self, starts: tuple[int, ...]) -> list[arb_poly]:
        return [self._cdf.weighted(row, start, self._j) for row, start in zip(self._weights, starts, strict=True)]

    def cdf(self, c: Fraction) -> arb:
        with precision(self._bits + SPARE):
            stretch = BALLS.exact(1 / (1 - c))
            splits = map(self._cdf.split, self._windows.values(), [d * stretch for d in self._gaps])
            starts, rests = zip(*splits, strict=True)
            return sum((row(rest) for row, rest in zip(self._sums(starts), rests, strict=True)), self._constant)


def _windows(n: int, j: int, k: int, across: int, up: int, depth: float, log_constant: float) -> dict[int, range]:
    """For each node of log(b - a) that matters, the nodes of a that do."""
    far, m = math.sqrt(2 * (depth + math.log(n))), n - j - k - 2
    p = np.arange(-math.ceil(far * across), math.ceil(far * across))
    rows = np.arange(math.floor(-(depth + 5) / (m + 1) * up), math.ceil(math.log(2 * far) * up))
    a, t = p / across, rows[:, None] / up
    d = np.exp(t)
    with np.errstate(all="ignore"):
        between = m * log_mass(a + d / 2, d) if m else 0
    sizes = log_constant + k * log_ndtr(a) + log_pdf(a) + log_pdf(a + d) + between + j * log_ndtr(-a - d) + t
    used = {int(row): p[size > -depth] for row, size in zip(rows, sizes, strict=True)}
    return {row: range(int(nodes[0]), int(nodes[-1]) + 1) for row, nodes in used.items() if len(nodes)}


ball_ratio = lru_cache(4)(BallRatio)
