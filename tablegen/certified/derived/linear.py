"""Linear estimators of mu and sigma from Type-II censored samples.

With m and V the means and covariances of the observed order statistics and A = [1 m], every method is two rows of
weights S, followed by the same solve:

    coefficients C = (S A)^-1 S,        covariance of the estimates = C V C'

The methods are the best linear unbiased estimator (blue), Gupta's least squares (gupta), and Ali and Chan's two best
asymptotically normal estimators (ban and ban-quantile). The last puts normal quantiles in the place of m, and so is
the only one that is biased. Variances and biases are those of a standard normal sample.
"""

from fractions import Fraction
from typing import Any

import numpy as np

from tablegen.certified.moments.base import Moments
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.arithmetic.floats import Arithmetic
from tablegen.core.inputs.scheme import Progressive, Ranks, Scheme

METHODS = ("blue", "ban", "ban-quantile", "gupta")
PARAMETERS = ("mu", "sigma")

# A solution is one flat array: the k coefficients of mu, the k of sigma, and then these.
SUMMARY = ("var_mu", "var_sigma", "cov", "bias_mu", "bias_sigma", "mse_mu", "mse_sigma")
ODD = ("cov", "bias_mu")  # reflection about the median negates these, and the coefficients of sigma


def equations(scheme: Scheme, moments: Moments, method: str) -> tuple[Array, Array, Any]:
    """Return S, (S A)^-1, and the origin from which m is measured in A.

    Because of that origin, the two rows of (S A)^-1 S estimate mu + origin sigma, and sigma.
    """
    arithmetic = moments.arithmetic
    points = arithmetic.quantiles(scheme.uniform_means()) if method == "ban-quantile" else moments.means
    # Measuring from a point in their midst keeps the solve well conditioned when the points are close together.
    origin = arithmetic.near(points[len(points) // 2])
    design = np.array([np.ones_like(points), points - origin])

    if method == "blue":  # Lloyd's estimator; Balakrishnan, Gupta and Panchapakesan (2.2), (2.3)
        weights = moments.over_covariance(design)
    elif method == "gupta":  # ordinary least squares
        weights = design
    else:  # Ali and Chan, Theorems 1 and 2
        weights = score_slopes(scheme, points, arithmetic)

    (a, b), (c, d) = weights @ design.T
    return weights, np.array([[d, -b], [-c, a]]) / (a * d - b * c), origin


def solve(scheme: Scheme, moments: Moments, method: str) -> Array:
    """Return a method's solution for the scheme, with both parameters unknown. Its layout is given at `SUMMARY`."""
    is_biased = method == "ban-quantile"
    weights, inverse, origin = equations(scheme, moments, method)
    coefficients = np.array([inverse[0] - origin * inverse[1], inverse[1]]) @ weights
    (var_mu, cov), (_, var_sigma) = moments.times_covariance(coefficients) @ coefficients.T
    bias_mu, bias_sigma = coefficients @ moments.means - (0, 1) if is_biased else (0, 0)
    summary = {"var_mu": var_mu, "var_sigma": var_sigma, "cov": cov, "bias_mu": bias_mu, "bias_sigma": bias_sigma}
    _set_exact_values(scheme, method, coefficients, summary)
    summary["mse_mu"] = summary["var_mu"] + summary["bias_mu"] * summary["bias_mu"]
    summary["mse_sigma"] = summary["var_sigma"] + bias_sigma * bias_sigma
    return np.append(coefficients, np.array([summary[name] for name in SUMMARY], dtype=coefficients.dtype))


def solve_for_one(scheme: Scheme, moments: Moments, method: str, known: str) -> Array:
    """Return a method's solution for one parameter, when the other is `known` (Ali and Chan, section 4).

    One row of S is then enough: S (x - mu - sigma m) = 0. The known parameter has zeros in the solution. One more
    value is appended, the coefficient of the known parameter in the estimate of the other.
    """
    is_biased = method == "ban-quantile"
    name = "sigma" if known == "mu" else "mu"
    free = PARAMETERS.index(name)  # the row of the parameter that is estimated
    points = moments.arithmetic.quantiles(scheme.uniform_means()) if is_biased else moments.means
    design = np.array([np.ones_like(points), points])
    if method == "blue":
        (weights,) = moments.over_covariance(design[[free]])
    elif method == "gupta":
        weights = design[free]
    else:
        weights = score_slopes(scheme, points, moments.arithmetic)[free]
    row = weights / (weights @ design[free] + moments.arithmetic.exact(0))  # whole numbers would divide to a float
    (variance,) = moments.times_covariance(row[None]) @ row
    offset = -(row @ design[1 - free])
    bias = row @ (moments.means - points) if is_biased else 0

    # Values that are known to be rational are set as such, as in `_set_exact_values`.
    k = len(row)
    if scheme.is_symmetric:
        offset = 0
        if name == "mu":
            bias = 0
    if name == "mu" and (k in (1, scheme.n) or method == "gupta" or (k == 2 and scheme.is_symmetric)):
        row[:] = Fraction(1, k)
        if k == scheme.n:
            variance = Fraction(1, k)

    summary = {f"var_{name}": variance, f"bias_{name}": bias, f"mse_{name}": variance + bias * bias}
    zeros = [0] * k
    coefficients = [*row, *zeros] if name == "mu" else [*zeros, *row]
    return np.array([*coefficients, *(summary.get(key, 0) for key in SUMMARY), offset], dtype=row.dtype)


def score_slopes(scheme: Scheme, y: Array, normal: Arithmetic) -> Array:
    """Return the derivatives of the scores L1 and L2 (Ali and Chan, 2.3) with respect to each observation, at y.

    An observation adds y to L1 and y^2 - 1 to L2. A unit unseen between a and b adds the means of those over (a, b).
    """
    slopes = np.array([np.ones_like(y), 2 * y])
    for lower, upper, size in scheme.gaps():
        a, f_a = (0, 0) if lower is None else (y[lower], normal.pdf(y[lower]))
        b, f_b = (0, 0) if upper is None else (y[upper], normal.pdf(y[upper]))
        if upper is None:
            mass = normal.cdf(-a)
        elif lower is None:
            mass = normal.cdf(b)
        elif a > 0:  # a difference of two small tails keeps its digits
            mass = normal.cdf(-a) - normal.cdf(-b)
        else:
            mass = normal.cdf(b) - normal.cdf(a)
        first, second = (f_a - f_b) / mass, (a * f_a - b * f_b) / mass  # the means of y and y^2 - 1 over the gap
        for index, end, density in (lower, a, -f_a), (upper, b, f_b):
            if index is not None:
                slopes[0, index] += size * density / mass * (end - first)
                slopes[1, index] += size * density / mass * (end * end - 1 - second)
    return slopes


def _set_exact_values(scheme: Scheme, method: str, coefficients: Array, summary: dict[str, Any]) -> None:
    """Put in exactly, in place, the coefficients and summaries that are known to be rational.

    No ball can decide a rounding tie, such as 1/8 at two decimals.
    """
    mu, sigma = coefficients
    n, k = scheme.n, len(mu)
    if scheme.is_symmetric:
        summary["cov"] = summary["bias_mu"] = 0
        if k % 2:
            sigma[k // 2] = 0
        if k in (2, n) or method == "gupta":
            mu[:] = Fraction(1, k)
        if k == n:
            summary["var_mu"] = Fraction(1, n)
    elif k == 2 and isinstance(scheme, Ranks) and n + 1 in (2 * rank for rank in scheme.ranks):
        mu[:] = [int(2 * rank == n + 1) for rank in scheme.ranks]  # only the median itself is unbiased
        summary["bias_mu"] = 0
    elif isinstance(scheme, Progressive) and scheme.removals == (n - 2, 0) and method != "ban-quantile":
        mu[:] = Fraction(1, n), Fraction(n - 1, n)  # the second failure is any one of the other n - 1
