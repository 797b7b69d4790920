"""The table of asymptotic variances."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from tablegen.certified.derived.asymptotic import COLUMNS, Band, censored_bands, proportion_grid
from tablegen.core.inputs.arguments import listed, whole_number
from tablegen.core.inputs.exact import decimals_of, proportion, to_decimals
from tablegen.core.system.progress import no_effect, progress
from tablegen.errors import UsageError
from tablegen.publishing.declarations.declaration import Request, Survey, declared, quantities
from tablegen.publishing.declarations.parameters import (
    DECIMALS,
    HALF,
    LEFT,
    RIGHT,
    STORE,
    N,
    Parameter,
)
from tablegen.publishing.model.rows import Row, Stream
from tablegen.publishing.model.table import Grid, TableModel, stub

FINEST_STEP = Fraction(1, 1000)


def _bands(given: Any) -> list[Band]:
    bands = [re.split("(?<!e)-", band) if isinstance(band, str) else listed(band) for band in listed(given)]
    if any(len(band) != 2 for band in bands):
        raise UsageError("Write each --middle as two proportions, as in 0.4-0.6.")
    return [(proportion(low), proportion(high)) for low, high in bands]


def _step(given: Any) -> Fraction:
    if not FINEST_STEP <= (step := proportion(given)) < 1:
        raise UsageError(f"The step must be at least {float(FINEST_STEP)} and less than 1.")
    return step


BELOW = Parameter("below", proportion, "The proportion censored below.", "Q1")
ABOVE = Parameter("above", proportion, "The proportion censored above.", "Q2")
MIDDLE = Parameter("middle", _bands, "A censored band of quantiles, as in 0.4-0.6.", "FROM-TO", (), is_repeatable=True)
STEP = Parameter("step", _step, "Of the whole table, which is given if no proportion is.", "STEP", "0.1")
WHOLE = replace(N, help="With --left and --right: the size of which they are proportions.")


@declared(
    "asymptotic",
    "Asymptotic variances of the maximum-likelihood and BAN estimators",
    [WHOLE, LEFT, RIGHT, BELOW, ABOVE, MIDDLE, STEP, DECIMALS, HALF, STORE],
    axes=[stub("below", kind="number"), stub("above", kind="number")],
    quantities=quantities(*COLUMNS),
    surveys=[
        Survey({"step": "0.05"}, ["below", "above"]),
        *(Survey({"half": half}, ["below above"]) for half in (True, False)),
    ],
    grid=Grid("above", "below", is_usual=False),
    decimals=6,
)
def asymptotic(request: Request) -> TableModel:
    """As Harter and Moore's Table 1."""
    figures, middle, title = request.figures(), request[MIDDLE], asymptotic.title
    notes = ["The proportions {below} and {above} are censored below and above. Values are in units of {per_n}."]
    fixed: dict[str, int | str] = {}
    is_half = False
    if chosen := _chosen_ends(request):
        grid = [chosen]
    else:
        censored_bands(0, 0, middle)
        grid = [ends for ends in proportion_grid(request[STEP]) if _leaves_room(*ends, middle)]
        if is_half := request.half and not middle:
            grid = [(below, above) for below, above in grid if below <= above]
            notes.append("Interchanging {below} and {above} negates the covariance.")
    if middle:
        bands = ["-".join(proportions_text(band)) for band in middle]
        fixed["middle"] = ",".join(bands)
        title += f", censored also between the quantiles {', '.join(bands).replace('-', '–')}"
    labels = proportions_text([proportion for ends in grid for proportion in ends])

    def body() -> Iterator[Row]:
        for ends, below, above in zip(grid, labels[::2], labels[1::2], strict=True):
            values = request.tables.asymptotic(*ends, middle=middle, decimals=figures.decimals)
            yield [below, above, *map(figures, values)]

    rows = Stream(lambda: progress(body(), "asymptotic", len(grid)), len(grid))
    columns = [*asymptotic.axes, *(quantity.column() for quantity in asymptotic.quantities)]
    table = figures.table(asymptotic.name, title, columns, rows, notes, fixed)
    return replace(table, is_half=is_half, grid=asymptotic.grid)


def _chosen_ends(request: Request) -> tuple[Fraction, Fraction] | None:
    has_counts, has_ends = ({a, b} & request.given.keys() for a, b in (("left", "right"), ("below", "above")))
    if has_counts and (len(request[N]) != 1 or has_ends):
        raise UsageError("Give the proportions as --below and --above, or the counts --left and --right with one --n.")
    if (has_counts or has_ends) and STEP.name in request.given:
        raise UsageError("--step is for the whole table; leave it out when you give the proportions.")
    if has_counts:
        (n,) = request[N]
        left, right = (whole_number(end.name, request[end] or 0, 0, n) for end in (LEFT, RIGHT))
        return Fraction(left, n), Fraction(right, n)
    if request[N]:
        no_effect("--n", "asymptotic variances do not depend on it; divide them by n")
    return (request[BELOW] or Fraction(0), request[ABOVE] or Fraction(0)) if has_ends else None


def proportions_text(proportions: Sequence[Fraction]) -> list[str]:
    """With as few decimals as show them all exactly; 12 at least, if one is a fraction such as 1/3."""
    needed = [decimals_of(p) for p in proportions]
    decimals = max((12 if count is None else max(count, 1) for count in needed), default=1)
    return [to_decimals(p, decimals) for p in proportions]


def _leaves_room(below: Fraction, above: Fraction, middle: Sequence[tuple[Fraction, Fraction]]) -> bool:
    inside = all(below <= low and high <= 1 - above for low, high in middle)
    return inside and below + above + sum(high - low for low, high in middle) < 1
