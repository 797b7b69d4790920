"""The tables that `tablegen show` offers, and the options that apply to each."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from tablegen.lookup.tables import load
from tablegen.tables import coefficients, moments
from tablegen.tables.model import Table
from tablegen.tables.request import Request


class Entry(NamedTuple):
    make: Callable[[Request], Table]
    options: frozenset[str]


def _simulated(function: str, *arguments: int) -> Callable[[Request], Table]:
    return partial(_load_and_make, function, arguments)


def _load_and_make(function: str, arguments: tuple[int, ...], request: Request) -> Table:
    """These tables need SciPy, which the others should not wait for."""
    from tablegen.tables import simulations

    table: Table = getattr(simulations, function)(*arguments, request)
    return table


_STUDY = frozenset({"study"})
_SIZES = frozenset({"n", "decimals"})
_CENSORED = _SIZES | {"left", "right", "ranks", "removals"}
_ESTIMATORS = _CENSORED | {"method", "all_schemes"}

CATALOGUE = {
    "means": Entry(moments.means, _CENSORED),
    "marginals": Entry(moments.marginals, _CENSORED - {"removals"} | {"percentile"}),
    "covariances": Entry(moments.covariances, _CENSORED),
    "product-moments": Entry(moments.product_moments, _CENSORED),
    "correlations": Entry(moments.correlations, _CENSORED),
    "coefficients": Entry(coefficients.coefficients, _ESTIMATORS),
    "variances": Entry(coefficients.variances, _ESTIMATORS),
    "efficiencies": Entry(coefficients.efficiencies, _ESTIMATORS),
    "asymptotic": Entry(coefficients.asymptotic, _SIZES | {"left", "right", "below", "above", "middle", "step"}),
    "shapiro-wilk": Entry(moments.shapiro_wilk, _SIZES),
    "range": Entry(moments.range_constants, _SIZES),
    "pivots": Entry(_simulated("pivots"), _ESTIMATORS - {"decimals"} | {"percentile", "seed"}),
    "harter-moore-2": Entry(_simulated("harter_moore_moments", 2, 10), _STUDY),
    "harter-moore-3": Entry(_simulated("harter_moore_moments", 3, 20), _STUDY),
    "harter-moore-4": Entry(_simulated("harter_moore_precision", 4, 10), _STUDY),
    "harter-moore-5": Entry(_simulated("harter_moore_precision", 5, 20), _STUDY),
    "kwon": Entry(_simulated("kwon"), _STUDY),
    "simulation": Entry(_simulated("results"), _STUDY),
}


def papers_tables() -> list[Callable[[], Table]]:
    """From the packaged study and store, whichever store the rest of a document comes from."""
    names = "harter-moore-2", "harter-moore-3", "harter-moore-4", "harter-moore-5", "kwon"
    return [partial(CATALOGUE[name].make, Request(load())) for name in names]
