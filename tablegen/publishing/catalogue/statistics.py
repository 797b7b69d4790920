"""The moments of linear functions of the order statistics."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from itertools import groupby
from typing import Any

from tablegen.certified.derived.statistics import USUAL, TooFewValues, Weights, is_weights, weights_of
from tablegen.certified.lookup.needs import Need
from tablegen.certified.lookup.results import Statistic
from tablegen.core.inputs.arguments import listed, one_or_many
from tablegen.core.inputs.scheme import Scheme
from tablegen.core.system.forecasts import Cost
from tablegen.publishing.declarations.by_scheme import ByScheme
from tablegen.publishing.declarations.declaration import Quantity, Request, Survey, declared
from tablegen.publishing.declarations.parameters import (
    DECIMALS,
    STORE,
    Parameter,
    sizes,
)
from tablegen.publishing.declarations.schemes import Schemes
from tablegen.publishing.model.rows import Row
from tablegen.publishing.model.table import Column, Grid, TableModel, stub


def _names(given: Any) -> list[Any]:
    """Weights may come this way too, as they stand in the table's own column."""
    names = [given] if isinstance(given, str) and is_weights(given) else listed(given)
    return [name for k, name in enumerate(names) if name not in names[:k]]


def _own(given: Any) -> list[Any]:
    """A list of numbers is one statistic."""
    each = [given] if isinstance(given, Mapping) else one_or_many(given)
    return each if all(isinstance(item, Iterable) for item in each) else [each]


STATISTIC = Parameter(
    "statistic",
    _names,
    "Names, such as median, quasi-range-2 or trimmed-10%.",
    "LIST",
    (),
    is_repeatable=True,
)
WEIGHTS = Parameter(
    "weights", _own, "One of your own, as in 3:-1,10:1 or n:1,n-1:-1.", "RANK:WEIGHT,...", (), is_repeatable=True
)


@declared(
    "statistics",
    "Linear functions of normal order statistics",
    [sizes(1), STATISTIC, WEIGHTS, DECIMALS, STORE],
    axes=[stub("n"), Column("statistic", "statistic", "text", is_stub=True)],
    quantities=[Quantity(key, key) for key in Statistic._fields],
    surveys=[
        Survey({"n": "2-100"}),
        Survey({"n": "2-100"}, ["n statistic"]),
        Survey({"n": "2-100", "columns": "variance"}, scale="square root"),
    ],
    grid=Grid(across="statistic", down="n", is_usual=False),
    decimals=6,
)
def statistics(request: Request) -> TableModel:
    samples, asked = Schemes(request), [*request[STATISTIC], *request[WEIGHTS]]
    for statistic in asked:  # each must exist at the largest size, at least
        weights_of(max(samples.sizes), statistic)
    figures, asked = samples.figures, asked or [*USUAL]

    def existing(n: int) -> Iterator[tuple[Any, Weights]]:
        for statistic in asked:
            with suppress(TooFewValues):
                yield statistic, weights_of(n, statistic)

    def rows(scheme: Scheme) -> Iterator[Row]:
        for statistic, _ in existing(scheme.n):
            values = request.tables.statistic(scheme.n, statistic, decimals=figures.decimals)
            yield [_name(statistic), *map(figures, values)]

    def whole_cost(scheme: Scheme) -> Cost:
        alike = groupby(weights.scheme for _, weights in existing(scheme.n))
        costs = [Cost(0), *(samples.cost(ranks, [Need.PRODUCT for _ in each]) for ranks, each in alike)]
        return Cost(sum(each.seconds for each in costs), max(each.memory for each in costs))

    notes = [
        "The mean is in units of {sigma} and the variance in units of {sigma_squared}.",
        "The factor makes a symmetric statistic unbiased for {mu}, or one whose weights sum to 0 unbiased for {sigma}. "
        "Its efficiency is then against the sample mean, or the unbiased sample standard deviation.",
    ]
    if any(_name(statistic) in ("iqr", "interquartile-range") for statistic in asked):
        notes.append("The quartiles are interpolated at the ranks {quartile_ranks}, as in R, NumPy and Excel.")
    if any(_name(statistic).startswith(("quasi", "trim", "winsor")) for statistic in asked):
        notes.append("A number after a name is how many values are set aside at each end.")
    columns = [quantity.column() for quantity in statistics.quantities]
    return ByScheme(samples, columns, rows, notes, lambda _: len(asked), whole_cost).table()


def _name(statistic: Any) -> str:
    if isinstance(statistic, str):
        return statistic.replace(" ", "")
    pairs = statistic.items() if hasattr(statistic, "items") else enumerate(statistic, 1)
    return ",".join(f"{rank}:{weight}" for rank, weight in pairs)
