"""The rows of an .xlsx workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from functools import cache
from itertools import islice
from typing import Any

from tablegen.errors import DataError, FileError, TablegenError
from tablegen.samples.cells import Row, Typed, is_value, tidy

MAX_UNPACKED_BYTES = 1_000_000_000
SNIFFED_ROWS = 500
_UNCALCULATED = re.compile(rb'<c (?![^>]*t="str")[^>]*><f[^>]*>[^<]*</f>(<v ?/>|<v></v>)?</c>')


def workbook_rows(data: bytes, name: str, wanted: str | None) -> list[Row]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise FileError(f"{name} unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB; save the data as CSV.")
            # A library writes formulas without their results. Shown as text, they are reported instead of missed.
            parts = (archive.read(part) for part in archive.namelist() if part.startswith("xl/worksheets/"))
            has_results = not any(map(_UNCALCULATED.search, parts))
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=has_results)
            sheets = [sheet for sheet in book.worksheets if next(_sheet_rows(sheet), None)]
            titles = ", ".join(repr(sheet.title) for sheet in sheets)
            if wanted is not None:
                sheets = [sheet for sheet in sheets if sheet.title.casefold() == wanted.casefold()]
                if not sheets:
                    raise DataError(f"{name} has no data on a sheet {wanted!r}; give --sheet one of {titles}.")
            elif len(sheets) > 1:
                sheets = [sheet for sheet in sheets if _has_values(sheet)] or sheets
            if len(sheets) > 1:
                raise DataError(f"{name} has several sheets of data ({titles}); choose one with --sheet.")
            return list(_sheet_rows(sheets[0])) if sheets else []
    except TablegenError:
        raise
    except Exception as error:  # openpyxl has no one exception for a malformed file
        raise FileError(f"Cannot read {name} as an .xlsx workbook ({error}); save it again, or as CSV.") from error


def _has_values(sheet: Any) -> bool:
    return any(is_value(cell) for _, cells in islice(_sheet_rows(sheet), SNIFFED_ROWS) for cell in cells)


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record them wrongly
    for line, row in enumerate(sheet.iter_rows(), 1):
        cells = [*map(_text, row)]
        if any(cells):
            yield line, cells


def _text(cell: Any) -> str:
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return "" if cell.value is None else tidy(str(cell.value))
    if pattern := _censoring_format(cell.number_format):
        return pattern.replace("NUMBER", repr(cell.value), 1)
    return Typed(repr(cell.value))


@cache
def _censoring_format(number_format: str) -> str | None:
    """Laboratories often make a plain number look like <0.5 by its format."""
    shown = tidy(re.sub(r'\[[^\]]*\]|_.|["\\]', "", number_format))
    if not re.search(r"[<>]|[0#l] ?\+$", shown):
        return None
    if ";" in shown:  # the mark depends on the value, so the cell is left to be reported
        return f"NUMBER shown as {number_format}"
    return "<NUMBER" if "<" in shown else ">NUMBER"
