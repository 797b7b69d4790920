"""How large a table each format and layout can take.

The size follows from the table's shape, so a table that is too large is refused before any row is made.
"""

import math

from tablegen.errors import UsageError
from tablegen.publishing.model.grid import check_grid
from tablegen.publishing.model.table import TableModel
from tablegen.publishing.rendering.style import SOURCES, Style

# Plain arrays are held in memory whole, empty cells included. This trades the largest export against that memory.
MAX_ARRAY_CELLS = 10_000_000

# The limits of an .xlsx worksheet.
MAX_ROWS = 1_048_575  # under the row of headings
MAX_COLUMNS = 16_384
MAX_CHARACTERS = 32_767  # in one cell


def is_arrays(table: TableModel, style: Style) -> bool:
    """Return whether a table is written as plain arrays: as a grid, in source code, with numbers as its only values."""
    has_text = any(column.kind == "text" and not column.is_stub for column in table.columns)
    return style.layout == "grid" and style.form in SOURCES and not has_text


def check_size(table: TableModel, style: Style) -> None:
    """Raise a `UsageError` if the table is sure to be too large for the style.

    The sizes used here are never too high. The exact ones are checked again when they are known.
    """
    values = [column for column in table.columns if not (column.is_stub or column.is_sparse)]
    rows, columns = len(table.rows) * len({column.group for column in values}), len(values)
    if is_arrays(table, style):
        cells_per_array = math.prod(axis.highest + 1 for axis in table.extents.values())
        check_arrays(max(cells_per_array, len(table.rows)) * len(values))
    elif style.layout == "grid" and table.grid:
        check_grid(table)
        if across := table.extents.get(table.grid.across):
            rows, columns = len(table.rows) * len(values) // across.values, across.values
    if style.form == "xlsx":
        check_sheet(rows, columns, len(table.title))


def check_arrays(cells: int) -> None:
    """Raise a `UsageError` if plain arrays would have too many cells."""
    if cells > MAX_ARRAY_CELLS:
        raise UsageError(f"As plain arrays this table would have over {MAX_ARRAY_CELLS:,} cells; use the layout list.")


def check_sheet(rows: int, columns: int, characters: int) -> None:
    """Raise a `UsageError` if a worksheet cannot hold so many rows or columns, or a cell with so many characters."""
    if rows > MAX_ROWS or columns > MAX_COLUMNS:
        raise UsageError(f"A worksheet takes {MAX_ROWS:,} rows of {MAX_COLUMNS:,} columns at most; use the format csv.")
    if characters > MAX_CHARACTERS:
        raise UsageError(f"A worksheet's cell takes at most {MAX_CHARACTERS:,} characters; use the format csv.")
