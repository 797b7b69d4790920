"""Tables with a row for each rank: means and marginal distributions."""

from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction
from functools import partial
from typing import Any

from tablegen.certified.lookup.needs import Need, guard_digits, marginals_forecast
from tablegen.certified.lookup.results import Marginals
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.exact import percent, written
from tablegen.core.inputs.scheme import Ranks, Scheme
from tablegen.core.system.forecasts import Cost
from tablegen.publishing.declarations.by_scheme import ByScheme
from tablegen.publishing.declarations.declaration import Quantity, Request, Survey, declared
from tablegen.publishing.declarations.parameters import (
    CENSORING,
    DECIMALS,
    FROM_LARGEST,
    HALF,
    LEFT,
    RANKS,
    RIGHT,
    STORE,
    percentiles,
    sizes,
)
from tablegen.publishing.declarations.schemes import Schemes
from tablegen.publishing.model.figures import NumberFormatter
from tablegen.publishing.model.rows import Row
from tablegen.publishing.model.table import Column, Grid, Phrase, TableModel, stub

PART = 100_000
RANK_BY_SIZE = Grid(across="n", down="i", is_divisible=True)
SIZES = "2-100,125-400:25"
KURTOSIS = "The kurtosis is in excess of 3."

PERCENTILE = percentiles("Each rank's points at these per cents, as in 5,95.")
MEAN, SD = Quantity("mean", "{mean}", is_odd=True), Quantity("sd", "{sd}")
SHAPE = Quantity("skewness", "skewness", is_odd=True), Quantity("kurtosis", "kurtosis")
POINT = Quantity("p#", "#%", each=PERCENTILE)


def by_rank(n: str, is_common: bool = False, **options: Any) -> list[Survey]:
    """Return the surveys of a table whose ranks run from either end: as a grid, and flat to the middle or beyond."""
    surveys = []
    for from_largest in True, False:
        part = {"n": n, "from_largest": from_largest, **options}
        surveys.append(Survey(part, ["i", "n"], is_common=is_common))
        surveys += [Survey(part | {"half": half}, ["n i"], is_common=is_common and half) for half in (True, False)]
    return surveys


@declared(
    "means",
    "Means of normal order statistics",
    [sizes(1), *CENSORING, DECIMALS, HALF, FROM_LARGEST, STORE],
    axes=[stub("n"), stub("i")],
    quantities=[MEAN],
    surveys=[
        *by_rank(SIZES, is_common=True),
        Survey({"n": "2-1000", "ranks": "1", "from_largest": True}, is_common=True),
    ],
    grid=RANK_BY_SIZE,
)
def means(request: Request) -> TableModel:
    samples = Schemes(request)

    def look_up(part: Scheme) -> list[Array]:
        return [request.tables.means(part.n, decimals=samples.figures.decimals, **part.censoring())]

    columns = [ranked(MEAN, samples.from_largest)]
    return _by_rank(samples, columns, look_up, partial(samples.cost, needs=[Need.SINGLE]), "mean_symmetry")


@declared(
    "marginals",
    "Distributions of normal order statistics",
    [sizes(1), LEFT, RIGHT, RANKS, PERCENTILE, DECIMALS, HALF, FROM_LARGEST, STORE],
    axes=[stub("n"), stub("i")],
    quantities=[MEAN, SD, *SHAPE, POINT],
    surveys=[
        *by_rank("2-50", columns="mean,sd,skewness,kurtosis"),
        *(survey._replace(scale="square") for survey in by_rank("2-50", columns="sd")),
        Survey({"n": "2-100", "ranks": "1", "from_largest": True, "percentile": "5,50,90,95,99"}),
    ],
    grid=RANK_BY_SIZE._replace(is_usual=False),
)
def marginals(request: Request) -> TableModel:
    samples, percents = Schemes(request), request[PERCENTILE]
    decimals = samples.figures.decimals

    def look_up(part: Scheme) -> list[Array]:
        return _arrays(request.tables.marginals(part.n, percentiles=percents, decimals=decimals, **part.censoring()))

    def cost(scheme: Scheme) -> Cost:
        return marginals_forecast(scheme, (decimals or 0) + guard_digits(scheme, Need.MATRIX), len(percents))

    notes = [KURTOSIS, *["Each rank falls below a percentage point with that probability."] * bool(percents)]
    return _by_rank(samples, _columns(percents, samples.from_largest), look_up, cost, "marginal_symmetry", notes)


def of_result(m: Marginals, figures: NumberFormatter) -> TableModel:
    """A look-up's own result."""
    columns = [stub("i"), *_columns([*map(percent, m.percentiles)])]
    rows = [*zip(map(str, m.ranks), *map(figures.each, _arrays(m)), strict=True)]
    return TableModel(
        "marginals", Phrase(f"{marginals.title}, {{n={m.n}}}"), columns, rows, [KURTOSIS], fixed={"n": m.n}
    )


def _arrays(m: Marginals) -> list[Array]:
    return [m.mean, m.sd, m.skewness, m.kurtosis, *m.percentiles.values()]


def _columns(percents: Sequence[Fraction], from_largest: bool = False) -> list[Column]:
    columns = [ranked(MEAN, from_largest), ranked(SD, from_largest), *(shape.column() for shape in SHAPE)]
    return columns + [POINT.column(written(p)) for p in percents]


def _by_rank(
    samples: Schemes,
    columns: list[Column],
    look_up: Callable[[Scheme], list[Array]],
    cost: Callable[[Scheme], Cost],
    symmetry: str,
    notes: Sequence[str] = (),
) -> TableModel:
    """Ranks that do not depend on one another are looked up some at a time, which keeps memory flat."""

    def count(scheme: Scheme) -> int:
        return (scheme.n + 1) // 2 if samples.is_halved(scheme) else len(scheme.ranks)

    def rows(scheme: Scheme) -> Iterator[Row]:
        shown = scheme.ranks[samples.order][: count(scheme)]
        for start in range(0, len(shown), PART):
            part = Ranks(scheme.n, shown[start : start + PART][samples.order]) if isinstance(scheme, Ranks) else scheme
            cells = (samples.figures.each(values[samples.order]) for values in look_up(part))
            yield from zip(map(str, samples.labels(part)), *cells, strict=True)

    is_half = samples.is_halved(next(iter(samples)))
    notes = [*notes, *[other_half(symmetry, samples.from_largest)] * is_half]
    return ByScheme(samples, columns, rows, notes, count, lambda scheme: Cost(cost(scheme).seconds), is_half).table()


def ranked(quantity: Quantity, from_largest: bool) -> Column:
    """With a symbol that shows which way the ranks run."""
    return quantity._replace(heading=quantity.heading.replace("}", "_from_largest" * from_largest + "}")).column("#")


def other_half(symmetry: str, is_lower: bool) -> str:
    return f"The {'lower' if is_lower else 'upper'} ranks follow from {{{symmetry}}}."
