"""Tables with a row for each pair of ranks."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from itertools import repeat

from tablegen.certified.lookup.needs import Need
from tablegen.core.inputs.scheme import Scheme
from tablegen.publishing.declarations.by_scheme import ByScheme
from tablegen.publishing.declarations.declaration import Declaration, Request, Survey, quantities
from tablegen.publishing.declarations.parameters import (
    CENSORING,
    DECIMALS,
    FROM_LARGEST,
    HALF,
    STORE,
    sizes,
)
from tablegen.publishing.declarations.schemes import Schemes
from tablegen.publishing.model.rows import Row
from tablegen.publishing.model.table import Grid, TableModel, stub


def _matrix(method: str, request: Request) -> TableModel:
    samples, look_up = Schemes(request), getattr(request.tables, method)
    figures, order = samples.figures, samples.order

    def rows(scheme: Scheme) -> Iterator[Row]:
        matrix = look_up(scheme.n, decimals=figures.decimals, **scheme.censoring())[order, order]
        ranks = list(map(str, samples.labels(scheme)))
        for i, rank in enumerate(ranks):
            cells = slice(i, len(ranks) - i if samples.is_halved(scheme) else None)
            yield from zip(repeat(rank), ranks[cells], figures.each(matrix[i, cells]))

    def count(scheme: Scheme) -> int:
        k = len(scheme.ranks)
        return (k + 1) ** 2 // 4 if samples.is_halved(scheme) else k * (k + 1) // 2

    is_half = samples.is_halved(next(iter(samples)))
    notes = [f"Cells {'{cell}, {transposed} and {reflected}' if is_half else '{cell} and {transposed}'} are equal."]
    columns = [quantity.column() for quantity in request.declaration.quantities]
    table = ByScheme(samples, columns, rows, notes, count, partial(samples.cost, needs=[Need.MATRIX]), is_half).table()
    return replace(table, grid=table.grid and table.grid._replace(is_divisible=len(samples.sizes) == 1))


def _declare(name: str, title: str, key: str, method: str) -> Declaration:
    return Declaration(
        partial(_matrix, method),
        name,
        f"{title} of normal order statistics",
        [sizes(1), *CENSORING, DECIMALS, HALF, FROM_LARGEST, STORE],
        axes=[stub("n"), stub("i"), stub("j")],
        quantities=quantities(key),
        surveys=[
            Survey({"n": "2-50"}, ["j"]),
            *(Survey({"n": "2-50", "half": half}, ["n i j"]) for half in (True, False)),
        ],
        grid=Grid(across="j", down="i"),
    )


covariances = _declare("covariances", "Variances and covariances", "covariance", "covariance")
product_moments = _declare("product-moments", "Product moments", "product_moment", "product_moments")
correlations = _declare("correlations", "Correlations", "correlation", "correlation")
