"""The tables with a row for each pair of ranks: covariances, product moments and correlations.

Each matrix is symmetric, so only the cells with i <= j are shown. That of a complete sample is also symmetric about its
other diagonal, so half a table keeps only the cells with i + j <= n + 1.
"""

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
    sizes_parameter,
)
from tablegen.publishing.declarations.schemes import Schemes
from tablegen.publishing.model.rows import Row
from tablegen.publishing.model.table import Grid, TableModel, stub


def _tabulate_matrix(method: str, request: Request) -> TableModel:
    """Make the table of the matrices that the named method of `Tables` returns."""
    schemes = Schemes(request)
    look_up = getattr(request.tables, method)
    formatter, order = schemes.formatter, schemes.shown_order

    def make_rows(scheme: Scheme) -> Iterator[Row]:
        matrix = look_up(scheme.n, decimals=formatter.decimals, **scheme.censoring())[order, order]
        ranks = list(map(str, schemes.shown_ranks(scheme)))
        for i, rank in enumerate(ranks):
            cells = slice(i, len(ranks) - i if schemes.is_halved(scheme) else None)
            yield from zip(repeat(rank), ranks[cells], formatter.each(matrix[i, cells]))

    def count_rows(scheme: Scheme) -> int:
        k = len(scheme.ranks)
        return (k + 1) ** 2 // 4 if schemes.is_halved(scheme) else k * (k + 1) // 2

    is_half = schemes.is_halved(schemes.first)
    if is_half:
        notes = ["Cells {cell}, {transposed} and {reflected} are equal."]
    else:
        notes = ["Cells {cell} and {transposed} are equal."]
    columns = [quantity.column() for quantity in request.declaration.quantities]
    cost = partial(schemes.cost, needs=[Need.MATRIX])
    table = ByScheme(schemes, columns, make_rows, notes, count_rows, cost, is_half).make_table()
    # Only the grid of a single matrix may be cut into bands of columns.
    grid = table.grid._replace(is_divisible=len(schemes.sizes) == 1) if table.grid else None
    return replace(table, grid=grid)


def _declare_matrix(name: str, title: str, key: str, method: str) -> Declaration:
    """Return the declaration of one such table. `key` names its quantity, and `method` its look-up in `Tables`."""
    return Declaration(
        partial(_tabulate_matrix, method),
        name,
        f"{title} of normal order statistics",
        [sizes_parameter(1), *CENSORING, DECIMALS, HALF, FROM_LARGEST, STORE],
        axes=[stub("n"), stub("i"), stub("j")],
        quantities=quantities(key),
        surveys=[
            Survey({"n": "2-50"}, ["j"]),
            *(Survey({"n": "2-50", "half": half}, ["n i j"]) for half in (True, False)),
        ],
        grid=Grid(across="j", down="i"),
    )


covariances = _declare_matrix("covariances", "Variances and covariances", "covariance", "covariance")
product_moments = _declare_matrix("product-moments", "Product moments", "product_moment", "product_moments")
correlations = _declare_matrix("correlations", "Correlations", "correlation", "correlation")
