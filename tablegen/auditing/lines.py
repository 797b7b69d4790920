"""Splitting the text of a printed table into lines of cells, however it is spaced.

The text may be our own output from `show`, columns lined up with spaces, or cells between delimiters. Spaces do not
mark an empty cell, so in the first two each word of a short row goes to the heading above it. A *rule* is a horizontal
line drawn with dashes or the like.
"""

import re
from collections.abc import Iterator
from decimal import Decimal
from itertools import takewhile
from typing import NamedTuple

from tablegen.auditing.finding.numerals import without_noise
from tablegen.datafiles.sheets.cells import Row, Typed, tidy
from tablegen.datafiles.sheets.sheet import Sheet

_VALUE = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d{1,3})?")
_RULE = re.compile(r"\s*[-=_─━]{3}[-=_─━ +]*")
_GROUPED = r"(?:[-+] ?)?\d*[.,](?:\d{3,5} )+\d{1,5}(?!\S)"  # a number with its digits in groups
# One cell of a spaced table. It has spaces only in grouped digits, after a sign, or in an equation such as n = 5.
_WORD = re.compile(rf"{_GROUPED}|[-+] \d*[.,]\d+|\w+ = \S+|\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")  # one cell of `show`, which puts at least two spaces between columns

# `show` prints a title, an empty line, perhaps a line of methods, the headings, and then a rule. These are its indices.
RULE_WITHOUT_METHODS = 3
RULE_WITH_METHODS = 4
HEADER_ROWS = 3  # at the top of a delimited file, among which the header is sought; it allows for a title
LONGEST_STUB_HEADING = 3  # characters, as in n, df or i\n; a line that begins with a longer word is taken for prose


class Word(NamedTuple):
    """The text of one cell, and the positions in its line at which it starts and stops."""

    text: str
    start: int
    stop: int


def printed_value(cell: str) -> Decimal | None:
    """Return the number in a cell, or None. It may have grouped digits, a decimal comma or D for the exponent."""
    text = cell if isinstance(cell, Typed) else re.sub(r"\\,|[\s_'$]", "", tidy(cell))
    text = text.replace(",", ".").replace("·", ".").lower().replace("d", "e")
    return without_noise(Decimal(text)) if _VALUE.fullmatch(text) else None


def is_figure(cell: str) -> bool:
    """Return whether a cell holds a number."""
    return printed_value(cell) is not None


def is_fraction(cell: str) -> bool:
    """Return whether a cell holds a number with a point, a sign or the like, which is therefore no size or rank."""
    return is_figure(cell) and not cell.isdecimal()


def lines_of(sheet: Sheet, is_delimited: bool) -> list[Row]:
    """Return the numbered lines of cells, without the rules. `is_delimited` says that the user gave a delimiter."""
    # The bar keeps `tidy` from stripping the indentation, which shows the column that a word stands in.
    lines = [tidy("|" + line)[1:].expandtabs() for line in re.split(r"\r\n?|\n", sheet.text)]
    rules = [k for k, line in enumerate(lines) if _RULE.fullmatch(line)]
    if not is_delimited and rules and _is_show_output(lines, rules[0]):
        return _split_show_output(lines, rules[0])
    if sheet.delimiter == " " or (sheet.delimiter == "" and not is_delimited):
        return [*_split_at_spaces([(line, lines[line - 1]) for line, _ in sheet.rows if line - 1 not in rules])]
    return _delimited_rows(sheet)


def _is_show_output(lines: list[str], rule: int) -> bool:
    """Return whether the lines begin as those of `show` do. `rule` is the index of their first rule."""
    if rule not in (RULE_WITHOUT_METHODS, RULE_WITH_METHODS):
        return False
    return bool(lines[0]) and not lines[1] and " " not in lines[rule]


def _delimited_rows(sheet: Sheet) -> list[Row]:
    """Return the rows as the delimiter parts them, without rules such as that of Markdown."""
    headers = (cells for _, cells in sheet.rows[:HEADER_ROWS] if not any(map(is_figure, cells)))
    width = max(map(len, headers), default=0)
    is_tabbed = sheet.delimiter == "\t"
    rows = ((line, _join_digits(cells) if is_tabbed and len(cells) > width else cells) for line, cells in sheet.rows)
    return [(line, cells) for line, cells in rows if not re.fullmatch(r"[-:=]{3,}", "".join(cells))]


def _join_digits(cells: list[str]) -> list[str]:
    """Return the cells with the last value in one piece, if tabs have cut it into its groups of digits."""
    start = max(k for k, cell in enumerate(cells) if k == 0 or not cell.isdecimal())
    value = " ".join(cells[start:])
    return [*cells[:start], value] if re.fullmatch(_GROUPED, value) else cells


def _find_words(pattern: re.Pattern[str], line: str) -> list[Word]:
    return [Word(match[0], *match.span()) for match in pattern.finditer(line)]


def _align(headings: list[Word], words: list[Word]) -> list[str]:
    """Return the cells of a row. If some are missing, each word goes to the heading that it overlaps or is nearest."""
    if len(words) >= len(headings):
        return [word.text for word in words]
    cells = [""] * len(headings)
    for word in words:
        distances = [max(heading.start - word.stop, word.start - heading.stop) for heading in headings]
        k = distances.index(min(distances))
        # Two words under one heading make a cell that is no number, so that the row is reported.
        cells[k] = f"{cells[k]} | {word.text}" if cells[k] else word.text
    return cells


def _split_show_output(lines: list[str], rule: int) -> list[Row]:
    """Return the title, the headings and the rows of a table that `show` printed. `rule` indexes its first rule."""
    headings = _find_words(_PHRASE, lines[rule - 1])
    if rule == RULE_WITH_METHODS and lines[2]:
        names = _prefix_methods(headings, _find_words(_PHRASE, lines[2]))
    else:
        names = [heading.text for heading in headings]

    body = [*takewhile(lambda row: row[1], enumerate(lines[rule + 1 :], rule + 2))]  # up to the first empty line
    rows = [(line, _align(headings, _find_words(_PHRASE, text))) for line, text in body if not _RULE.fullmatch(text)]

    # The notes under the body have numbers in them, but unlike further rows they begin with a word.
    below = [(line, text) for line, text in enumerate(lines, 1) if line > rule + 1 + len(body) and text]
    for line, cells in _split_at_spaces(below, headings):
        if all(is_figure(cell) for cell in cells[:2] if cell):
            rows.append((line, cells))
    return [(1, [lines[0]]), (rule, names), *rows]


def _prefix_methods(headings: list[Word], methods: list[Word]) -> list[str]:
    """Return the headings, with its method before each heading of values, as in "BLUE: mu".

    The next method's columns begin where the first heading of values comes again.
    """
    first = next((k for k, heading in enumerate(headings) if heading.text not in ("n", "left", "right", "i")), 0)
    names = [heading.text for heading in headings[:first]]
    methods_begun = 0
    for heading in headings[first:]:
        if heading.text == headings[first].text:
            methods_begun += 1
        method = methods[min(methods_begun, len(methods)) - 1]
        names.append(f"{method.text}: {heading.text}")
    return names


def _split_at_spaces(lines: list[tuple[int, str]], headings: list[Word] | None = None) -> Iterator[Row]:
    """Yield the cells of each line. A row of numbers is aligned with the latest line that looks like headings."""
    for line, text in lines:
        words = _find_words(_WORD, text)
        if not words:
            continue
        first = words[0].text
        if is_figure(first):
            yield line, _align(headings or [], words)
            continue
        if len(words) > 1 and (len(first) <= LONGEST_STUB_HEADING or "=" in first):
            headings = words
        yield line, [word.text for word in words]
