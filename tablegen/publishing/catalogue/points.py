"""The tables of percentage points of the studentized range and of Dixon's ratios, and of Cohen's lambda.

These do not run over censoring schemes. Each computes all its values in one call, and proves them unless that is slow.
A *level* is a probability in per cent.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from tablegen.certified.distributions import usual
from tablegen.certified.distributions.cohen import GAMMA_RULE, H_RULE, is_gamma, is_h
from tablegen.certified.distributions.distribution import check_point_decimals, cost_of_points
from tablegen.certified.distributions.dixon import RATIOS, least_size
from tablegen.certified.distributions.studentized_range import DF_RULE, is_df
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.arguments import quote_value
from tablegen.core.inputs.exact import (
    decimals_of,
    exact_list,
    exact_or_infinite,
    format_exact,
    to_decimals,
)
from tablegen.core.inputs.limits import MAX_DIXON_N, MAX_RANGE_N
from tablegen.core.inputs.lists import format_numbers
from tablegen.core.system.forecasts import Cost, announce, without_forecast
from tablegen.errors import UsageError
from tablegen.publishing.declarations.declaration import Quantity, Request, Survey, declared, quantities
from tablegen.publishing.declarations.parameters import (
    DECIMALS,
    STORE,
    Parameter,
    names_parameter,
    percentile_parameter,
    sizes_parameter,
)
from tablegen.publishing.model.figures import NumberFormatter
from tablegen.publishing.model.rows import Row, Stream
from tablegen.publishing.model.table import Column, Grid, Phrase, Spanner, TableModel, stub

# A table whose proof is forecast to take less is proven unasked. This weighs a short wait against uncertified digits.
QUICK_SECONDS = 10
# The forecast of the time to prove one value of Cohen's lambda. It decides whether a table counts as quick.
LAMBDA_SECONDS = 3e-4
# The most values in one table. They are computed together, and so must all be in memory.
MOST_VALUES = 3_000_000
# The decimals shown in a stub of a number whose decimals never end, such as 1/3. More would only widen the stub.
RECURRING_DECIMALS = 12
NOT_PROVEN = "Not certified: computed in float64, because proving so many values is slow; --decimals asks for that."
# The levels at which the audit knows a table: every 2.5%, and the round ones in the tails.
SURVEYED_LEVELS = "0.1,0.5,1,2,2.5-97.5:2.5,96,98,99,99.5,99.8,99.9,99.95,99.99"


def _numbers_parameter(
    name: str, help: str, default: Sequence[Any], rule: str, is_valid: Callable[[Any], Any]
) -> Parameter[Any]:
    """Return a parameter that takes a list of exact numbers. `rule` says in words which ones are valid."""

    def read(given: Any) -> Any:
        number = exact_or_infinite(given, rule)
        if not is_valid(number):
            raise UsageError(f"{rule}, not {quote_value(given)}.")
        return number

    return Parameter(name, lambda given: exact_list(given, read) or default, help, "LIST", (), is_repeatable=True)


def _sizes_with_default(least: int, most: int, default: str) -> Parameter[tuple[int, ...]]:
    """Return the parameter n, with default sizes."""
    return replace(sizes_parameter(least, most), default=default)


def _write_stub(number: Fraction | float, least_decimals: int = 0) -> str:
    """Return the text of a number in a stub, exactly if its decimals end. The only float is infinity."""
    if isinstance(number, float):
        return "inf"
    needed = decimals_of(number)
    return to_decimals(number, RECURRING_DECIMALS if needed is None else max(needed, least_decimals))


def _choose_decimals(request: Request) -> int:
    """Return the decimals that the user asked for, or else the default ones of an export or of a printed table."""
    if request[DECIMALS] is not None:
        return check_point_decimals(request[DECIMALS])
    return usual.DECIMALS if request.is_export else request.declaration.decimals


def _tabulate(
    request: Request,
    stub_cells: Sequence[Sequence[str]],
    columns: Sequence[Column],
    compute: Callable[[int | None], Array],
    cost: Callable[[int], Cost],
    notes: Sequence[str],
    title: str = "",
) -> TableModel:
    """Make a table with a row for each item of `stub_cells`.

    `compute(decimals)` returns all the figures, row by row, and in float64 if `decimals` is None. `cost(decimals)` is
    the cost of proving them. An empty `title` stands for the declared one.
    """
    declaration = request.declaration
    decimals = _choose_decimals(request)
    proof_cost = cost(decimals)
    is_proven = request[DECIMALS] is not None or request.certify or proof_cost.seconds < QUICK_SECONDS
    if is_proven:
        formatter = NumberFormatter(decimals, decimals)
    else:
        formatter = NumberFormatter(None, None if request.is_export else decimals)

    def make_rows() -> Iterator[Row]:
        with without_forecast():
            values = compute(formatter.decimals).reshape(len(stub_cells), -1)
        return ([*cells, *map(formatter, row)] for cells, row in zip(stub_cells, values.tolist(), strict=True))

    rows = Stream(make_rows, len(stub_cells))
    all_columns = [*declaration.axes, *columns]
    table = formatter.table(declaration.name, title or declaration.title, all_columns, rows, notes, fixed={})
    table = replace(table, grid=declaration.grid)
    if not is_proven:  # the formatter's last note would blame the store
        table = replace(table, notes=[*table.notes[:-1], NOT_PROVEN], warnings=[NOT_PROVEN])
    request.rehearse(table)
    announce(proof_cost if is_proven else Cost(0))
    return table


def _check_value_count(*lists: Sequence[Any]) -> None:
    """Refuse a table that would be too large with a value for each combination from these lists."""
    if math.prod(map(len, lists)) > MOST_VALUES:
        raise UsageError(f"This table would have over {MOST_VALUES:,} values; ask for fewer.")


RANGE_N = _sizes_with_default(2, MAX_RANGE_N, format_numbers(usual.RANGE_SIZES))
DF = _numbers_parameter(
    "df",
    "Degrees of freedom; inf gives the range itself.  [default: 1-20,24,30,40,60,120,inf]",
    usual.DEGREES,
    DF_RULE,
    is_df,
)
RANGE_LEVEL = percentile_parameter("The per cent below each point; each has a grid.", "95")
RANGE_POINT = Quantity("p#", "#%", each=RANGE_LEVEL)


@declared(
    "studentized-range",
    "Percentage points of the studentized range",
    [RANGE_N, DF, RANGE_LEVEL, DECIMALS, STORE],
    axes=[stub("n"), stub("df", kind="number")],
    quantities=[RANGE_POINT],
    surveys=[
        Survey(
            {"n": "2-100", "df": "1-120,150,200,240,300,500,1000,inf", "percentile": SURVEYED_LEVELS},
            ["n", "df", "quantity"],
            is_common=True,
        ),
        Survey({"n": "2-200", "df": "inf", "percentile": SURVEYED_LEVELS}, scale="over sqrt(2)", is_common=True),
    ],
    grid=Grid(across="n", down="df", is_divisible=True, is_always=True),
    decimals=4,
)
def studentized_range(request: Request) -> TableModel:
    """Make the table of the points of the studentized range, by sample size and degrees of freedom."""
    n = request[RANGE_N] or usual.RANGE_SIZES
    degrees = request[DF]
    levels = request[RANGE_LEVEL] or (Fraction(95),)
    _check_value_count(n, degrees, levels)
    # The axes broadcast to sizes by degrees of freedom by levels.
    law = request.tables.studentized_range(np.array(n)[:, None, None], np.array(degrees, dtype=object)[:, None])
    probabilities = [level / 100 for level in levels]
    notes = [
        "The range of {n} normal values, over an independent standard deviation with {df} degrees of freedom, falls "
        "below each point with the probability that is given. With infinite {df} it is the range, in units of {sigma}."
    ]
    title = studentized_range.title
    if len(levels) == 1:
        title += f", {format_exact(levels[0])}%"
    if degrees == (math.inf,):
        title = title.replace("studentized ", "")
    return _tabulate(
        request,
        stub_cells=list(product(map(str, n), map(_write_stub, degrees))),
        columns=[RANGE_POINT.column(format_exact(level)) for level in levels],
        compute=lambda decimals: law.ppf(probabilities, decimals=decimals),
        cost=lambda decimals: cost_of_points(law, product(n, degrees, probabilities), decimals),
        notes=notes,
        title=title,
    )


DIXON_N = _sizes_with_default(3, MAX_DIXON_N, format_numbers(usual.DIXON_SIZES))
RATIO = names_parameter("ratio", "ratio", [*RATIOS], [*RATIOS], "all")
DIXON_LEVEL = percentile_parameter("The per cent below each point.", ",".join(map(format_exact, usual.DIXON_LEVELS)))
DIXON_POINT = Quantity("p#", "#%", each=DIXON_LEVEL)
RECOMMENDED = {"r10": "3-7", "r11": "8-10", "r21": "11-13", "r22": "14-100"}  # the sizes for which Dixon advises each


@declared(
    "dixon",
    "Percentage points of Dixon's ratios",
    [DIXON_N, RATIO, DIXON_LEVEL, DECIMALS, STORE],
    axes=[Column("ratio", "ratio", "text", is_stub=True), stub("n")],
    quantities=[DIXON_POINT],
    surveys=[
        Survey({"n": "3-100", "percentile": SURVEYED_LEVELS}, ["n", "quantity"], is_common=True),
        Survey(
            [{"ratio": ratio, "n": n, "percentile": SURVEYED_LEVELS} for ratio, n in RECOMMENDED.items()],
            ["ratio n"],
            is_common=True,
        ),
        Survey({"n": "3-30", "percentile": "80,90,95,97.5,98,99,99.5"}, ["ratio n"]),
    ],
    decimals=4,
)
def dixon(request: Request) -> TableModel:
    """Make the table of the points of Dixon's ratios, by ratio and sample size."""
    n = request[DIXON_N] or usual.DIXON_SIZES
    levels = request[DIXON_LEVEL] or usual.DIXON_LEVELS
    sizes_of = _sizes_by_ratio(request[RATIO], n)
    _check_value_count(n, levels, request[RATIO])
    laws = {ratio: request.tables.dixon(np.array(sizes)[:, None], ratio) for ratio, sizes in sizes_of.items()}
    probabilities = [level / 100 for level in levels]

    def cost(decimals: int) -> Cost:
        # A case has degrees of freedom, which mean nothing for these ratios; 0 holds their place.
        costs = [cost_of_points(laws[ratio], product(sizes_of[ratio], probabilities), decimals) for ratio in laws]
        return Cost(sum(part.seconds for part in costs), max(part.memory for part in costs))

    notes = [
        "The ratio is {dixon_ratio}, or its mirror image for the smallest value. It passes the 95% point with a chance "
        "of 5%. That is the level of a test of one end that was named beforehand; testing the more extreme end "
        "about doubles it."
    ]
    return _tabulate(
        request,
        stub_cells=[(ratio, str(size)) for ratio, sizes in sizes_of.items() for size in sizes],
        columns=[_dixon_column(level, request.is_export) for level in levels],
        compute=lambda decimals: np.concatenate([law.ppf(probabilities, decimals=decimals) for law in laws.values()]),
        cost=cost,
        notes=notes,
    )


def _sizes_by_ratio(ratios: Sequence[str], sizes: Sequence[int]) -> dict[str, list[int]]:
    """Return the sizes at which each ratio exists. A ratio that exists at none is left out, but one must remain."""
    sizes_of = {}
    for ratio in ratios:
        large_enough = [n for n in sizes if n >= least_size(ratio)]
        if large_enough:
            sizes_of[ratio] = large_enough
    if not sizes_of:
        ratio = min(ratios, key=least_size)
        raise UsageError(f"The ratio {ratio} needs at least {least_size(ratio)} values; raise n.")
    return sizes_of


def _dixon_column(level: Fraction, is_export: bool) -> Column:
    """Return the column of one level. In print, an upper point is headed by its one- and two-sided significance."""
    column = DIXON_POINT.column(format_exact(level))
    if is_export or level <= 50:
        return column
    tail = 100 - level
    one_side = Spanner(column.key, Phrase(f"one side {format_exact(tail)}%"))
    return replace(column, heading=Phrase(f"two sides {format_exact(2 * tail)}%"), group=one_side)


SHARE = _numbers_parameter(
    "h", "The shares censored.  [default: 0.01-0.1:0.01,0.15-0.7:0.05,0.8,0.9]", usual.SHARES, H_RULE, is_h
)
GAMMA = _numbers_parameter("gamma", "s^2 / (mean - limit)^2.  [default: 0-1:0.05]", usual.GAMMAS, GAMMA_RULE, is_gamma)


@declared(
    "cohen-lambda",
    "Cohen's {lambda} for singly censored samples",
    [SHARE, GAMMA, DECIMALS, STORE],
    axes=[stub("gamma", kind="number"), stub("h", kind="number")],
    quantities=quantities("lambda"),
    surveys=[Survey({"gamma": "0-2:0.05"}, ["h", "gamma"])],
    grid=Grid(across="h", down="gamma", is_divisible=True, is_always=True),
    decimals=6,
)
def cohen_lambda(request: Request) -> TableModel:
    """Make the table of Cohen's lambda, by gamma and the share h that is censored."""
    shares, gammas = request[SHARE], request[GAMMA]
    _check_value_count(shares, gammas)
    notes = [
        "The share {h} of the sample is censored beyond {limit}, on either side, and {cohen_gamma}. The mean and "
        "variance are those of the observed values, with their number as the divisor. The maximum-likelihood "
        "estimates are then {cohen_mu} and {cohen_sigma}."
    ]
    gamma_cells = [_write_stub(gamma, least_decimals=2) for gamma in gammas]
    share_cells = [_write_stub(share, least_decimals=2) for share in shares]
    return _tabulate(
        request,
        stub_cells=list(product(gamma_cells, share_cells)),
        columns=[quantity.column() for quantity in cohen_lambda.quantities],
        compute=lambda decimals: request.tables.cohen_lambda(shares, np.array(gammas)[:, None], decimals=decimals),
        cost=lambda decimals: Cost(len(shares) * len(gammas) * LAMBDA_SECONDS),
        notes=notes,
    )
