"""The tables that `tablegen show` offers, and the options that apply to each."""

from collections.abc import Callable
from typing import NamedTuple

from tablegen.tables import estimators, moments
from tablegen.tables.model import Table
from tablegen.tables.request import Request


class Entry(NamedTuple):
    make: Callable[[Request], Table]
    options: frozenset[str]


_SIZES = frozenset({"n"})
_CENSORED = _SIZES | {"left", "right", "ranks", "removals"}
_ESTIMATORS = _CENSORED | {"method", "all_schemes"}

CATALOGUE = {
    "means": Entry(moments.means, _CENSORED),
    "covariances": Entry(moments.covariances, _CENSORED),
    "product-moments": Entry(moments.product_moments, _CENSORED),
    "correlations": Entry(moments.correlations, _CENSORED),
    "coefficients": Entry(estimators.coefficients, _ESTIMATORS),
    "variances": Entry(estimators.variances, _ESTIMATORS),
    "efficiencies": Entry(estimators.efficiencies, _ESTIMATORS),
    "asymptotic": Entry(estimators.asymptotic, _SIZES | {"left", "right", "below", "above", "middle", "step"}),
    "shapiro-wilk": Entry(moments.shapiro_wilk, _SIZES),
    "range": Entry(moments.range_constants, _SIZES),
}
