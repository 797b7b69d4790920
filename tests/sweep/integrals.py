"""Moments of normal order statistics in plain mpmath, by nested Gauss-Legendre sums, unlike the package's."""

from functools import cache
from math import comb, prod

import mpmath

mp = mpmath.mp.clone()
mp.dps = 48
ORDER, REACH = 40, 14  # nodes in each unit panel, and panels to either side of 0


def number(fraction):
    return mp.mpf(fraction.numerator) / fraction.denominator


@cache
def quantile(p):
    with mp.workdps(120):
        return mp.sqrt(2) * mp.erfinv(2 * number(p) - 1)


def legendre(x):
    values = [1, x]
    for k in range(1, ORDER):
        values.append(((2 * k + 1) * x * values[k] - k * values[k - 1]) / (k + 1))
    return values


@cache
def panel():
    """On (0, 1): the nodes, the weights, and for each node the weights of the integral up to it."""
    t, w = mp.gauss_quadrature(ORDER, "legendre")
    p = [legendre(x) for x in t]
    rises = [[x + 1, *(at[k + 1] - at[k - 1] for k in range(1, ORDER))] for x, at in zip(t, p, strict=True)]
    running = [[w[j] * mp.fdot(rise, p[j]) / 4 for j in range(ORDER)] for rise in rises]
    return [(x + 1) / 2 for x in t], [x / 2 for x in w], running


@cache
def grid():
    """x, the weights, f, F and 1 - F."""
    nodes, weights, _ = panel()
    x = [start + t for start in range(-REACH, REACH) for t in nodes]
    below = [*map(mp.ncdf, x)]
    return x, weights * (2 * REACH), [*map(mp.npdf, x)], below, below[::-1]


def cumulative(values):
    _, weights, running = panel()
    sums, before = [], 0
    for start in range(0, len(values), ORDER):
        some = values[start : start + ORDER]
        sums += [before + mp.fdot(row, some) for row in running]
        before += mp.fdot(weights, some)
    return sums


@cache
def powers(n, i):
    """E[X_i^k] for k = 0 to 4."""
    x, *rest = grid()
    terms = [w * f * below ** (i - 1) * above ** (n - i) for w, f, below, above in zip(*rest, strict=True)]
    sums = []
    for _ in range(5):
        sums.append(i * comb(n, i) * mp.fsum(terms))
        terms = [term * point for term, point in zip(terms, x, strict=True)]
    return sums


@cache
def chain(removals, marked):
    """The joint density of the first failures, but for its constant, integrated up to each node.

    The failure numbered `marked` is weighted by its own value.
    """
    x, _, f, _, above = grid()
    if not removals:
        return [1] * len(x)
    inner = chain(removals[:-1], marked if marked < len(removals) else 0)
    terms = zip(x, f, above, inner, strict=True)
    return cumulative([(t if marked == len(removals) else 1) * d * s ** removals[-1] * j for t, d, s, j in terms])


@cache
def failure_moment(removals, r, s):
    """E[X_r X_s] for r <= s under progressive censoring, with X_0 = 1. No removals give the ordinary ranks."""
    x, weights, f, _, above = grid()
    on_test = [len(removals) - k + sum(removals[k:]) for k in range(s)]
    terms = zip(x, f, above, chain(removals[: s - 1], r if r < s else 0), strict=True)
    values = [t ** (1 + (r == s)) * d * tail ** (on_test[-1] - 1) * j for t, d, tail, j in terms]
    return prod(on_test) * mp.fdot(weights, values)


def product(n, i, j):
    i, j = sorted((i, j))
    if i == j:
        return powers(n, i)[2]
    return product(n, n + 1 - j, n + 1 - i) if i + j > n + 1 else failure_moment((0,) * n, i, j)


def root(rising, low, high):
    """Bisection finds the place, and the secant the digits."""
    for _ in range(16):
        middle = mp.mpf(low + high) / 2
        low, high = (middle, high) if rising(middle) < 0 else (low, middle)
    return mp.findroot(rising, (low, high))
