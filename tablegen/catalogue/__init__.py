"""The tables that `tablegen show` offers, and the options that apply to each."""

from collections.abc import Callable
from functools import partial
from importlib import import_module
from typing import NamedTuple

from tablegen.catalogue import asymptotic, coefficients, constants, moments
from tablegen.lookup.tables import load
from tablegen.tables.model import Table
from tablegen.tables.request import Request


class Entry(NamedTuple):
    make: Callable[[Request], Table]
    options: frozenset[str]
    least: int = 2  # n


def _simulated(function: str, *arguments: int) -> Callable[[Request], Table]:
    return partial(_load_and_make, function, arguments)


def _load_and_make(function: str, arguments: tuple[int, ...], request: Request) -> Table:
    """These tables need SciPy, which the others should not wait for."""
    module, name = function.split(".")
    table: Table = getattr(import_module(f"tablegen.catalogue.{module}"), name)(*arguments, request)
    return table


_STUDY = frozenset({"study"})
_SIZES = frozenset({"n", "decimals"})
_CENSORED = _SIZES | {"left", "right", "ranks", "removals", "from_largest"}
_ESTIMATORS = _CENSORED | {"method", "all_schemes"}

CATALOGUE = {
    "means": Entry(moments.means, _CENSORED, 1),
    "marginals": Entry(moments.marginals, _CENSORED - {"removals"} | {"percentile"}, 1),
    "covariances": Entry(moments.covariances, _CENSORED, 1),
    "product-moments": Entry(moments.product_moments, _CENSORED, 1),
    "correlations": Entry(moments.correlations, _CENSORED, 1),
    "coefficients": Entry(coefficients.coefficients, _ESTIMATORS | {"known"}),
    "variances": Entry(coefficients.variances, _ESTIMATORS),
    "efficiencies": Entry(coefficients.efficiencies, _ESTIMATORS),
    "asymptotic": Entry(asymptotic.asymptotic, _SIZES | {"left", "right", "below", "above", "middle", "step"}),
    "shapiro-wilk": Entry(moments.shapiro_wilk, _SIZES | {"from_largest"}),
    "range": Entry(constants.range_constants, _SIZES, 1),
    "control-charts": Entry(constants.control_charts, _SIZES | {"subgroups"}, 1),
    "statistics": Entry(constants.statistics, _SIZES | {"statistic", "weights"}, 1),
    "shapiro-wilk-points": Entry(
        _simulated("percentage_points.shapiro_wilk_points"), frozenset({"n", "samples", "seed"})
    ),
    "pivots": Entry(_simulated("percentage_points.pivots"), _ESTIMATORS - {"decimals"} | {"percentile", "seed"}),
    "harter-moore-2": Entry(_simulated("simulations.harter_moore_moments", 2, 10), _STUDY),
    "harter-moore-3": Entry(_simulated("simulations.harter_moore_moments", 3, 20), _STUDY),
    "harter-moore-4": Entry(_simulated("simulations.harter_moore_precision", 4, 10), _STUDY),
    "harter-moore-5": Entry(_simulated("simulations.harter_moore_precision", 5, 20), _STUDY),
    "kwon": Entry(_simulated("simulations.kwon"), _STUDY),
    "simulation": Entry(_simulated("simulations.results"), _STUDY),
}


def papers_tables() -> list[Callable[[], Table]]:
    """From the packaged study and store, whichever store the rest of a document comes from."""
    names = "harter-moore-2", "harter-moore-3", "harter-moore-4", "harter-moore-5", "kwon"
    return [partial(CATALOGUE[name].make, Request(load())) for name in names]
