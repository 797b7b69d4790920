"""From a file's bytes to rows of cells: the one place that decodes and splits what users give us."""

import codecs
import csv
import io
import re
import sys
import warnings
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from tablegen.errors import DataError, FileError, TablegenError, UsageError
from tablegen.files import PathLike
from tablegen.samples.cells import Typed, is_value, tidy

MAX_BYTES = 200_000_000
MAX_UNPACKED_BYTES = 5 * MAX_BYTES
SNIFFED_LINES = 500
DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "none": ""}

Row = tuple[int, list[str]]  # the line number and the cells


@dataclass(frozen=True)
class Sheet:
    name: str
    rows: list[Row]  # without blank rows and comments
    delimiter: str | None  # "" for a single column; None for a workbook

    def error(self, line: int | None, message: str) -> DataError:
        return DataError(f"{self.name}{'' if line is None else f', line {line}'}: {message}.")


def read_sheet(
    path: PathLike, encoding: str | None = None, delimiter: str | None = None, sheet: str | None = None
) -> Sheet:
    """`path` may be "-" for standard input."""
    name = "standard input" if str(path) == "-" else str(path)
    data = _read_bytes(path, name)
    if data.startswith(b"PK\x03\x04"):
        result = Sheet(name, _workbook_rows(data, name, sheet), None)
    elif data.startswith(b"\xd0\xcf\x11\xe0"):
        raise FileError(f"{name} is an old or password-protected Office file; save it as .xlsx or CSV.")
    elif sheet is not None:
        raise UsageError(f"--sheet applies to .xlsx files, and {name} is not one.")
    else:
        result = _split(name, _decode(data, name, encoding), delimiter)
    if not result.rows:
        raise result.error(None, "there is no data in it")
    return result


def _read_bytes(path: PathLike, name: str) -> bytes:
    try:
        if str(path) == "-":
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


def _decode(data: bytes, name: str, encoding: str | None) -> str:
    try:
        text = data.decode(encoding or _detect_encoding(data))
    except LookupError:
        raise UsageError(f"There is no text encoding {encoding!r}; try utf-8, utf-16 or cp1252.") from None
    except UnicodeError as error:
        if encoding or _detect_encoding(data) != "utf-8":
            raise FileError(f"Cannot decode {name} ({error}); name its encoding with --encoding.") from None
        # Digits and marks are the same in every Windows code page, so a wrong one can only garble a name.
        text = data.removeprefix(codecs.BOM_UTF8).decode("cp1252", errors="replace")
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\0" in text:
        raise FileError(f"{name} is not a text or .xlsx file; save it as CSV.")
    return text


def _detect_encoding(data: bytes) -> str:
    if data.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    start = data[:2000]
    if len(start) > 1 and start.count(0) > len(start) / 3:
        return "utf-16-be" if start[::2].count(0) > start[1::2].count(0) else "utf-16-le"
    return "utf-8"


def _split(name: str, text: str, delimiter: str | None) -> Sheet:
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.IGNORECASE):
        text, delimiter = text[declared.end() :], declared[1] if delimiter is None else delimiter
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "#" in text or "```" in text:
        text = re.sub(r"(?m)^(?:#(?: (?![,;\t|]).*|#.*|)|```\w*)$", "", text)
    delimiter = _detect_delimiter(text) if delimiter is None else DELIMITERS.get(delimiter.lower(), delimiter)
    if len(delimiter) > 1 or delimiter in ('"', "\n"):
        raise UsageError("--delimiter takes one character, or tab, space or none.")
    sheet = Sheet(name, [], delimiter)
    if delimiter == " ":
        sheet.rows.extend((line, cells) for line, row in enumerate(io.StringIO(text), 1) if (cells := _words(row)))
        return sheet
    reader = csv.reader(io.StringIO(text), delimiter=delimiter or "\0", skipinitialspace=True)
    is_ascii, line = text.isascii(), 0
    quoted_empty = {number for number, row in enumerate(text.split("\n"), 1) if row == '""'} if '""' in text else ()
    try:
        for row in reader:
            cells = [*map(str.strip if is_ascii else tidy, row)]
            line += 1
            if reader.line_num > line:
                if any(
                    is_value(part)
                    for cell in cells
                    for piece in cell.split("\n")[1:]
                    for part in piece.split(delimiter or "\0")
                ):
                    raise sheet.error(
                        line, "a quotation mark opens here and swallows the next line; close or remove it"
                    )
                line = reader.line_num
            # A lone "" is how a missing value is saved in a file of one column.
            if any(cells) or line in quoted_empty:
                sheet.rows.append((line, cells))
    except csv.Error as error:
        raise sheet.error(line + 1, f"{error}; check the quotation marks and --delimiter") from None
    return sheet


def _words(line: str) -> list[str]:
    joined = re.sub(r"(?<=[<>=]) +(?=[-+.\d])|(?<=\d) +(?=\+(\s|$))", "", tidy(line))
    return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', joined)]


def _detect_delimiter(text: str) -> str:
    lines = list(islice(filter(str.strip, io.StringIO(text)), SNIFFED_LINES))
    bare = [
        re.sub(r'"[^"]*"', lambda quoted: "0" if is_value(quoted[0][1:-1]) else "x", line).rstrip("\n")
        for line in lines
    ]
    numeric = [line for line in bare if any(map(is_value, re.split(r"[\s,;|]", line)))] or bare
    for delimiter in ";\t|":
        if sum(delimiter in line.strip(" ") for line in numeric) * 2 > len(numeric):
            return delimiter
    heading = bare[bare.index(numeric[0]) - 1] if bare and bare.index(numeric[0]) else None
    for delimiter in ";\t|":
        if heading and delimiter in heading.strip():
            return delimiter
    values = [line for line in numeric if is_value(line)]
    words = {len(_words(line)) for line in numeric}
    # A title above the heading may have a number in it, so it need not be the line before the first number.
    above = bare[bare.index(values[0]) - 1] if values and bare.index(values[0]) else None
    if len(values) * 2 > len(numeric) and not (above and "," in above.strip() and "," in values[0]):
        is_spaced = len(words) == 1 and min(words) > 1 and (above is None or len(_words(above)) in words)
        return " " if is_spaced else ""
    with_comma = [line for line in numeric if "," in line]
    if heading and "," not in heading and all(len(_words(line)) > 1 and ", " not in line for line in numeric):
        return " "
    if len(with_comma) * 2 > len(numeric) or (heading and "," in heading):
        return ","
    return " " if sum(len(_words(line)) > 1 for line in numeric) * 2 > len(numeric) else ""


def _workbook_rows(data: bytes, name: str, wanted: str | None) -> list[Row]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
                raise FileError(f"{name} unpacks to over {MAX_UNPACKED_BYTES // 10**6} MB; save the data as CSV.")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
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
    return any(is_value(cell) for _, cells in islice(_sheet_rows(sheet), SNIFFED_LINES) for cell in cells)


def _sheet_rows(sheet: Any) -> Iterator[Row]:
    sheet.reset_dimensions()  # some programs record them wrongly
    for line, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells = [_workbook_cell(value) for value in values]
        if any(cells):
            yield line, cells


def _workbook_cell(value: Any) -> str:
    if isinstance(value, int | float) and not isinstance(value, bool):
        return Typed(repr(value))
    return "" if value is None else tidy(str(value))
