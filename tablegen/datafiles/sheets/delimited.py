"""The rows of a text file, and which character parts its cells."""

import csv
import io
import re
from itertools import islice

from tablegen.datafiles.sheets.cells import Row, error_at, is_value, tidy
from tablegen.errors import UsageError

SNIFFED_LINES = 500
DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "none": ""}


def text_rows(text: str, name: str, delimiter: str | None) -> tuple[list[Row], str]:
    """The rows that are neither blank nor comments, and the delimiter, which is "" for a single column."""
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.IGNORECASE):
        text, delimiter = text[declared.end() :], declared[1] if delimiter is None else delimiter
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if notice := re.match(r"(?:#(?:[ \t].*)?\n){3,}", text):  # a block of comments at the top may say anything
        text = "\n" * notice[0].count("\n") + text[notice.end() :]
    if "#" in text or "```" in text:
        text = re.sub(r"(?m)^(?:#(?: (?![,;\t|\d]).*|#.*|)|```\w*)$", "", text)
    delimiter = _detect_delimiter(text) if delimiter is None else DELIMITERS.get(delimiter.lower(), delimiter)
    if len(delimiter) > 1 or delimiter in ('"', "\n"):
        raise UsageError("--delimiter takes one character, or tab, space or none.")
    _check_quotes(text, name, delimiter or "\0")
    if delimiter == " ":
        return [(line, cells) for line, row in enumerate(io.StringIO(text), 1) if (cells := _words(row))], delimiter
    return _csv_rows(text, name, delimiter or "\0"), delimiter


def _csv_rows(text: str, name: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    clean = str.strip if text.isascii() else tidy
    # A lone "" is how a missing value is saved in a file of one column.
    missing = {line for line, row in enumerate(text.split("\n"), 1) if row == '""'} if '""' in text else set()
    physical: list[str] = []
    rows, line = [], 0
    try:
        if _is_tidy(text, delimiter):
            return [(number, row) for number, row in enumerate(reader, 1) if any(row)]
        for row in reader:
            line += 1
            if reader.line_num > line:
                physical = physical or text.split("\n")
                if _swallows_rows(physical[line - 1 : reader.line_num], row, delimiter):
                    raise error_at(name, line, "a quotation mark swallows the next line; close or remove it")
                line = reader.line_num
            if any(cells := [*map(clean, row)]) or line in missing:
                rows.append((line, cells))
    except csv.Error as error:
        raise error_at(name, line + 1, f"{error}; check the quotation marks and --delimiter") from None
    return rows


def _is_tidy(text: str, delimiter: str) -> bool:
    """As programs write large files: no quotation marks, and no space around a cell."""
    spaces = [space for space in " \t\v\f\x1c\x1d\x1e\x1f" if space != delimiter and space in text]
    is_padded = any(
        end + space in f"\n{text}" or space + end in f"{text}\n" for space in spaces for end in (delimiter, "\n")
    )
    return text.isascii() and '"' not in text and not is_padded


def _check_quotes(text: str, name: str, delimiter: str) -> None:
    """Python's reader joins what follows a closing mark to the cell, and so would read "1"5 as 15."""
    if not re.search(rf'"[^"\n{re.escape(delimiter)}]', text):
        return
    gap = re.escape(delimiter)
    for field in re.finditer(rf'(?m)(?:^|(?<={gap})) *"((?:[^"]|"")*+)"([^{gap}\n]*)', text):
        if field[2].strip() and is_value(field[1] + field[2].replace('"', "")):
            line = text.count("\n", 0, field.start()) + 1
            raise error_at(name, line, f"the quotation marks in {field[0].strip()} are malformed; correct the cell")


def _swallows_rows(lines: list[str], row: list[str], delimiter: str) -> bool:
    """A line break inside quotes is part of a note, unless the mark never closes or the lines look like rows."""
    try:
        [*csv.reader(io.StringIO("\n".join(lines)), delimiter=delimiter, skipinitialspace=True, strict=True)]
    except csv.Error:
        return True
    first, *rest = ([is_value(cell.strip(' "')) for cell in line.split(delimiter)] for line in lines)
    return any(first) and len(first) >= len(row) and first in rest


def _words(line: str) -> list[str]:
    joined = re.sub(r"(?<=[<>=]) +(?=[-+.\d])|(?<=\d) +(?=\+(\s|$))", "", tidy(line))
    return [word.strip('"') for word in re.findall(r'"[^"]*"|\S+', joined)]


def _detect_delimiter(text: str) -> str:
    """Commas and spaces also occur inside numbers, so they count only when the lines are not single numbers."""
    sniffed = islice(filter(str.strip, io.StringIO(text)), SNIFFED_LINES)
    lines = [
        re.sub(r'"[^"]*"', lambda quoted: "0" if is_value(quoted[0][1:-1]) else "x", line.rstrip("\n"))
        for line in sniffed
    ]
    data = [line for line in lines if any(map(is_value, re.split(r"[\s,;|]", line)))] or lines
    if not data:
        return ""

    def most(matching: list[str]) -> bool:
        return 2 * len(matching) > len(data)

    def above(line: str) -> str:
        return lines[lines.index(line) - 1].strip() if lines.index(line) else ""

    for delimiter in ";\t|":
        if most([line for line in data if delimiter in line.strip(" ")]):
            return delimiter
    heading = above(data[0])
    if delimiter := next((delimiter for delimiter in ";\t|" if delimiter in heading), ""):
        return delimiter
    if lines[0] == ",0":  # the header of a pandas Series that has no name
        return ","
    if len(lines) == 1:
        return " " if " " in lines[0].strip() and ", " not in lines[0] else ","

    words = {len(_words(line)) for line in data}
    numbers = [line for line in data if is_value(line)]
    # A title may have a number in it, so the heading is looked for again, above the first line that is one number.
    if most(numbers) and not ("," in (name := above(numbers[0])) and "," in numbers[0]):
        return " " if len(words) == 1 and min(words) > 1 and (not name or len(_words(name)) in words) else ""
    if heading and "," not in heading and min(words) > 1 and not any(", " in line for line in data):
        return " "
    if "," in heading or most([line for line in data if "," in line]):
        return ","
    return " " if most([line for line in data if len(_words(line)) > 1]) else ""
