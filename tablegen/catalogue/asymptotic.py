"""The table of asymptotic variances."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from tablegen.derived.asymptotic import COLUMNS, censored_bands, proportion_grid
from tablegen.errors import UsageError
from tablegen.inputs.exact import decimals_of, to_decimals
from tablegen.system.progress import progress
from tablegen.tables.model import Column, Grid, Phrase, Table, stub
from tablegen.tables.request import Request
from tablegen.tables.rows import Row, Stream

DECIMALS = 6
FINEST_STEP = Fraction(1, 1000)


def asymptotic(request: Request) -> Table:
    """As Harter and Moore's Table 1."""
    figures = replace(request, sizes=()).figures(DECIMALS)
    notes = ["The proportions {below} and {above} are censored below and above. Values are in units of {per_n}."]
    title = "Asymptotic variances of the maximum-likelihood and BAN estimators"
    fixed: dict[str, int | str] = {}
    if request.proportions:
        grid = [request.proportions]
    else:
        if not FINEST_STEP <= request.step < 1:
            raise UsageError(f"The step must be at least {float(FINEST_STEP)} and less than 1.")
        censored_bands(0, 0, request.middle)
        grid = [ends for ends in proportion_grid(request.step) if _leaves_room(*ends, request.middle)]
        if request.half and not request.middle:
            grid = [(below, above) for below, above in grid if below <= above]
            notes.append("Interchanging {below} and {above} negates the covariance.")
    if request.middle:
        bands = ["-".join(proportions_text(band)) for band in request.middle]
        fixed["middle"] = ",".join(bands)
        title += f", censored also between the quantiles {', '.join(bands).replace('-', '–')}"
    labels = proportions_text([proportion for ends in grid for proportion in ends])

    def body() -> Iterator[Row]:
        for ends, below, above in zip(grid, labels[::2], labels[1::2], strict=True):
            values = request.tables.asymptotic(*ends, middle=request.middle, decimals=figures.decimals)
            yield [below, above, *map(figures, values)]

    rows = Stream(lambda: progress(body(), "asymptotic", len(grid)), len(grid))
    columns = [stub("below", kind="number"), stub("above", kind="number")]
    columns += [Column(key, Phrase(f"{{{key}}}")) for key in COLUMNS]
    is_half = request.half and not (request.proportions or request.middle)
    return replace(
        figures.table("asymptotic", title, columns, rows, notes, fixed),
        is_half=is_half,
        grid=Grid("above", "below", is_usual=False),
    )


def proportions_text(proportions: Sequence[Fraction]) -> list[str]:
    """With as few decimals as show them all exactly; 12 at least, if one is a fraction such as 1/3."""
    needed = [decimals_of(p) for p in proportions]
    decimals = max((12 if count is None else max(count, 1) for count in needed), default=1)
    return [to_decimals(p, decimals) for p in proportions]


def _leaves_room(below: Fraction, above: Fraction, middle: Sequence[tuple[Fraction, Fraction]]) -> bool:
    inside = all(below <= low and high <= 1 - above for low, high in middle)
    return inside and below + above + sum(high - low for low, high in middle) < 1
