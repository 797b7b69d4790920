"""Other functions of the moments and of the estimators' variances."""

from numbers import Rational
from typing import Any

import numpy as np

from tablegen.enclosure import Array
from tablegen.errors import UsageError
from tablegen.estimators import linear
from tablegen.moments.floats import Moments
from tablegen.scheme import Ranks, Scheme


def product_moments(moments: Moments) -> Array:
    products: Array = moments.covariance + np.outer(moments.means, moments.means)
    return products


def correlations(moments: Moments) -> Array:
    deviations = np.array([moments.arithmetic.sqrt(variance) for variance in moments.variances])
    matrix: Array = moments.covariance / np.outer(deviations, deviations)
    np.fill_diagonal(matrix, 1)
    return matrix


def shapiro_wilk(complete: Moments) -> Array:
    """V^-1 m, scaled to unit length."""
    (weights,) = complete.over_covariance(complete.means[None, :])
    coefficients: Array = (weights - weights[::-1]) / 2 / complete.arithmetic.sqrt(weights @ weights)
    if complete.n % 2:
        coefficients[complete.n // 2] = 0
    return coefficients


def range_constants(extremes: Moments) -> Array:
    """The mean d2 and standard deviation d3 of the range, from the moments of ranks 1 and n."""
    variance, covariance = extremes.covariance[0]
    return np.array([2 * extremes.means[1], extremes.arithmetic.sqrt(2 * (variance - covariance))])


def efficiencies(scheme: Scheme, moments: Moments, method: str) -> Array:
    """Relative to the BLUE: for mu, for sigma and jointly (Ali and Chan's JE). Bias counts, as mean square error."""
    var_mu, var_sigma, cov, *_ = _summary(scheme, moments, "blue")
    if method == "dixon":
        return np.array([var_mu / dixon_variance(scheme, moments)])
    _, _, other_cov, bias_mu, bias_sigma, mse_mu, mse_sigma = _summary(scheme, moments, method)
    cross = other_cov + bias_mu * bias_sigma
    joint = (var_mu * var_sigma - cov * cov) / (mse_mu * mse_sigma - cross * cross)
    return np.array([var_mu / mse_mu, var_sigma / mse_sigma, joint])


def _summary(scheme: Scheme, moments: Moments, method: str) -> list[Any]:
    summary = linear.solve(scheme, moments, method)[-len(linear.SUMMARY) :]
    return [moments.arithmetic.exact(value) if isinstance(value, Rational) else value for value in summary]


def dixon_applies(scheme: Scheme) -> bool:
    return isinstance(scheme, Ranks) and scheme.is_window and scheme.is_symmetric


def dixon_counts(scheme: Scheme) -> Array:
    """n times the coefficients of Dixon's Winsorized mean (Ali and Chan, section 4)."""
    if not dixon_applies(scheme):
        raise UsageError("Dixon's mean needs as many values censored on the left as on the right, and none between.")
    counts = np.ones(len(scheme.ranks), dtype=int)
    counts[[0, -1]] = scheme.ranks[0]
    return counts


def dixon_variance(scheme: Scheme, moments: Moments) -> Any:
    counts = dixon_counts(scheme).astype(moments.means.dtype)
    return moments.times_covariance(counts[None, :])[0] @ counts / scheme.n**2
