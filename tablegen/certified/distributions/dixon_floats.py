"""Dixon's ratio r_jk = (X_n - X_(n-j)) / (X_n - X_(1+k)) in float64: docs/points.md.

Given X_(1+k) = a and X_n = a + v, the m = n - k - 2 values between are independent. The ratio is over c if fewer than j
of them lie in the top c v of that stretch, which is a binomial tail.
"""

import math
from functools import lru_cache

import numpy as np
from scipy.special import betainc, betaln, expit, log_ndtr

from tablegen.certified.distributions.lattice import scale_density, shift_density
from tablegen.certified.distributions.tails import FURTHEST, invert, log_mass, log_pdf, log_sum
from tablegen.core.arithmetic.arrays import Array

BITS = 48  # that the trapezoid rules aim at: a margin over the promised 1e-11, at the price of more nodes
DEPTH = 34  # nodes lighter than e^-DEPTH of the tail are left out; that is about 2^-BITS
USUAL_LOG_TAIL = -8  # a tail is first taken to be over e^-8, as tests' levels are; a smaller one is summed again
TINY_LOG_SHARE = -60  # below this the binomial tail equals its first term in float64, whose log cannot underflow


class Ratio:
    """The tails and the percentage points of one ratio for one n, by the trapezoid rule in a and log v.

    A side is 1 for the lower tail and -1 for the upper. A value c of the ratio is given by its log-odds.
    """

    def __init__(self, n: int, j: int, k: int) -> None:
        m = n - k - 2
        self.j, self.m = j, m
        across, up = shift_density(n, BITS), scale_density(n - 1, BITS)  # the nodes in a unit of a, and of log v
        # Wide enough for the mass that is left in any tail. With c near 1, all values but the top j bunch near 0.
        a = np.arange(-9 * across, (0.5 + 14 / math.sqrt(n)) * across) / across
        v = np.exp(np.arange(-40 / (m + 1) * up, math.log(math.sqrt(n) + 8.5) * up) / up)
        a, v = (each.ravel() for each in np.meshgrid(a, v))
        between = log_mass(a + v / 2, v)
        constant = math.log(math.perm(n, k + 2) / math.factorial(k) / across / up)
        weights = constant + k * log_ndtr(a) + log_pdf(a) + log_pdf(a + v) + m * between + np.log(v)
        self._nodes = np.array([weights, a, v, between])[:, (-weights).argsort()]  # the heaviest first

    def log_tail(self, odds: Array, side: int) -> tuple[Array, Array]:
        """Return the logarithm of the tail at each log-odds, and its slope there."""
        tail, slope = np.array([self._sum_nodes(y, side) for y in odds.tolist()]).reshape(-1, 2).T
        return tail, slope

    def _sum_nodes(self, odds: float, side: int, least: float = USUAL_LOG_TAIL) -> tuple[float, float]:
        """Return `log_tail` for one value. If the tail is over e^least, the lightest nodes cannot matter."""
        weights, a, v, between = self._nodes[:, : np.count_nonzero(self._nodes[0] > least - DEPTH)]
        j, m, c, rest = self.j, self.m, expit(odds), expit(-odds)
        # The logarithms of the chances that one of the m values lies below the cut b, and above it.
        b = a + rest * v
        lower = log_mass((a + b) / 2, rest * v) - between
        upper = log_mass(b + c * v / 2, c * v) - between if side > 0 else np.log(abs(np.expm1(lower)) + 1e-300)
        share = np.exp(np.minimum(upper, 0))
        if side < 0:  # fewer than j lie above the cut, and j is 1 or 2
            chance = (m - j + 1) * lower + np.log1p((j - 1) * (m - 1) * share)
        else:  # at least j do
            chance = np.where(
                upper < TINY_LOG_SHARE, j * upper + math.log(math.comb(m, j)), np.log(betainc(j, m - j + 1, share))
            )
        # The ratio's density, which gives the slope.
        density = (j - 1) * upper + (m - j) * lower - betaln(j, m - j + 1) + log_pdf(b) + np.log(v) - between
        (tail, rate), _ = log_sum(np.nan_to_num(weights + np.array([chance, density]), nan=-np.inf))
        if tail < least:
            return self._sum_nodes(odds, side, tail - 1)
        return tail, side * np.exp(rate - tail + np.log(c * rest))

    def point(self, log_tail: Array, side: int) -> tuple[Array, Array]:
        """Return the log-odds at which a tail has these logarithms, and the slope of its logarithm there."""
        found, last = np.empty((2, len(log_tail))), None
        for k in (-log_tail).argsort():  # each starts from the tangent at its neighbour
            start = -1.0
            if last is not None:  # the tangent of a concave function overshoots, so stop a little short
                start = found[0, last] + (log_tail[k] - log_tail[last]) / found[1, last] * 0.9
            start = min(max(start, -FURTHEST), FURTHEST)
            found[:, [k]] = invert(lambda y, _: self.log_tail(y, side), log_tail[[k]], np.array([start]))
            last = k
        return found[0], found[1]


ratio_of = lru_cache(16)(Ratio)
