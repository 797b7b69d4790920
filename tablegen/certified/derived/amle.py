"""The parts of the approximate maximum-likelihood estimator (AMLE) that depend on the scheme alone.

The AMLE replaces the log-likelihood of each gap of unseen units by a quadratic, so that the estimates have a closed
form. An *end* is a standardised observation z that borders a gap. Sections and equations are those of Balakrishnan,
Gupta and Panchapakesan (1991), whose letters the code keeps.
"""

from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from tablegen.certified.moments.base import Moments
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.arithmetic.floats import Arithmetic
from tablegen.core.inputs.scheme import Ranks, Scheme
from tablegen.errors import UsageError

# Up to so many ends, their rows of the covariance matrix are computed. Among many ranks, a few rows are less work than
# the product terms of all the ranks.
FEW_ENDS = 12


class Expansion(NamedTuple):
    """The unseen units' log-likelihood is about sum(slope z - curvature z^2 / 2) - sum(pull (z' - z)^2) / 2."""

    ends: Array  # the indices of the observations z that border a gap
    slope: Array
    curvature: Array
    pull: Array  # between each end z and the next z'; 0 if no gap parts them


def fixed_ranks(scheme: Scheme) -> Ranks:
    """Return the scheme, if it has fixed ranks. The AMLE does not exist for progressive censoring."""
    if not isinstance(scheme, Ranks):
        raise UsageError("The method amle needs fixed ranks, and progressive removals give none; use another.")
    return scheme


def expansion(scheme: Ranks, normal: Arithmetic, dtype: Any = float) -> Expansion:
    """Expand log(F(b) - F(a)) for each gap (a, b) to second order about the quantiles of i / (n + 1): section 4."""
    gaps, n = scheme.gaps(), scheme.n
    ends = sorted({end for gap in gaps for end in (gap.lower, gap.upper) if end is not None})
    xi = normal.quantiles((scheme.ranks[end], n + 1) for end in ends)
    place = {end: k for k, end in enumerate(ends)}
    slope, curvature, pull = np.zeros((3, len(ends)), dtype)
    for lower, upper, size in gaps:
        mass = normal.ratio(size + 1, n + 1)
        a, k2 = (0, 0) if lower is None else (xi[place[lower]], normal.pdf(xi[place[lower]]) / mass)
        b, k1 = (0, 0) if upper is None else (xi[place[upper]], normal.pdf(xi[place[upper]]) / mass)
        gamma1, gamma2, delta1 = k1 * k2, k1 * (k1 + b), k2 * (k2 - a)  # (4.13), (4.14), (4.16)
        gamma0, delta0 = gamma2 * b - gamma1 * a + k1, gamma1 * b - delta1 * a + k2  # (4.15), (4.18)
        if upper is not None:
            slope[place[upper]] += size * gamma0
            curvature[place[upper]] += size * (gamma2 - gamma1)
        if lower is not None:
            slope[place[lower]] -= size * delta0
            curvature[place[lower]] += size * (delta1 - gamma1)
            pull[place[lower]] = size * gamma1
    return Expansion(np.array(ends, dtype=int), slope, curvature, pull[:-1])


def information(scheme: Ranks, moments: Moments) -> Array:
    """Return m, m V1 and m V2 of (5.4) to (5.6): the information for (mu, mu), (mu, sigma) and (sigma, sigma)."""
    means, squares = moments.means, moments.variances + moments.means * moments.means
    ends, slope, curvature, pull = expansion(scheme, moments.arithmetic, means.dtype)
    z, z2 = means[ends], squares[ends]  # E[z] and E[z^2]
    gap_squares = 0  # the sum of pull E[(z' - z)^2]
    if not scheme.is_window:
        gap_squares = pull @ (z2[:-1] + z2[1:] - 2 * _neighbour_products(moments, ends))
    return np.array(
        [
            len(means) + curvature.sum(),
            0 if scheme.is_symmetric else 2 * (means.sum() + (curvature * z).sum()) - slope.sum(),
            3 * (squares.sum() + (curvature * z2).sum() + gap_squares) - 2 * (slope * z).sum() - len(means),
        ],
        dtype=means.dtype,
    )


def _neighbour_products(moments: Moments, ends: Array) -> Array:
    """Return E[z z'] for each end z and the next end z'."""
    if len(ends) > FEW_ENDS:
        low, high = moments.product_terms()
        return np.array((low[ends[:-1]] * high[ends[1:]]).sum(axis=1))
    picked = (ends[:-1, None] == np.arange(len(moments.means))).astype(int).astype(moments.means.dtype)
    covariances = moments.times_covariance(picked)[np.arange(len(picked)), ends[1:]]
    return np.array(covariances + moments.means[ends[:-1]] * moments.means[ends[1:]])


def variances(scheme: Ranks, moments: Moments) -> Array:
    """Return the approximate variances of mu and of sigma, and their covariance: (5.7) to (5.9)."""
    if len(scheme.ranks) == scheme.n:  # these are rational, and no enclosure decides a tie
        return np.array([Fraction(1, scheme.n), Fraction(1, 2 * scheme.n), 0])
    mu_mu, mu_sigma, sigma_sigma = information(scheme, moments)
    found: Array = np.array([sigma_sigma, mu_mu, -mu_sigma]) / (mu_mu * sigma_sigma - mu_sigma * mu_sigma)
    return found
