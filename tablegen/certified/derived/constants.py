"""Other functions of the moments and of the estimators' variances."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tablegen.certified.derived import linear
from tablegen.certified.moments.base import Cells, Moments
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.scheme import Ranks, Scheme
from tablegen.errors import UsageError


def product_moments(moments: Moments, cells: Cells) -> Array:
    products: Array = cells.covariances + moments.means[cells.i] * moments.means[cells.j]
    return products


def correlations(moments: Moments, cells: Cells) -> Array:
    deviations = np.sqrt(moments.variances)
    return np.where(cells.i == cells.j, 1, cells.covariances / (deviations[cells.i] * deviations[cells.j]))


def shapiro_wilk(complete: Moments) -> Array:
    """V^-1 m, scaled to unit length."""
    (weights,) = complete.over_covariance(complete.means[None, :])
    coefficients: Array = (weights - weights[::-1]) / 2 / complete.arithmetic.sqrt(weights @ weights)
    if complete.n % 2:
        coefficients[complete.n // 2] = 0
    return coefficients


def range_constants(moments: Moments) -> Array:
    """The mean d2 and standard deviation d3 of the range, from moments that begin with rank 1 and end with rank n."""
    if moments.n == 1:
        return np.array([0, 0])
    variance, covariance = moments.covariance[0, [0, -1]]
    return np.array([2 * moments.means[-1], moments.arithmetic.sqrt(2 * (variance - covariance))])


def efficiencies(scheme: Scheme, moments: Moments, methods: Sequence[str]) -> Array:
    """Relative to the BLUE: for mu, for sigma and jointly (Ali and Chan's JE). Bias counts, as mean square error.

    The methods' ratios follow one another. Dixon's mean has only the first.
    """
    best = _precision(scheme, moments, "blue")
    own = (
        np.array([dixon_variance(scheme, moments)]) if method == "dixon" else _precision(scheme, moments, method)
        for method in methods
    )
    return np.concatenate([best[: len(errors)] / errors for errors in own])


def _precision(scheme: Scheme, moments: Moments, method: str) -> Array:
    """The mean square errors of mu and of sigma, and the determinant of their matrix.

    Far from the data the two are almost collinear, so the matrix is that for mu + origin sigma, with the same
    determinant.
    """
    weights, errors, origin = linear.equations(scheme, moments, method)
    if method != "blue":
        rows = errors @ weights
        bias = rows @ moments.means - np.array([origin, 1]) if method == "ban-quantile" else np.zeros(2, rows.dtype)
        errors = moments.times_covariance(rows) @ rows.T + np.outer(bias, bias)
    (a, b), (c, d) = errors
    return np.array([a - origin * (b + c - origin * d), d, a * d - b * c])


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
