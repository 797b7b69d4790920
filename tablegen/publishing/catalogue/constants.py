"""The constants of the range, and the factors of control charts."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from tablegen.certified.derived.control_charts import extremes_and_middle
from tablegen.certified.lookup.needs import Need
from tablegen.certified.lookup.results import ControlChart
from tablegen.core.inputs.limits import MAX_UNITS
from tablegen.core.inputs.lists import parse_numbers
from tablegen.core.inputs.scheme import Ranks, Scheme
from tablegen.core.system.forecasts import Cost
from tablegen.publishing.declarations.by_scheme import ByScheme
from tablegen.publishing.declarations.declaration import Quantity, Request, Survey, declared, quantities
from tablegen.publishing.declarations.parameters import (
    DECIMALS,
    STORE,
    Parameter,
    sizes,
)
from tablegen.publishing.declarations.schemes import Schemes
from tablegen.publishing.model.rows import Row
from tablegen.publishing.model.table import TableModel, stub

MAX_SUBGROUP_COLUMNS = 1000


def _subgroups(given: Any) -> tuple[int, ...]:
    counts = given if isinstance(given, Iterable) else [given]
    return parse_numbers("subgroup count", counts, 1, MAX_UNITS, MAX_SUBGROUP_COLUMNS)


STORED_SIZES = replace(sizes(1), help="The sample sizes, as in 2-10,20.  [default: all that are stored]")
SIZES = "2-100,110-200:10,250,300-1000:100"
SUBGROUPS = Parameter("subgroups", _subgroups, "The numbers of subgroups for d2*.", "LIST", "1")
FACTORS, D2_STAR = quantities(*ControlChart._fields[:-1]), Quantity("d2_star_#", "{d2_star}(#)", each=SUBGROUPS)
# Not printed unless they are asked for. Each heading names the attribute of `ControlChart`.
FURTHER = *quantities("A", "B5", "B6", "E2", "d4"), *(Quantity(f"1/{k}", f"{{inverse_{k}}}") for k in ("d2", "c4"))


@declared(
    "range",
    "Constants of the range of a normal sample",
    [STORED_SIZES, DECIMALS, STORE],
    axes=[stub("n")],
    quantities=quantities("d2", "d3"),
    surveys=[Survey({"n": SIZES}, is_common=True), Survey({"n": SIZES}, scale="square")],
)
def range_constants(request: Request) -> TableModel:
    samples = Schemes(request, usual=request.tables.sizes)
    figures = samples.figures
    return ByScheme(
        samples,
        [quantity.column() for quantity in range_constants.quantities],
        lambda scheme: [[*map(figures, request.tables.range_constants(scheme.n, decimals=figures.decimals))]],
        ["The range has mean {d2} and standard deviation {d3}, in units of {sigma}."],
        cost=lambda scheme: samples.cost(Ranks(scheme.n, (1, scheme.n)), [Need.PRODUCT]),
    ).table()


@declared(
    "control-charts",
    "Factors for control charts",
    [STORED_SIZES, SUBGROUPS, DECIMALS, STORE],
    axes=[stub("n")],
    quantities=[*FACTORS, D2_STAR, *FURTHER],
    surveys=[
        Survey({"n": SIZES, "columns": "all"}, is_common=True),
        Survey(
            {"n": "2-30", "subgroups": "1-50", "columns": [f"d2_star_{g}" for g in range(1, 51)]},
            ["n", "quantity"],
            is_common=True,
        ),
    ],
    decimals=6,
)
def control_charts(request: Request) -> TableModel:
    samples, subgroups = Schemes(request, usual=request.tables.sizes), request[SUBGROUPS]
    figures, further = samples.figures, request.shown([], FURTHER)

    def rows(scheme: Scheme) -> list[Row]:
        each = [request.tables.control_chart(scheme.n, subgroups=g, decimals=figures.decimals) for g in subgroups]
        others = (getattr(each[0], quantity.heading.strip("{}")) for quantity in further)
        return [[*map(figures, (*each[0][:-1], *(chart.d2_star for chart in each), *others))]]

    def cost(scheme: Scheme) -> Cost:
        return samples.cost(extremes_and_middle(scheme.n), [Need.PRODUCT] * len(subgroups))

    columns = [*(factor.column() for factor in FACTORS), *map(D2_STAR.column, subgroups)]
    columns += [factor.column() for factor in further]
    notes = [
        "The range has mean {d2} and standard deviation {d3}, and the sample standard deviation has mean {c4}, in "
        "units of {sigma}.",
        "Three-sigma limits lie {A2} mean ranges or {A3} mean standard deviations from the centre of a chart of means, "
        "and {A2_median} mean ranges from that of a chart of medians.",
        "They are {B3} and {B4} times the mean standard deviation, {D3} and {D4} times the mean range, or for the "
        "range {D1} and {D2} times {sigma}.",
        "{d2_star} is the root mean square of the mean range of so many subgroups.",
    ]
    if further:
        notes.append(
            "With {sigma} known, the limits lie {A} times {sigma} from the centre of a chart of means, and at {B5} and "
            "{B6} times {sigma} for the standard deviation. Those of single values lie {E2} mean ranges from their "
            "mean. The range has median {d4}."
        )
    return ByScheme(samples, columns, rows, notes, cost=cost).table()
