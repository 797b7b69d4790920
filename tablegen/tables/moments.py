"""Tables of the moments and of the constants that follow from them."""

from collections.abc import Callable, Iterator
from functools import partial
from itertools import repeat

from tablegen.arrays import Array
from tablegen.lookup.needs import Cost, Need, guard_digits, marginals_forecast
from tablegen.scheme import Ranks, Scheme
from tablegen.tables.model import Column, Phrase, Table, stub
from tablegen.tables.request import Request, is_halved
from tablegen.tables.rows import Row

DECIMALS = 10
PART = 100_000


def means(request: Request) -> Table:
    figures = request.figures(DECIMALS)

    def rows(scheme: Scheme) -> Iterator[Row]:
        for part in _in_parts(request, scheme):
            values = request.tables.means(part.n, decimals=figures.decimals, **part.censoring())
            yield from zip(map(str, part.ranks), figures.each(values), strict=True)

    notes = ["The upper ranks follow from {mean_symmetry}."] if _halves(request) else []
    columns = [stub("i"), Column("mean", Phrase("{mean}"))]
    return request.assemble(
        "means",
        "Means of normal order statistics",
        figures,
        columns,
        rows,
        notes,
        1,
        partial(_shown_ranks, request),
        _halves(request),
        _streamed(request.cost(figures, Need.SINGLE)),
    )


def marginals(request: Request) -> Table:
    figures, percents = request.figures(DECIMALS), request.percentiles

    def rows(scheme: Scheme) -> Iterator[Row]:
        for part in _in_parts(request, scheme):
            m = request.tables.marginals(part.n, percentiles=percents, decimals=figures.decimals, **part.censoring())
            columns = m.mean, m.sd, m.skewness, m.kurtosis, *m.percentiles.values()
            yield from zip(map(str, part.ranks), *map(figures.each, columns), strict=True)

    def cost(scheme: Scheme) -> Cost:
        return marginals_forecast(scheme, (figures.decimals or 0) + guard_digits(scheme, Need.MATRIX), len(percents))

    columns = [stub("i"), Column("mean", Phrase("{mean}")), Column("sd", Phrase("{sd}"))]
    columns += [Column("skewness", Phrase("skewness")), Column("kurtosis", Phrase("kurtosis"))]
    columns += [Column(f"p{text}", Phrase(f"{text}%")) for text in (f"{percent:.15g}" for percent in percents)]
    notes = ["The kurtosis is in excess of 3."]
    notes += ["Each rank falls below a percentage point with that probability."] * bool(percents)
    notes += ["The upper ranks follow from {marginal_symmetry}."] * _halves(request)
    title, count = "Distributions of normal order statistics", partial(_shown_ranks, request)
    return request.assemble(
        "marginals", title, figures, columns, rows, notes, 1, count, _halves(request), _streamed(cost)
    )


def _shown_ranks(request: Request, scheme: Scheme) -> int:
    return (scheme.n + 1) // 2 if is_halved(request, scheme) else len(scheme.ranks)


def _in_parts(request: Request, scheme: Scheme) -> list[Scheme]:
    """Ranks that do not depend on one another are looked up some at a time, which keeps memory flat."""
    if not isinstance(scheme, Ranks):
        return [scheme]
    shown = scheme.ranks[: _shown_ranks(request, scheme)]
    return [Ranks(scheme.n, shown[start : start + PART]) for start in range(0, len(shown), PART)]


def _streamed(cost: Callable[[Scheme], Cost]) -> Callable[[Scheme], Cost]:
    return lambda scheme: Cost(cost(scheme).seconds)


def covariances(request: Request) -> Table:
    return _matrix(request, "covariance", "Variances and covariances", request.tables.covariance)


def product_moments(request: Request) -> Table:
    return _matrix(request, "product_moment", "Product moments", request.tables.product_moments)


def correlations(request: Request) -> Table:
    return _matrix(request, "correlation", "Correlations", request.tables.correlation)


def _matrix(request: Request, key: str, title: str, look_up: Callable[..., Array]) -> Table:
    figures = request.figures(DECIMALS)

    def rows(scheme: Scheme) -> Iterator[Row]:
        matrix = look_up(scheme.n, decimals=figures.decimals, **scheme.censoring())
        ranks, halved = list(map(str, scheme.ranks)), is_halved(request, scheme)
        for i, rank in enumerate(ranks):
            cells = slice(i, len(ranks) - i if halved else None)
            yield from zip(repeat(rank), ranks[cells], figures.each(matrix[i, cells]))

    def count(scheme: Scheme) -> int:
        k = len(scheme.ranks)
        return (k + 1) ** 2 // 4 if is_halved(request, scheme) else k * (k + 1) // 2

    note = (
        "Cells {cell}, {transposed} and {reflected} are equal."
        if _halves(request)
        else "Cells {cell} and {transposed} are equal."
    )
    columns = [stub("i"), stub("j"), Column(key, Phrase(f"{{{key}}}"))]
    name = key.replace("_", "-") + "s"
    return request.assemble(
        name,
        f"{title} of normal order statistics",
        figures,
        columns,
        rows,
        [note],
        1,
        count,
        _halves(request),
        request.cost(figures, Need.MATRIX),
    )


def shapiro_wilk(request: Request) -> Table:
    figures = request.figures(DECIMALS)

    def rows(scheme: Scheme) -> Iterator[Row]:
        values = request.tables.shapiro_wilk(scheme.n, decimals=figures.decimals)
        ranks = scheme.ranks[: scheme.n // 2 - 1 : -1] if request.half else scheme.ranks
        return ((str(rank), figures(values[rank - 1])) for rank in ranks)

    def count(scheme: Scheme) -> int:
        return (scheme.n + 1) // 2 if request.half else scheme.n

    notes = ["The lower ranks follow from {shapiro_wilk_symmetry}."] if request.half else []
    columns = [stub("i"), Column("coefficient", Phrase("{shapiro_wilk}"))]
    return request.assemble(
        "shapiro-wilk",
        "Exact Shapiro–Wilk coefficients",
        figures,
        columns,
        rows,
        notes,
        2,
        count,
        request.half,
        request.cost(figures, Need.SOLVE),
    )


def range_constants(request: Request) -> Table:
    figures = request.figures(DECIMALS)

    def rows(scheme: Scheme) -> list[Row]:
        return [[*map(figures, request.tables.range_constants(scheme.n, decimals=figures.decimals))]]

    notes = ["The range has mean {d2} and standard deviation {d3}, in units of {sigma}."]
    columns = [Column("d2", Phrase("{d2}")), Column("d3", Phrase("{d3}"))]
    cost = request.cost(figures, Need.PRODUCT)
    title = "Constants of the range of a normal sample"
    return request.assemble("range", title, figures, columns, rows, notes, cost=lambda s: cost(Ranks(s.n, (1, s.n))))


def _halves(request: Request) -> bool:
    return is_halved(request, request.schemes(request.sizes[0], 1)[0])
