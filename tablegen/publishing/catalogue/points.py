"""Percentage points of the studentized range and of Dixon's ratios, and Cohen's lambda."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from itertools import product
from typing import Any

import numpy as np

from tablegen.certified.distributions import usual
from tablegen.certified.distributions.cohen import GAMMA_RULE, H_RULE, is_gamma, is_h
from tablegen.certified.distributions.distribution import checked, cost_of_points
from tablegen.certified.distributions.dixon import RATIOS, least_size
from tablegen.certified.distributions.studentized_range import DF_RULE, is_df
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.arguments import shown
from tablegen.core.inputs.exact import (
    decimals_of,
    exact_list,
    exact_or_infinite,
    to_decimals,
    written,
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
    percentiles,
    sizes,
    some_of,
)
from tablegen.publishing.model.figures import NumberFormatter
from tablegen.publishing.model.rows import Row, Stream
from tablegen.publishing.model.table import Column, Grid, Phrase, Spanner, TableModel, stub

QUICK_SECONDS = 10  # a table that is proven in so long is proven unasked
NOT_PROVEN = "Not certified: computed in float64, because proving so many values is slow; --decimals asks for that."
MOST_VALUES = 3_000_000
# The levels at which the audit knows a table: every 2.5%, and the round ones in the tails.
PLAIN_LEVELS = "0.1,0.5,1,2,2.5-97.5:2.5,96,98,99,99.5,99.8,99.9,99.95,99.99"


def _numbers(name: str, help: str, default: Sequence[Any], rule: str, holds: Callable[[Any], Any]) -> Parameter[Any]:
    def read(given: Any) -> Any:
        if not holds(number := exact_or_infinite(given, rule)):
            raise UsageError(f"{rule}, not {shown(given)}.")
        return number

    return Parameter(name, lambda given: exact_list(given, read) or default, help, "LIST", (), is_repeatable=True)


def _sizes(least: int, most: int, default: str) -> Parameter[tuple[int, ...]]:
    return replace(sizes(least, most), default=default)


def _label(number: Fraction | float, least: int = 0) -> str:
    """To 12 decimals if they never end."""
    if isinstance(number, float):
        return "inf"
    return to_decimals(number, 12 if (needed := decimals_of(number)) is None else max(needed, least))


def _table(
    request: Request,
    stubs: Sequence[Sequence[str]],
    columns: Sequence[Column],
    values: Callable[[int | None], Array],
    cost: Callable[[int], Cost],
    notes: Sequence[str],
    title: str = "",
) -> TableModel:
    """`values` gives all the figures at once, a row for each of the `stubs`; `cost` is that of so many decimals."""
    declaration, asked = request.declaration, request[DECIMALS]
    places = checked(asked) if asked is not None else usual.DECIMALS if request.is_export else declaration.decimals
    work = cost(places)
    is_proven = asked is not None or request.certify or work.seconds < QUICK_SECONDS
    figures = (
        NumberFormatter(places, places) if is_proven else NumberFormatter(None, None if request.is_export else places)
    )

    def rows() -> Iterator[Row]:
        with without_forecast():
            found = values(figures.decimals).reshape(len(stubs), -1)
        return ([*stub, *map(figures, row)] for stub, row in zip(stubs, found.tolist(), strict=True))

    table = figures.table(
        declaration.name, title or declaration.title, [*declaration.axes, *columns], Stream(rows, len(stubs)), notes, {}
    )
    if not is_proven:
        table = replace(table, notes=[*table.notes[:-1], NOT_PROVEN], warnings=[NOT_PROVEN])
    request.rehearse(table := replace(table, grid=declaration.grid))
    announce(work if is_proven else Cost(0))
    return table


def _few_enough(*lists: Sequence[Any]) -> None:
    if math.prod(map(len, lists)) > MOST_VALUES:
        raise UsageError(f"This table would have over {MOST_VALUES:,} values; ask for fewer.")


RANGE_N = _sizes(2, MAX_RANGE_N, format_numbers(usual.RANGE_SIZES))
DF = _numbers(
    "df",
    "Degrees of freedom; inf gives the range itself.  [default: 1-20,24,30,40,60,120,inf]",
    usual.DEGREES,
    DF_RULE,
    is_df,
)
RANGE_LEVEL = percentiles("The per cent below each point; each has a grid.", "95")
RANGE_POINT = Quantity("p#", "#%", each=RANGE_LEVEL)


@declared(
    "studentized-range",
    "Percentage points of the studentized range",
    [RANGE_N, DF, RANGE_LEVEL, DECIMALS, STORE],
    axes=[stub("n"), stub("df", kind="number")],
    quantities=[RANGE_POINT],
    surveys=[
        Survey(
            {"n": "2-100", "df": "1-120,150,200,240,300,500,1000,inf", "percentile": PLAIN_LEVELS},
            ["n", "df", "quantity"],
            is_common=True,
        ),
        Survey({"n": "2-200", "df": "inf", "percentile": PLAIN_LEVELS}, scale="over sqrt(2)", is_common=True),
    ],
    grid=Grid(across="n", down="df", is_divisible=True, is_always=True),
    decimals=4,
)
def studentized_range(request: Request) -> TableModel:
    n, degrees, levels = request[RANGE_N] or usual.RANGE_SIZES, request[DF], request[RANGE_LEVEL] or (Fraction(95),)
    _few_enough(n, degrees, levels)
    law = request.tables.studentized_range(np.array(n)[:, None, None], np.array(degrees, dtype=object)[:, None])
    probabilities = [level / 100 for level in levels]
    notes = [
        "The range of {n} normal values, over an independent standard deviation with {df} degrees of freedom, falls "
        "below each point with the probability that is given. With infinite {df} it is the range, in units of {sigma}."
    ]
    title = studentized_range.title + f", {written(levels[0])}%" * (len(levels) == 1)
    return _table(
        request,
        [*product(map(str, n), map(_label, degrees))],
        [RANGE_POINT.column(written(level)) for level in levels],
        lambda decimals: law.ppf(probabilities, decimals=decimals),
        lambda decimals: cost_of_points(law, product(n, degrees, probabilities), decimals),
        notes,
        title.replace("studentized ", "") if degrees == (math.inf,) else title,
    )


DIXON_N = _sizes(3, MAX_DIXON_N, format_numbers(usual.DIXON_SIZES))
RATIO = some_of("ratio", "ratio", [*RATIOS], [*RATIOS], "all")
DIXON_LEVEL = percentiles("The per cent below each point.", ",".join(map(written, usual.DIXON_LEVELS)))
DIXON_POINT = Quantity("p#", "#%", each=DIXON_LEVEL)
RECOMMENDED = {"r10": "3-7", "r11": "8-10", "r21": "11-13", "r22": "14-100"}  # the sizes for which Dixon advises each


@declared(
    "dixon",
    "Percentage points of Dixon's ratios",
    [DIXON_N, RATIO, DIXON_LEVEL, DECIMALS, STORE],
    axes=[Column("ratio", "ratio", "text", is_stub=True), stub("n")],
    quantities=[DIXON_POINT],
    surveys=[
        Survey({"n": "3-100", "percentile": PLAIN_LEVELS}, ["n", "quantity"], is_common=True),
        Survey(
            [{"ratio": ratio, "n": n, "percentile": PLAIN_LEVELS} for ratio, n in RECOMMENDED.items()],
            ["ratio n"],
            is_common=True,
        ),
        Survey({"n": "3-30", "percentile": "80,90,95,97.5,98,99,99.5"}, ["ratio n"]),
    ],
    decimals=4,
)
def dixon(request: Request) -> TableModel:
    n, levels = request[DIXON_N] or usual.DIXON_SIZES, request[DIXON_LEVEL] or usual.DIXON_LEVELS
    existing = {ratio: some for ratio in request[RATIO] if (some := [size for size in n if size >= least_size(ratio)])}
    if not existing:
        ratio = min(request[RATIO], key=least_size)
        raise UsageError(f"The ratio {ratio} needs at least {least_size(ratio)} values; raise n.")
    _few_enough(n, levels, request[RATIO])
    laws = {ratio: request.tables.dixon(np.array(some)[:, None], ratio) for ratio, some in existing.items()}
    probabilities = [level / 100 for level in levels]

    def column(level: Fraction) -> Column:
        point, tail = DIXON_POINT.column(written(level)), 100 - level
        if request.is_export or level <= 50:
            return point
        one_side = Spanner(point.key, Phrase(f"one side {written(tail)}%"))
        return replace(point, heading=Phrase(f"two sides {written(2 * tail)}%"), group=one_side)

    def cost(decimals: int) -> Cost:
        each = [cost_of_points(laws[r], product(existing[r], [0], probabilities), decimals) for r in laws]
        return Cost(sum(part.seconds for part in each), max(part.memory for part in each))

    notes = [
        "The ratio is {dixon_ratio}, or its mirror image for the smallest value. It passes the 95% point with a chance "
        "of 5%. That is the level of a test of one end that was named beforehand; testing the more extreme end "
        "about doubles it."
    ]
    return _table(
        request,
        [(ratio, str(size)) for ratio, some in existing.items() for size in some],
        [*map(column, levels)],
        lambda decimals: np.concatenate([law.ppf(probabilities, decimals=decimals) for law in laws.values()]),
        cost,
        notes,
    )


SHARE = _numbers(
    "h", "The shares censored.  [default: 0.01-0.1:0.01,0.15-0.7:0.05,0.8,0.9]", usual.SHARES, H_RULE, is_h
)
GAMMA = _numbers("gamma", "s^2 / (mean - limit)^2.  [default: 0-1:0.05]", usual.GAMMAS, GAMMA_RULE, is_gamma)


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
    shares, gammas = request[SHARE], request[GAMMA]
    _few_enough(shares, gammas)
    notes = [
        "The share {h} of the sample is censored beyond {limit}, on either side, and {cohen_gamma}. The mean and "
        "variance are those of the observed values, with their number as the divisor. The maximum-likelihood "
        "estimates are then {cohen_mu} and {cohen_sigma}."
    ]
    return _table(
        request,
        [*product(*([_label(number, 2) for number in numbers] for numbers in (gammas, shares)))],
        [quantity.column() for quantity in cohen_lambda.quantities],
        lambda decimals: request.tables.cohen_lambda(shares, np.array(gammas)[:, None], decimals=decimals),
        lambda decimals: Cost(len(shares) * len(gammas) * 3e-4),
        notes,
    )
