"""The rows of a text file, and which character parts its cells."""

import csv
import io
import re
from itertools import islice

from tablegen.errors import UsageError
from tablegen.samples.cells import Row, error_at, is_value, tidy

SNIFFED_LINES = 500
DELIMITERS = {"tab": "\t", "\\t": "\t", "space": " ", "none": ""}


def text_rows(text: str, name: str, delimiter: str | None) -> tuple[list[Row], str]:
    """The rows that are neither blank nor comments, and the delimiter, which is "" for a single column."""
    if declared := re.match(r'"?sep=(.)"?(?=[\r\n])', text, re.IGNORECASE):
        text, delimiter = text[declared.end() :], declared[1] if delimiter is None else delimiter
    text = text.replace("\r\n", "\n").replace("\r", "\n")
    if "#" in text or "```" in text:
        text = re.sub(r"(?m)^(?:#(?: (?![,;\t|\d]).*|#.*|)|```\w*)$", "", text)
    delimiter = _detect_delimiter(text) if delimiter is None else DELIMITERS.get(delimiter.lower(), delimiter)
    if len(delimiter) > 1 or delimiter in ('"', "\n"):
        raise UsageError("--delimiter takes one character, or tab, space or none.")
    if delimiter == " ":
        return [(line, cells) for line, row in enumerate(io.StringIO(text), 1) if (cells := _words(row))], delimiter
    return _csv_rows(text, name, delimiter or "\0"), delimiter


def _csv_rows(text: str, name: str, delimiter: str) -> list[Row]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    clean = str.strip if text.isascii() else tidy
    # A lone "" is how a missing value is saved in a file of one column.
    missing = {line for line, row in enumerate(text.split("\n"), 1) if row == '""'} if '""' in text else set()
    rows, line = [], 0
    try:
        for row in reader:
            line += 1
            if reader.line_num > line:
                swallowed = (part for cell in row for piece in cell.split("\n")[1:] for part in piece.split(delimiter))
                if any(map(is_value, swallowed)):
                    raise error_at(name, line, "a quotation mark swallows the next line; close or remove it")
                line = reader.line_num
            if any(cells := [*map(clean, row)]) or line in missing:
                rows.append((line, cells))
    except csv.Error as error:
        raise error_at(name, line + 1, f"{error}; check the quotation marks and --delimiter") from None
    return rows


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
