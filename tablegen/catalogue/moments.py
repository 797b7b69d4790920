"""Tables of the moments, by rank."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any

from tablegen.arithmetic.arrays import Array
from tablegen.inputs.exact import percent, written
from tablegen.inputs.scheme import Ranks, Scheme
from tablegen.lookup.needs import Cost, Need, guard_digits, marginals_forecast
from tablegen.lookup.results import Marginals
from tablegen.tables.by_scheme import ByScheme, cost_of
from tablegen.tables.figures import Figures
from tablegen.tables.model import Column, Grid, Phrase, Table, stub
from tablegen.tables.request import Request
from tablegen.tables.rows import Row

DECIMALS = 10
PART = 100_000
RANK_BY_SIZE = Grid(across="n", down="i", is_divisible=True)
MARGINALS, KURTOSIS = "Distributions of normal order statistics", "The kurtosis is in excess of 3."
CRITICAL_VALUES = (
    "Warning: the critical values that Shapiro and Wilk printed in 1965 belong to their approximate coefficients. With "
    "these exact ones, at {n=50} a 5% test becomes a 2.6% one. Use the table shapiro-wilk-points."
)


def means(request: Request) -> Table:
    figures = request.figures(DECIMALS)

    def look_up(part: Scheme) -> list[Array]:
        return [request.tables.means(part.n, decimals=figures.decimals, **part.censoring())]

    title, columns = "Means of normal order statistics", [_column(request, "mean")]
    cost = cost_of(request, figures, Need.SINGLE)
    return _by_rank(request, "means", title, figures, columns, look_up, cost, "mean_symmetry")


def marginals(request: Request) -> Table:
    figures, percents = request.figures(DECIMALS), request.percentiles

    def look_up(part: Scheme) -> list[Array]:
        m = request.tables.marginals(part.n, percentiles=percents, decimals=figures.decimals, **part.censoring())
        return [m.mean, m.sd, m.skewness, m.kurtosis, *m.percentiles.values()]

    def cost(scheme: Scheme) -> Cost:
        return marginals_forecast(scheme, (figures.decimals or 0) + guard_digits(scheme, Need.MATRIX), len(percents))

    columns = [_column(request, "mean"), _column(request, "sd"), *_shapes(percents)]
    notes = [KURTOSIS]
    notes += ["Each rank falls below a percentage point with that probability."] * bool(percents)
    return _by_rank(request, "marginals", MARGINALS, figures, columns, look_up, cost, "marginal_symmetry", notes)


def of_result(m: Marginals, figures: Figures) -> Table:
    """A look-up's own result."""
    columns = [stub("i"), *(Column(key, Phrase(f"{{{key}}}")) for key in ("mean", "sd")), *_shapes([*m.percentiles])]
    cells = map(figures.each, (m.mean, m.sd, m.skewness, m.kurtosis, *m.percentiles.values()))
    rows = [*zip(map(str, m.ranks), *cells, strict=True)]
    return Table("marginals", Phrase(f"{MARGINALS}, {{n={m.n}}}"), columns, rows, [KURTOSIS], fixed={"n": m.n})


def _shapes(percents: Sequence[Any]) -> list[Column]:
    columns = [Column(key, Phrase(key)) for key in ("skewness", "kurtosis")]
    return columns + [Column(f"p{text}", Phrase(f"{text}%")) for text in map(written, map(percent, percents))]


def _by_rank(
    request: Request,
    name: str,
    title: str,
    figures: Figures,
    columns: list[Column],
    look_up: Callable[[Scheme], list[Array]],
    cost: Callable[[Scheme], Cost],
    symmetry: str,
    notes: Sequence[str] = (),
) -> Table:
    """Ranks that do not depend on one another are looked up some at a time, which keeps memory flat."""

    def count(scheme: Scheme) -> int:
        return (scheme.n + 1) // 2 if request.is_halved(scheme) else len(scheme.ranks)

    def rows(scheme: Scheme) -> Iterator[Row]:
        shown = scheme.ranks[request.order][: count(scheme)]
        for start in range(0, len(shown), PART):
            part = Ranks(scheme.n, shown[start : start + PART][request.order]) if isinstance(scheme, Ranks) else scheme
            cells = (figures.each(values[request.order]) for values in look_up(part))
            yield from zip(map(str, request.labels(part)), *cells, strict=True)

    is_half = _halves(request)
    notes = [*notes, *[_other_half(symmetry, request.from_largest)] * is_half]
    plan = ByScheme(name, title, figures, [stub("i"), *columns], rows, notes, count, fewest=1, is_half=is_half)
    grid = RANK_BY_SIZE._replace(is_usual=len(columns) == 1)
    return replace(plan, cost=lambda scheme: Cost(cost(scheme).seconds), grid=grid).table(request)


def covariances(request: Request) -> Table:
    return _matrix(request, "covariance", "Variances and covariances", request.tables.covariance)


def product_moments(request: Request) -> Table:
    return _matrix(request, "product_moment", "Product moments", request.tables.product_moments)


def correlations(request: Request) -> Table:
    return _matrix(request, "correlation", "Correlations", request.tables.correlation)


def _matrix(request: Request, key: str, title: str, look_up: Callable[..., Array]) -> Table:
    figures = request.figures(DECIMALS)

    def rows(scheme: Scheme) -> Iterator[Row]:
        matrix = look_up(scheme.n, decimals=figures.decimals, **scheme.censoring())[request.order, request.order]
        ranks = list(map(str, request.labels(scheme)))
        for i, rank in enumerate(ranks):
            cells = slice(i, len(ranks) - i if request.is_halved(scheme) else None)
            yield from zip(repeat(rank), ranks[cells], figures.each(matrix[i, cells]))

    def count(scheme: Scheme) -> int:
        k = len(scheme.ranks)
        return (k + 1) ** 2 // 4 if request.is_halved(scheme) else k * (k + 1) // 2

    equal = "{cell}, {transposed} and {reflected}" if _halves(request) else "{cell} and {transposed}"
    return ByScheme(
        key.replace("_", "-") + "s",
        f"{title} of normal order statistics",
        figures,
        [stub("i"), stub("j"), Column(key, Phrase(f"{{{key}}}"))],
        rows,
        [f"Cells {equal} are equal."],
        count,
        cost_of(request, figures, Need.MATRIX),
        fewest=1,
        is_half=_halves(request),
        grid=Grid(across="j", down="i", is_divisible=len(request.sizes) == 1),
    ).table(request)


def shapiro_wilk(request: Request) -> Table:
    figures = request.figures(DECIMALS)
    # A list runs down from rank n, where the coefficients are positive. In a grid the sizes must share their first row.
    is_list = request.layout == "list" or (request.layout is None and len(request.sizes) == 1)
    descends = request.half and is_list and not request.from_largest

    def count(scheme: Scheme) -> int:
        return (scheme.n + 1) // 2 if request.half else scheme.n

    def rows(scheme: Scheme) -> Iterator[Row]:
        values = request.tables.shapiro_wilk(scheme.n, decimals=figures.decimals)[request.order]
        ranks = scheme.ranks[:: -1 if descends else 1][: count(scheme)]
        return ((str(rank), figures(values[rank - 1])) for rank in ranks)

    table = ByScheme(
        "shapiro-wilk",
        "Exact Shapiro–Wilk coefficients",
        figures,
        [stub("i"), _column(request, "coefficient", "shapiro_wilk")],
        rows,
        [*[_other_half("shapiro_wilk_symmetry", descends or request.from_largest)] * request.half, CRITICAL_VALUES],
        count,
        cost_of(request, figures, Need.SOLVE),
        is_half=request.half,
        grid=RANK_BY_SIZE,
    ).table(request)
    return replace(table, warnings=[*table.warnings, Phrase(CRITICAL_VALUES)])


def _column(request: Request, key: str, symbol: str | None = None) -> Column:
    return Column(key, Phrase(f"{{{symbol or key}{'_from_largest' * request.from_largest}}}"))


def _other_half(symmetry: str, is_lower: bool) -> str:
    return f"The {'lower' if is_lower else 'upper'} ranks follow from {{{symmetry}}}."


def _halves(request: Request) -> bool:
    return request.is_halved(request.schemes(request.sizes[0], 1)[0])
