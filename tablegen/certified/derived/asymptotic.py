"""Asymptotic variances of the maximum-likelihood and best asymptotically normal (BAN) estimators.

They are in units of sigma^2 / n, and depend only on which proportions of the population are censored. A *band* is
one censored part, between two quantiles: (0, 1/10) is the lowest tenth.
"""

from collections.abc import Iterable
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.arithmetic.floats import Arithmetic
from tablegen.core.inputs.exact import proportion
from tablegen.errors import UsageError

COLUMNS = ("var_mu", "cov", "var_sigma", "var_mu_known_sigma", "var_sigma_known_mu")

Band = tuple[Fraction, Fraction]  # the population between two quantiles is censored


def variances(bands: list[Band], normal: Arithmetic) -> Array:
    """Return the values that `COLUMNS` names, by inverting the information matrix K.

    K is (3.7) to (3.9) of Harter and Moore, and Ali and Chan's K, here for any bands. It is the covariance matrix of
    the scores x and x^2 - 1. Within a band only their means are seen, so the band's own variation is subtracted from
    the complete sample's diag(1, 2).
    """
    if not bands:
        return np.array([1, 0, Fraction(1, 2), 1, Fraction(1, 2)])
    seen = normal.exact(1 - sum(high - low for low, high in bands))
    k11, k12, k22 = seen, 0, 2 * seen
    for low, high in bands:
        mass = normal.exact(high - low)
        d0, d1, d2, d3 = (a - b for a, b in zip(_edge_terms(low, normal), _edge_terms(high, normal), strict=True))
        k11 += d0 * d0 / mass - d1
        k12 += d0 * d1 / mass - d0 - d2
        k22 += d1 * d1 / mass - d1 - d3
    determinant = k11 * k22 - k12 * k12
    is_symmetric = bands == [(1 - high, 1 - low) for low, high in reversed(bands)]
    cov = 0 if is_symmetric else -k12 / determinant
    return np.array([k22 / determinant, cov, k11 / determinant, 1 / k11, 1 / k22])


def _edge_terms(proportion: Fraction, normal: Arithmetic) -> list[Any]:
    """Return x^k f(x) for k = 0..3, where x is the quantile at the edge of a band. They vanish at infinity."""
    if proportion in (0, 1):
        return [0, 0, 0, 0]
    (x,) = normal.quantiles([proportion.as_integer_ratio()])
    f = normal.pdf(x)
    return [f, x * f, x * x * f, x * x * x * f]


def censored_bands(below: Any, above: Any, middle: Iterable[tuple[Any, Any]] = ()) -> list[Band]:
    """Check the proportions censored at the ends, and any (from, to) between. Return all as bands in rising order."""
    ends = [(Fraction(0), proportion(below)), (1 - proportion(above), Fraction(1))]
    try:
        inner = [(proportion(low), proportion(high)) for low, high in middle]
    except (TypeError, ValueError) as error:
        raise UsageError("Give each middle band as a pair of proportions, such as (0.4, 0.6).") from error
    if any(low >= high for low, high in inner):
        raise UsageError("A middle band must run from a smaller proportion to a larger one, such as 0.4 to 0.6.")
    bands = sorted(band for band in ends + inner if band[0] < band[1])
    if sum(high - low for low, high in bands) >= 1 or any(a[1] > b[0] for a, b in pairwise(bands)):
        raise UsageError("The censored proportions must not overlap, and must add up to less than 1.")
    return bands


def proportion_grid(step: Fraction) -> list[tuple[Fraction, Fraction]]:
    """Return every pair (below, above) of multiples of `step` that leaves something observed."""
    steps = [step * count for count in range(int(1 / step) + 1)]
    return [(below, above) for below in steps for above in steps if below + above < 1]
