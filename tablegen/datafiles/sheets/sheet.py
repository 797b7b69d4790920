"""From a file's bytes to rows of cells: the one place that decodes and splits what users give us."""

import codecs
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from tablegen.core.inputs.arguments import file_path, text_or_none
from tablegen.core.system.files import PathLike
from tablegen.core.system.progress import no_effect
from tablegen.datafiles.sheets.cells import Row, error_at
from tablegen.datafiles.sheets.delimited import DELIMITERS, text_rows
from tablegen.datafiles.sheets.workbook import OLE, ZIP, read_workbook
from tablegen.errors import DataError, FileError, UsageError

MAX_BYTES = 200_000_000


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[Row]  # without blank rows and comments
    delimiter: str | None  # "" for a single column; None for a workbook
    text: str = ""  # before it was split
    hidden_lines: frozenset[int] = frozenset()
    hidden_sheets: Sequence[str] = ()  # that were passed over

    def error(self, line: int | None, message: str) -> DataError:
        return error_at(self.name, line, message)


def read_sheet(
    path: PathLike,
    encoding: str | None = None,
    delimiter: str | None = None,
    sheet: str | None = None,
    usual: Sequence[Any] = (None, None, None),
) -> Sheet:
    """`path` may be "-" for standard input. `usual` stands in for each of the three options where that applies."""
    path, encoding, delimiter = (
        file_path(path),
        text_or_none("encoding", encoding),
        text_or_none("delimiter", delimiter),
    )
    name = "standard input" if str(path) == "-" else str(path)
    data = read_bytes(path, name)
    if data.startswith((ZIP, OLE)):
        for option, value in ("--delimiter", delimiter), ("--encoding", encoding):
            if value is not None:
                no_effect(option, f"{name} is a workbook")
        rows, hidden_lines, hidden_sheets = read_workbook(data, name, sheet or usual[2])
        result = Sheet(name, rows, None, "", hidden_lines, hidden_sheets)
    elif sheet is not None:
        raise UsageError(f"--sheet applies to workbooks, and {name} is not one.")
    else:
        text = decode(data, name, encoding or usual[0])
        result = sheet_of_text(text, name, usual[1] if delimiter is None else delimiter)
    if not result.rows:
        raise result.error(None, "there is no data in it")
    return result


def sheet_of_text(text: str, name: str, delimiter: str | None = None) -> Sheet:
    return Sheet(name, *text_rows(text, name, delimiter), text)


def split_again(sheet: Sheet, delimiter: str | None) -> Sheet:
    if delimiter is None or sheet.delimiter in (None, DELIMITERS.get(delimiter.lower(), delimiter)):
        return sheet
    return sheet_of_text(sheet.text, sheet.name, delimiter)


def read_bytes(path: PathLike, name: str) -> bytes:
    try:
        if str(path) == "-":
            if not hasattr(sys.stdin, "buffer"):
                raise OSError(0, "it is closed")
            data = sys.stdin.buffer.read(MAX_BYTES + 1)
        elif Path(path).stat().st_size > MAX_BYTES:
            data = None
        else:
            with open(path, "rb") as file:
                data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise FileError(f"Cannot read {name} ({error.strerror}); check the path.") from None
    if data is None or len(data) > MAX_BYTES:
        raise FileError(f"{name} is over the limit of {MAX_BYTES // 10**6} MB; merge equal rows with a count column.")
    return data


def decode(data: bytes, name: str, encoding: str | None) -> str:
    try:
        text = data.decode(encoding or detect_encoding(data))
    except LookupError:
        raise UsageError(f"There is no text encoding {encoding!r}; try utf-8, utf-16 or cp1252.") from None
    except UnicodeError as error:
        if encoding or detect_encoding(data) != "utf-8":
            raise FileError(f"Cannot decode {name} ({error}); name its encoding with --encoding.") from None
        # Digits and marks are the same in every Windows code page, so a wrong one can only garble a name.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise FileError(f"{name} is not a text file or a workbook; save it as CSV.")
    return text


def detect_encoding(data: bytes) -> str:
    """Return the Unicode encoding that a file's first bytes show. With no sign of another, that is UTF-8."""
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = data[:2000]
    if len(start) > 1 and start.count(0) > len(start) / 3:
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    return "utf-8"
