"""How large a table each format and layout can take. That follows from its shape, before any row is made."""

import math

from tablegen.errors import UsageError
from tablegen.publishing.model.grid import check_grid
from tablegen.publishing.model.table import TableModel
from tablegen.publishing.rendering.style import SOURCES, Style

MAX_ARRAY_CELLS = 10_000_000
MAX_ROWS, MAX_COLUMNS, MAX_CHARACTERS = 1_048_575, 16_384, 32_767  # of a worksheet


def is_arrays(table: TableModel, style: Style) -> bool:
    """Plain arrays hold only numbers. Any other table keeps its rows."""
    has_text = any(column.kind == "text" and not column.is_stub for column in table.columns)
    return style.layout == "grid" and style.form in SOURCES and not has_text


def check_size(table: TableModel, style: Style) -> None:
    """From figures that are never too high. The exact ones are checked again when they are known."""
    values = [column for column in table.columns if not (column.is_stub or column.is_sparse)]
    rows, columns = len(table.rows) * len({column.group for column in values}), len(values)
    if is_arrays(table, style):
        check_arrays(max(math.prod(axis.highest + 1 for axis in table.extents.values()), len(table.rows)) * len(values))
    elif style.layout == "grid" and table.grid:
        check_grid(table)
        if across := table.extents.get(table.grid.across):
            rows, columns = len(table.rows) * len(values) // across.values, across.values
    if style.form == "xlsx":
        check_sheet(rows, columns, len(table.title))


def check_arrays(cells: int) -> None:
    if cells > MAX_ARRAY_CELLS:
        raise UsageError(f"As plain arrays this table would have over {MAX_ARRAY_CELLS:,} cells; use the layout list.")


def check_sheet(rows: int, columns: int, characters: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise UsageError(f"A worksheet takes {MAX_ROWS:,} rows of {MAX_COLUMNS:,} columns at most; use the format csv.")
    if characters > MAX_CHARACTERS:
        raise UsageError(f"A worksheet's cell takes at most {MAX_CHARACTERS:,} characters; use the format csv.")
