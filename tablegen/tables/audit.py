"""Checking a printed table, cell by cell, against certified values."""

import re
from bisect import bisect_left
from collections.abc import Iterator
from decimal import Decimal
from functools import lru_cache
from itertools import groupby
from operator import attrgetter
from typing import NamedTuple

from tablegen.arrays import Array
from tablegen.errors import TablegenError
from tablegen.limits import MAX_DECIMALS
from tablegen.lookup.tables import Tables
from tablegen.progress import progress
from tablegen.samples.cells import Typed, tidy
from tablegen.samples.sheet import Sheet
from tablegen.tables.model import Column, Phrase, Table, stub

LOOK_UPS = {
    "means": Tables.means,
    "covariances": Tables.covariance,
    "product-moments": Tables.product_moments,
    "correlations": Tables.correlation,
}
by_n = attrgetter("n")
_VALUE = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?", re.IGNORECASE)


class Cell(NamedTuple):
    line: int
    n: int
    ranks: tuple[int, ...]
    value: Decimal

    @property
    def decimals(self) -> int:
        return max(0, -int(self.value.as_tuple().exponent))


class Audit(NamedTuple):
    name: str
    checked: int
    wrong: list[tuple[Cell, Decimal]]  # with the right value, to as many decimals


def audit(tables: Tables, name: str, sheet: Sheet, decimals: int | None = None) -> Audit:
    """Each cell is judged at the decimals that it shows, or at `decimals` if trailing zeros were lost."""

    @lru_cache(64)
    def right_values(n: int, decimals: int) -> Array:
        return LOOK_UPS[name](tables, n, ranks=ranks[n], decimals=decimals)

    cells, wrong = list(_read_cells(sheet, 1 if name == "means" else 2)), []
    if not cells:
        raise sheet.error(None, "there are no rows of the form n, i, [j,] value")
    ranks = {
        n: sorted({rank for cell in some for rank in cell.ranks}) for n, some in groupby(sorted(cells, key=by_n), by_n)
    }
    for cell in progress(cells, "cells", len(cells)):
        try:
            right = right_values(cell.n, cell.decimals if decimals is None else decimals)
        except TablegenError as error:
            raise sheet.error(cell.line, str(error)[0].lower() + str(error)[1:-1]) from error
        if (value := right[tuple(bisect_left(ranks[cell.n], rank) for rank in cell.ranks)]) != cell.value:
            wrong.append((cell, value))
    return Audit(name, len(cells), wrong)


def _read_cells(sheet: Sheet, indices: int) -> Iterator[Cell]:
    form = f"n, {', '.join('ij'[:indices])}, value"
    header: list[str] | None = None
    has_begun = False
    for line, cells in sheet.rows:
        cells = _trimmed(cells)
        if cells == header:
            continue
        numeric = [bool(re.match(r"[-+]?[.,]?\d", cell)) for cell in cells]
        if not has_begun and sum(numeric) < 2 and not (numeric[0] and len(cells) > 1):
            header = cells  # or a title
            if "removals" in header:
                raise sheet.error(line, "progressive schemes are not audited; give the moments of a complete sample")
            continue
        has_begun = True
        cells = _in_order(cells, header, indices)
        value = _printed_value(cells[indices + 1 :], sheet.delimiter)
        numbers = [_printed_value([cell], None) for cell in cells[: indices + 1]]
        whole = [int(number) for number in numbers if number is not None and number == int(number)]
        if value is None or len(whole) <= indices:
            raise sheet.error(line, f"expected {form}, but found {', '.join(cells)[:80]!r}; check the row and TABLE")
        n, *ranks = whole
        if not all(1 <= rank <= n for rank in ranks):
            raise sheet.error(line, f"ranks must lie from 1 to n = {n}; check that the row is {form}")
        cell = Cell(line, n, tuple(ranks), value)
        if cell.decimals > MAX_DECIMALS:
            raise sheet.error(line, f"the value has over {MAX_DECIMALS} decimals; shorten it")
        yield cell


def _trimmed(cells: list[str]) -> list[str]:
    filled = [k for k, cell in enumerate(cells) if cell] or [0]
    return cells[filled[0] : filled[-1] + 1]


def _in_order(cells: list[str], header: list[str] | None, indices: int) -> list[str]:
    """A header that names n, i and j may put them in any order, and beside the counts `left` and `right`."""
    names, keys = [name.lower() for name in header or ()], ["n", *"ij"[:indices]]
    rest = [k for k, name in enumerate(names) if name not in (*keys, "left", "right", "ranks")]
    if len(cells) != len(names) or not set(keys) <= set(names) or len(rest) != 1:
        return cells
    return [cells[k] for k in (*map(names.index, keys), *rest)]


def _printed_value(pieces: list[str], delimiter: str | None) -> Decimal | None:
    """Where spaces or tabs part the cells, they also cut a value into its groups of digits."""
    if not pieces or (len(pieces) > 1 and (delimiter not in (" ", "\t") or not re.search(r"[.,]|^[-+]$", pieces[0]))):
        return None
    text = pieces[0] if isinstance(pieces[0], Typed) else re.sub(r"\\,|[\s_']", "", tidy("".join(pieces)))
    text = text.replace(",", ".").replace("·", ".").lower().replace("d", "e")
    return Decimal(text) if _VALUE.fullmatch(text) else None


def audit_table(result: Audit) -> Table:
    ranks = [stub(name) for name in ("i" if result.name == "means" else "ij")]
    columns = [Column("line", "line", "integer", is_stub=True), stub("n"), *ranks]
    columns += [Column("printed", "printed"), Column("correct", "correct"), Column("error", "error", "text")]
    rows = [
        [*map(str, (cell.line, cell.n, *cell.ranks)), f"{cell.value:f}", f"{right:f}", f"{abs(cell.value - right):.1e}"]
        for cell, right in result.wrong
    ]
    title = f"Audit of {result.name.replace('-', ' ')}: {len(rows)} of {result.checked} cells are not correctly rounded"
    return Table("audit", Phrase(title), columns, rows, metadata={"checked": result.checked}, rows_name="wrong")
