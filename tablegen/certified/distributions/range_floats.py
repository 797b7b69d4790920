"""The range W of n normal values, and the studentized range Q = W / s, in float64: docs/points.md.

In t = log w, the log-odds of P(W <= w) are integrated once for each n, and kept as polynomials. For any q and df,

    P(Q <= q) = integral of P(W <= q e^u) p(u) du,    where p is the density of log s.
"""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from scipy.special import gammaln, log_ndtr, ndtri

from tablegen.certified.distributions.tails import LOG_ROOT_2PI, invert, log_mass, log_pdf, log_sum
from tablegen.core.arithmetic.arrays import Array

DEGREE = 13
LOWEST, HIGHEST = -40.0, 4.3  # of t; beyond these the log-odds are continued as straight lines
DEPTH = 36  # terms below e^-DEPTH of the largest are left out
AT_ONCE = 256  # values, whose nodes then stay in the processor's cache

_CHEBYSHEV = chebyshev.chebpts1(DEGREE + 1)
_TO_SERIES = np.linalg.inv(chebyshev.chebvander(_CHEBYSHEV, DEGREE))
_TO_POWERS = np.array([np.pad(chebyshev.cheb2poly(row), (0, DEGREE - k)) for k, row in enumerate(np.eye(DEGREE + 1))]).T
# The nodes in u and their weights, in steps: even near the integrand's peak, and thinning out in its long tails.
_STRETCH = np.arange(-116, 70) / 18
_NODES, _LOG_WEIGHTS = 18 * np.sinh(_STRETCH), np.log(np.cosh(_STRETCH))


def _log_below(n: int, w: Array) -> Array:
    """n f(x) (F(x + w) - F(x))^(n-1), folded about x = -w / 2."""
    curvature = 1 + (n - 1) * np.exp(np.log(w) + log_pdf(w / 2) - log_mass(np.zeros(1), w))
    step = 0.2 / np.sqrt(curvature)[:, None]
    middle, w = step * (np.arange(48) + 0.5), w[:, None]
    terms = log_pdf(middle - w / 2) + np.log1p(np.exp(-middle * w)) + (n - 1) * log_mass(middle, w)
    return log_sum(terms + np.log(n * step))[0]


def _log_above(n: int, w: Array) -> Array:
    """The density of the minimum, times the chance that another value is over w above it."""
    step = 0.27 / math.sqrt(2 * math.log(n))
    x = np.arange(-8.5, 7.5, step) - w[:, None] / 2
    above = log_ndtr(-x)
    log_share = log_ndtr(-x - w[:, None]) - above
    some = np.log(-np.expm1((n - 1) * np.log1p(-np.exp(log_share))))
    chance = np.where(log_share < -60, log_share + math.log(n - 1), some)
    return log_sum(log_pdf(x) + (n - 1) * above + chance + math.log(n * step))[0]


def rough_median(n: Any) -> Any:
    """Twice that of the maximum."""
    return 2 * ndtri(0.5 ** (1 / n))


class Range:
    """A side is 1 for the lower tail and -1 for the upper."""

    @np.errstate(all="ignore")
    def __init__(self, n: int) -> None:
        largest = float(rough_median(n)) / 2
        self.n, self.centre, self.spread = n, math.log(2 * largest), 1 / (1.5 + largest * largest)
        knots = [self.centre]
        while knots[-1] < HIGHEST:
            knots.append(knots[-1] + min(0.2 * (knots[-1] - self.centre) + 0.5 * self.spread, 0.5))
        while knots[0] > LOWEST:
            knots.insert(0, knots[0] - 0.3 * (self.centre - knots[0]) - 0.5 * self.spread)
        self._knots = np.array(knots)
        self._halves = np.diff(self._knots) / 2
        self._middles = self._knots[1:] - self._halves
        values = self._integrated(self._middles + self._halves * _CHEBYSHEV[:, None])
        self._powers = _TO_POWERS @ (_TO_SERIES @ (values - values[DEGREE // 2]))
        self._powers[0] += values[DEGREE // 2]
        # Rough slopes, with which to find an integrand's peak.
        self._grid = np.interp(np.arange(0, len(knots) - 0.99, 1 / 8), np.arange(len(knots)), knots)
        self._slopes = {side: self.log_tail(self._grid, side, True)[1] for side in (1, -1)}

    def _integrated(self, t: Array) -> Array:
        odds, is_low = np.empty(t.shape), t < self.centre
        for which, side, integral in (is_low, 1, _log_below), (~is_low, -1, _log_above):
            tail = integral(self.n, np.exp(t[which]))
            odds[which] = side * (tail - np.log1p(-np.exp(tail)))
        return odds

    def log_tail(self, t: Array, side: int, with_slope: bool) -> tuple[Array, Array]:
        inside = t.clip(self._knots[0], self._knots[-1])
        piece = self._knots[1:-1].searchsorted(inside)
        x = (inside - self._middles[piece]) / self._halves[piece]
        odds, slope = self._powers[-1].take(piece), np.zeros(t.shape)
        for row in self._powers[-2::-1]:
            if with_slope:
                slope *= x
                slope += odds
            odds *= x
            odds += row.take(piece)
        odds += (t - inside) * np.where(t < 0, self.n - 1, np.exp(2 * self._knots[-1]) / 2)
        odds *= side
        tail = np.minimum(odds, 0) - np.log1p(np.exp(-abs(odds)))
        return tail, -side * np.expm1(tail) * slope / self._halves[piece] if with_slope else slope

    def studentized(self, log_q: Array, df: Array, side: int, with_slope: bool = False) -> tuple[Array, Array]:
        """The logarithm of a tail of Q, and its slope in log q."""
        tail, slope = self.log_tail(log_q, side, with_slope)
        finite = np.flatnonzero(np.isfinite(df))
        for some in np.split(finite[df[finite].argsort()], range(AT_ONCE, len(finite), AT_ONCE)) if len(finite) else ():
            nu, shift = df[some, None], log_q[some, None]
            peak, step = (column[:, None] for column in self._peak(log_q[some], df[some], side))
            u = peak + step * _NODES
            logs = _log_density(u, nu) + _LOG_WEIGHTS
            least = logs[:, _NODES == 0] + self.log_tail(shift + peak, side, False)[0] - DEPTH
            used = (logs > least).any(axis=0)
            inner, slopes = self.log_tail(shift + u[:, used], side, with_slope)
            tail[some], shares = log_sum(logs[:, used] + inner + np.log(step) + _log_constant(nu))
            slope[some] = (shares * slopes).sum(axis=1)
        return tail, slope

    def _peak(self, log_q: Array, df: Array, side: int) -> tuple[Array, Array]:
        """About where the integrand in u is highest, and the step that its curvature and the range's own edge allow."""

        def slope(t: Array) -> Array:
            return np.interp(t, self._grid, self._slopes[side])

        # The slopes of the two factors cancel between 0 and the first round of that equation.
        first = np.log1p(np.maximum(slope(log_q) / df, -1)) / 2
        half = np.maximum(first, np.minimum(self.centre - log_q, 0) - 3) / 2
        u, half = half, abs(half)
        for _ in range(int(np.log2(1 + (half * np.sqrt(df + self.n)).max())) + 4):
            half = half / 2
            u = u + np.copysign(half, slope(log_q + u) - df * np.expm1(2 * u))
        curvature = 2 * df * np.exp(2 * u) + (slope(log_q + u - 0.01) - slope(log_q + u + 0.01)) / 0.02
        u = (self.centre - log_q).clip(u - curvature**-0.5, u + curvature**-0.5)  # towards the edge, which is sharper
        return u, 1 / np.sqrt(curvature / 0.27 + 36 / self.spread**2)

    def point(self, log_tail: Array, df: Array, side: int) -> tuple[Array, Array]:
        """log q, and the slope of the tail's logarithm there."""
        start = self.centre - side * np.sqrt(-2 * log_tail * (self.spread**2 / 2 + 0.5 / df)).clip(0, 3) / 2
        return invert(lambda y, which: self.studentized(y, df[which], side, True), log_tail, start)


range_of = lru_cache(256)(Range)


def _log_density(u: Array, df: Array) -> Array:
    """Of log s, less its value at 0."""
    exponent = u - np.expm1(2 * np.minimum(u, 300)) / 2
    if df.max() > 1000:  # then the cancellation in that would show
        v = u.clip(-0.02, 0.02)
        series = np.polynomial.polynomial.polyval(2 * v, [2 / math.factorial(k) for k in range(2, 10)])
        exponent = np.where(u == v, -v * v * series, exponent)
    density: Array = df * exponent
    return density


def _log_constant(df: Array) -> Array:
    """log p(0), for a large df by Stirling's series."""
    x = df / 2
    stirling = np.log(x) / 2 - LOG_ROOT_2PI - (1 / 12 - (1 / 360 - (1 / 1260 - 1 / (1680 * x * x)) / x / x) / x / x) / x
    return math.log(2) + np.where(x < 20, x * np.log(x) - x - gammaln(x), stirling)
