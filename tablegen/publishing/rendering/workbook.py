"""A table as an .xlsx workbook, which is a zip archive and so has no template."""

import io
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from tablegen.core.system.progress import progress
from tablegen.errors import FileError, TablegenError
from tablegen.publishing.model.rows import held
from tablegen.publishing.model.table import TableModel
from tablegen.publishing.rendering.limits import check_sheet

NUMBER_DIGITS, FORMAT_DECIMALS = 15, 30  # that a spreadsheet keeps, and can show
LOOKS_ESCAPED = re.compile("_(?=x[0-9A-Fa-f]{4}_)")  # a spreadsheet reads _x000D_ as a carriage return
AS_TEXT = "Columns with more than 15 significant digits are text, since a spreadsheet would round them as numbers."


def workbook(table: TableModel, prose: Callable[[str], str]) -> bytes:
    tidy = table.tidy()
    rows = held(tidy.rows)
    widths, is_text = [len(column.key) for column in tidy.columns], [column.kind == "text" for column in tidy.columns]
    for row in rows:
        for k, cell in enumerate(row):
            widths[k] = max(widths[k], len(cell))
            is_text[k] |= len(cell) > FORMAT_DECIMALS or len(cell.lstrip("-0.").replace(".", "")) > NUMBER_DIGITS
    notes = [table.title, *table.notes]
    notes += [AS_TEXT] * any(
        text and column.kind == "number" for text, column in zip(is_text, tidy.columns, strict=True)
    )
    check_sheet(len(rows), len(tidy.columns), max(*widths, *map(len, notes)))

    book = Workbook(write_only=True)
    sheet, about = book.create_sheet(table.name), book.create_sheet("notes")

    def text(words: str, bold: bool = False) -> Any:
        cell = WriteOnlyCell(sheet, LOOKS_ESCAPED.sub("_x005F_", prose(words)))
        cell.data_type, cell.number_format, cell.quotePrefix = "s", "@", True  # never a formula, even when edited
        if bold:
            cell.font = Font(bold=True)
        return cell

    def number(digits: str) -> Any:
        if digits == "inf":
            return text(digits)
        decimals = len(digits.partition(".")[2])
        cell = WriteOnlyCell(sheet, float(digits) if decimals else int(digits))
        cell.number_format = "General" if "e" in digits else f"0.{'0' * decimals}".rstrip(".")
        return cell

    sheet.freeze_panes = "A2"
    for k, width in enumerate(widths, 1):
        sheet.column_dimensions[get_column_letter(k)].width = min(width + 2, 100)
    with _scratch_space(book):
        sheet.append([text(column.key, bold=True) for column in tidy.columns])
        writers: list[Callable[[str], Any]] = [text if as_text else number for as_text in is_text]
        for row in progress(rows, "workbook", len(rows)):
            sheet.append([write(cell) if cell else None for write, cell in zip(writers, row, strict=True)])
        for note in notes:
            about.append([text(note)])
        book.save(output := io.BytesIO())
    return output.getvalue()


@contextmanager
def _scratch_space(book: Any) -> Iterator[None]:
    """openpyxl keeps each sheet in a temporary file. One that is left open would print a traceback when collected."""
    try:
        yield
    except Exception as error:
        if isinstance(error, TablegenError) or not (isinstance(error, OSError) or "IO_" in str(error)):  # lxml's
            raise
        cause = getattr(error, "strerror", error)
        raise FileError(f"Cannot write the workbook's temporary files ({cause}); make room, or set TMPDIR.") from None
    finally:
        for sheet in book.worksheets * 2:  # a failure can stop the first closing half way
            with suppress(Exception):
                sheet.close()
