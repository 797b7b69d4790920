"""Tables of the moments and of the constants that follow from them."""

from collections.abc import Callable, Iterator
from itertools import repeat

from tablegen.enclosure import Array
from tablegen.scheme import Scheme
from tablegen.tables.model import Column, Phrase, Table, stub
from tablegen.tables.request import Request, is_halved
from tablegen.tables.rows import Row

DECIMALS = 10


def means(request: Request) -> Table:
    figures = request.figures(DECIMALS)

    def count(scheme: Scheme) -> int:
        return (scheme.n + 1) // 2 if is_halved(request, scheme) else len(scheme.ranks)

    def rows(scheme: Scheme) -> Iterator[Row]:
        values = request.tables.means(scheme.n, decimals=figures.decimals, **scheme.censoring())
        return zip(map(str, scheme.ranks[: count(scheme)]), figures.each(values[: count(scheme)]), strict=True)

    notes = ["The upper ranks follow from {mean_symmetry}."] if _halves(request) else []
    columns = [stub("i"), Column("mean", Phrase("{mean}"))]
    return request.assemble(
        "means", "Means of normal order statistics", figures, columns, rows, notes, 1, count, _halves(request)
    )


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
        name, f"{title} of normal order statistics", figures, columns, rows, [note], 1, count, _halves(request)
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
        "shapiro-wilk", "Exact Shapiro–Wilk coefficients", figures, columns, rows, notes, 2, count, request.half
    )


def range_constants(request: Request) -> Table:
    figures = request.figures(DECIMALS)

    def rows(scheme: Scheme) -> list[Row]:
        return [[*map(figures, request.tables.range_constants(scheme.n, decimals=figures.decimals))]]

    notes = ["The range has mean {d2} and standard deviation {d3}, in units of {sigma}."]
    columns = [Column("d2", Phrase("{d2}")), Column("d3", Phrase("{d3}"))]
    return request.assemble("range", "Constants of the range of a normal sample", figures, columns, rows, notes)


def _halves(request: Request) -> bool:
    return is_halved(request, request.schemes(request.sizes[0], 1)[0])
