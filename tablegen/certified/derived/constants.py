"""Short formulas in the moments: correlations, the Shapiro-Wilk coefficients, the range, and efficiencies.

m and V are the means and the covariance matrix of the observed order statistics. Dixon's mean is the Winsorized mean
of a symmetrically censored sample, in which each censored value is replaced by the nearest observed one.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from tablegen.certified.derived import linear
from tablegen.certified.moments.base import Cells, Moments
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.scheme import Ranks, Scheme
from tablegen.errors import UsageError


def product_moments(moments: Moments, cells: Cells) -> Array:
    """Return E[X_i X_j] for the cells."""
    products: Array = cells.covariances + moments.means[cells.i] * moments.means[cells.j]
    return products


def correlations(moments: Moments, cells: Cells) -> Array:
    """Return the correlation of X_i and X_j for the cells. It is exactly 1 where i = j."""
    deviations = np.sqrt(moments.variances)
    return np.where(cells.i == cells.j, 1, cells.covariances / (deviations[cells.i] * deviations[cells.j]))


def shapiro_wilk(complete: Moments) -> Array:
    """Return the Shapiro-Wilk coefficients of a complete sample: V^-1 m, scaled to unit length."""
    (weights,) = complete.over_covariance(complete.means[None, :])
    # The true weights are antisymmetric. Averaging with their mirror image makes the computed ones so too.
    coefficients: Array = (weights - weights[::-1]) / 2 / complete.arithmetic.sqrt(weights @ weights)
    if complete.n % 2:
        coefficients[complete.n // 2] = 0
    return coefficients


def range_constants(moments: Moments) -> Array:
    """Return the range's mean d2 and standard deviation d3. The moments must begin with rank 1 and end with rank n."""
    if moments.n == 1:
        return np.array([0, 0])
    variance, covariance = moments.covariance[0, [0, -1]]
    return np.array([2 * moments.means[-1], moments.arithmetic.sqrt(2 * (variance - covariance))])


def efficiencies(scheme: Scheme, moments: Moments, methods: Sequence[str]) -> Array:
    """Return each method's efficiencies relative to the BLUE, one method after another in a flat array.

    A method has three: for mu, for sigma, and for both jointly (Ali and Chan's JE). Dixon's mean has only the first.
    They are ratios of mean square errors, so bias counts.
    """
    best = _mean_square_errors(scheme, moments, "blue")
    own = (
        np.array([dixon_variance(scheme, moments)])
        if method == "dixon"
        else _mean_square_errors(scheme, moments, method)
        for method in methods
    )
    return np.concatenate([best[: len(errors)] / errors for errors in own])


def _mean_square_errors(scheme: Scheme, moments: Moments, method: str) -> Array:
    """Return the mean square errors of a method's mu and sigma, and the determinant of their matrix.

    Far from the data the two estimates are almost collinear. So the matrix is formed for mu + origin sigma and
    sigma, which has the same determinant, and the error of mu is recovered from it.
    """
    weights, errors, origin = linear.equations(scheme, moments, method)
    if method != "blue":  # for the BLUE, (S A)^-1 is already the covariance matrix
        rows = errors @ weights
        bias = rows @ moments.means - np.array([origin, 1]) if method == "ban-quantile" else np.zeros(2, rows.dtype)
        errors = moments.times_covariance(rows) @ rows.T + np.outer(bias, bias)
    (a, b), (c, d) = errors
    return np.array([a - origin * (b + c - origin * d), d, a * d - b * c])


def dixon_applies(scheme: Scheme) -> bool:
    """Return whether Dixon's mean exists: as many values are censored at each end, and none between."""
    return isinstance(scheme, Ranks) and scheme.is_window and scheme.is_symmetric


def dixon_counts(scheme: Scheme) -> Array:
    """Return n times the coefficients of Dixon's mean (Ali and Chan, section 4)."""
    if not dixon_applies(scheme):
        raise UsageError("Dixon's mean needs as many values censored on the left as on the right, and none between.")
    counts = np.ones(len(scheme.ranks), dtype=int)
    counts[[0, -1]] = scheme.ranks[0]
    return counts


def dixon_variance(scheme: Scheme, moments: Moments) -> Any:
    """Return the variance of Dixon's mean, in units of sigma^2."""
    counts = dixon_counts(scheme).astype(moments.means.dtype)
    return moments.times_covariance(counts[None, :])[0] @ counts / scheme.n**2
