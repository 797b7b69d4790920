"""The censored normal log-likelihood, and whether it has a maximum.

Derivatives are taken in (eta, tau), which move each standardised value z to tau z - eta. In these parameters the
log-likelihood is concave; at the point of evaluation they are (0, 1).
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.special import erfcx, log_ndtr

from tablegen.core.arithmetic.arrays import Array
from tablegen.fitting.estimators.statistics import Numeric, Statistics

FAR_TAIL = 1e4  # the z from which the hazard's slope is nearer to its limit 1 than its formula can be computed
NARROW_NODES = 8  # of the Gauss-Legendre rule for a narrow interval, over which the density changes little

# The rule on the interval from -1/2 to 1/2.
_NODES, _WEIGHTS = (column[:, None] / 2 for column in np.polynomial.legendre.leggauss(NARROW_NODES))


class Local(NamedTuple):
    """The log-likelihood at one point up to a constant, its gradient, and the observed information, in (eta, tau)."""

    value: Numeric
    eta: Numeric
    tau: Numeric
    eta_eta: Numeric
    eta_tau: Numeric
    tau_tau: Numeric


def hazard(z: Numeric) -> Numeric:
    """Return the standard normal's hazard f(z) / (1 - F(z)), which stays accurate far into both tails."""
    return math.sqrt(2 / math.pi) / erfcx(z * math.sqrt(0.5))


def hazard_slope(z: Numeric, h: Numeric) -> Numeric:
    """Return the derivative h (h - z) of the hazard h at z."""
    return np.where(z < FAR_TAIL, h * (h - z), 1.0)


def log_likelihood(data: Statistics, mu: Numeric, sigma: Numeric) -> Local:
    """Return the log-likelihood and its derivatives at (mu, sigma).

    These are Harter and Moore's (2.2) to (2.4), with the gaps of Balakrishnan, Gupta and Panchapakesan's (3.2).
    """
    k, offset = data.observed, (data.mean - mu) / sigma
    squares = data.squares / sigma / sigma + k * offset * offset
    total = [-k * np.log(sigma) - squares / 2, k * offset, k - squares, k, -k * offset, k + squares]
    for terms, size in censored_terms(data, mu, sigma):
        total = [exact + censored for exact, censored in zip(total, (terms * size).sum(axis=1), strict=True)]
    return Local(*total)


def censored_terms(data: Statistics, mu: Numeric, sigma: Numeric) -> Iterator[tuple[Array, Array]]:
    """Yield the six fields of `Local` for one unit at each limit, with the numbers of units; then for intervals."""
    limit, side, size = data.beyond
    if len(size):
        z = (limit - mu) / sigma
        u = side * z
        h = hazard(u)
        slope = hazard_slope(u, h)
        yield np.array([log_ndtr(-u), side * h, -u * h, slope, -slope * z, slope * z * z]), size

    lower, upper, width, size = data.between
    if len(size):
        a, b, w = (lower - mu) / sigma, (upper - mu) / sigma, width / sigma
        terms = np.empty((len(Local._fields), *a.shape))
        narrow = w * (1 + abs(a + b) / 2) < 1  # the log density changes by less than about 1 across the interval
        terms[:, narrow] = _narrow_interval_terms(a[narrow], w[narrow])
        terms[:, ~narrow] = _wide_interval_terms(a[~narrow], b[~narrow], w[~narrow])
        terms[0] -= np.log(sigma)
        yield terms, size


def _wide_interval_terms(a: Array, b: Array, width: Array) -> list[Array]:
    """Return the terms of log(mean density from a to b), from the densities at the ends over the probability."""
    flip = np.where(a + b < 0, -1, 1)  # so that the probability is a difference of upper tails
    a, b = np.minimum(flip * a, flip * b), np.maximum(flip * a, flip * b)
    log_tail = log_ndtr(-a)
    log_ratio = log_ndtr(-b) - log_tail
    share = -np.expm1(log_ratio)
    at_a, at_b = hazard(a) / share, hazard(b) * np.exp(log_ratio) / share
    eta, tau = at_a - at_b, at_b * b - at_a * a
    return [
        log_tail + np.log(share / width * math.sqrt(2 * math.pi)),
        flip * eta,
        tau,
        eta * eta + tau,
        flip * (eta * tau + at_a * a * a - at_b * b * b),
        tau * tau + at_b * b * b * b - at_a * a * a * a,
    ]


def _narrow_interval_terms(a: Array, width: Array) -> list[Array]:
    """Return the same where those differences would cancel, by averaging an exact value's terms over the interval."""
    centre, step = a + width / 2, width * _NODES
    z, weights = centre + step, _WEIGHTS * np.exp(-step * (centre + step / 2))
    mass = weights.sum(axis=0)
    weights /= mass
    first, second = (weights * z).sum(axis=0), (weights * z * z).sum(axis=0)
    linear, square = z - first, z * z - second
    return [
        np.log(mass) - centre * centre / 2,
        first,
        1 - second,
        1 - (weights * linear * linear).sum(axis=0),
        (weights * linear * square).sum(axis=0) - first,
        1 + second - (weights * square * square).sum(axis=0),
    ]


def obstacles(data: Statistics, mu: float | None = None, sigma: float | None = None) -> dict[str, Numeric]:
    """Return each reason why the likelihood may have no maximum, and whether it holds, for each sample.

    `mu` or `sigma` is given if it is known.
    """
    low, high = data.extremes()
    is_all_censored: Numeric = np.equal(data.observed, 0)
    found = {}
    if mu is None:
        found["every value is censored, all on the same side"] = is_all_censored & (np.isinf(low) | np.isinf(high))
    if sigma is not None:
        return found

    # If one number agrees with every unit, the likelihood rises as sigma falls to 0.
    floor: Numeric = np.where(is_all_censored, low, np.maximum(low, data.mean))
    ceiling: Numeric = np.where(is_all_censored, high, np.minimum(high, data.mean))
    is_point = (data.squares == 0) & (floor <= ceiling if mu is None else (floor <= mu) & (mu <= ceiling))
    found["the exact values are all equal, and no censored one is known to differ from them"] = (
        is_point & ~is_all_censored
    )
    found["every value is censored, and they could all be the same number"] = is_point & is_all_censored
    if is_all_censored.any() and not len(data.between.size):
        # Pass-or-fail data have no maximum unless the units above their limits have the lower limits on average.
        limit, side, size = data.beyond
        if mu is None:
            above, below = size * (side > 0), size * (side < 0)
            excess = (limit * (above * below.sum(axis=0) - below * above.sum(axis=0))).sum(axis=0)
        else:
            excess = (size * side * (limit - mu)).sum(axis=0)
        found["every value is censored, and a wider spread always fits the limits better"] = is_all_censored & (
            excess >= 0
        )
    return found
