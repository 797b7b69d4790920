"""Tables with a row for each sample size: the range, control charts, and linear statistics."""

from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from tablegen.catalogue.moments import DECIMALS
from tablegen.derived.control_charts import extremes_and_middle
from tablegen.derived.statistics import USUAL, TooFewValues, Weights, weights_of
from tablegen.inputs.scheme import Ranks, Scheme
from tablegen.lookup.needs import Cost, Need
from tablegen.lookup.results import ControlChart, Statistic
from tablegen.tables.by_scheme import ByScheme, cost_of
from tablegen.tables.model import Column, Grid, Phrase, Table
from tablegen.tables.request import Request
from tablegen.tables.rows import Row

FEWER_DECIMALS = 6


def range_constants(request: Request) -> Table:
    figures = request.figures(DECIMALS)
    cost = cost_of(request, figures, Need.PRODUCT)
    return ByScheme(
        "range",
        "Constants of the range of a normal sample",
        figures,
        [Column("d2", Phrase("{d2}")), Column("d3", Phrase("{d3}"))],
        lambda scheme: [[*map(figures, request.tables.range_constants(scheme.n, decimals=figures.decimals))]],
        ["The range has mean {d2} and standard deviation {d3}, in units of {sigma}."],
        cost=lambda scheme: cost(Ranks(scheme.n, (1, scheme.n))),
        fewest=1,
    ).table(request)


def control_charts(request: Request) -> Table:
    figures = request.figures(FEWER_DECIMALS)
    cost = cost_of(request, figures, Need.PRODUCT, len(request.subgroups))

    def rows(scheme: Scheme) -> list[Row]:
        each = [
            request.tables.control_chart(scheme.n, subgroups=g, decimals=figures.decimals) for g in request.subgroups
        ]
        return [[*map(figures, (*each[0][:-1], *(chart.d2_star for chart in each)))]]

    columns = [Column(key, Phrase(f"{{{key}}}")) for key in ControlChart._fields[:-1]]
    columns += [Column(f"d2_star_{g}", Phrase(f"{{d2_star}}({g})")) for g in request.subgroups]
    notes = [
        "The range has mean {d2} and standard deviation {d3}, and the sample standard deviation has mean {c4}, in "
        "units of {sigma}.",
        "Three-sigma limits lie {A2} mean ranges or {A3} mean standard deviations from the centre of a chart of means, "
        "and {A2_median} mean ranges from that of a chart of medians.",
        "They are {B3} and {B4} times the mean standard deviation, {D3} and {D4} times the mean range, or for the "
        "range {D1} and {D2} times {sigma}.",
        "{d2_star} is the root mean square of the mean range of so many subgroups.",
    ]
    title = "Factors for control charts"
    return ByScheme(
        "control-charts", title, figures, columns, rows, notes, cost=lambda s: cost(extremes_and_middle(s.n)), fewest=1
    ).table(request)


def statistics(request: Request) -> Table:
    figures, asked = request.figures(FEWER_DECIMALS), request.statistics or USUAL
    cost = cost_of(request, figures, Need.PRODUCT)
    for statistic in request.statistics:  # each must exist at the largest size, at least
        weights_of(max(request.sizes), statistic)

    def existing(n: int) -> Iterator[tuple[Any, Weights]]:
        for statistic in asked:
            with suppress(TooFewValues):
                yield statistic, weights_of(n, statistic)

    def rows(scheme: Scheme) -> Iterator[Row]:
        for statistic, _ in existing(scheme.n):
            values = request.tables.statistic(scheme.n, statistic, decimals=figures.decimals)
            yield [_name(statistic), *map(figures, values)]

    def whole_cost(scheme: Scheme) -> Cost:
        costs = [Cost(0), *(cost(weights.scheme) for _, weights in existing(scheme.n))]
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
    return ByScheme(
        "statistics",
        "Linear functions of normal order statistics",
        figures,
        [Column("statistic", "statistic", "text", is_stub=True), *(Column(k, Phrase(k)) for k in Statistic._fields)],
        rows,
        notes,
        lambda _: len(asked),
        whole_cost,
        fewest=1,
        grid=Grid(across="statistic", down="n", is_usual=False),
    ).table(request)


def _name(statistic: Any) -> str:
    if isinstance(statistic, str):
        return statistic.replace(" ", "")
    pairs = statistic.items() if hasattr(statistic, "items") else enumerate(statistic, 1)
    return ",".join(f"{rank}:{weight}" for rank, weight in pairs)
