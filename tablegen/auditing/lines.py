"""A printed table as lines of cells, however it is spaced."""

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
_WORD = re.compile(rf"{_GROUPED}|[-+] \d*[.,]\d+|\w+ = \S+|\S+")
_PHRASE = re.compile(r"\S+(?: \S+)*")


class Word(NamedTuple):
    text: str
    start: int
    stop: int


def printed_value(cell: str) -> Decimal | None:
    text = cell if isinstance(cell, Typed) else re.sub(r"\\,|[\s_'$]", "", tidy(cell))
    text = text.replace(",", ".").replace("·", ".").lower().replace("d", "e")
    return without_noise(Decimal(text)) if _VALUE.fullmatch(text) else None


def is_figure(cell: str) -> bool:
    return printed_value(cell) is not None


def lines_of(sheet: Sheet, is_delimited: bool) -> list[Row]:
    """With the blanks of a table that is only spaced, and without its rules."""
    lines = [tidy("|" + line)[1:].expandtabs() for line in re.split(r"\r\n?|\n", sheet.text)]
    rules = [k for k, line in enumerate(lines) if _RULE.fullmatch(line)]
    if not is_delimited and rules[:1] in ([3], [4]) and not lines[1] and lines[0] and " " not in lines[rules[0]]:
        return _as_shown(lines, rules[0])
    if sheet.delimiter == " " or (sheet.delimiter == "" and not is_delimited):
        return [*_spaced([(line, lines[line - 1]) for line, _ in sheet.rows if line - 1 not in rules])]
    width = max((len(cells) for _, cells in sheet.rows[:3] if not any(map(is_figure, cells))), default=0)
    is_tabbed = sheet.delimiter == "\t"
    rows = ((line, _joined(cells) if is_tabbed and len(cells) > width else cells) for line, cells in sheet.rows)
    return [(line, cells) for line, cells in rows if not re.fullmatch(r"[-:=]{3,}", "".join(cells))]


def _joined(cells: list[str]) -> list[str]:
    """Tabs may also cut the last value into its groups of digits."""
    last = max(k for k, cell in enumerate(cells) if not k or not cell.isdecimal())
    return [*cells[:last], whole] if re.fullmatch(_GROUPED, whole := " ".join(cells[last:])) else cells


def _words(pattern: re.Pattern[str], line: str) -> list[Word]:
    return [Word(match[0], *match.span()) for match in pattern.finditer(line)]


def _under(heads: list[Word], words: list[Word]) -> list[str]:
    """Where some are missing, each word goes to the heading that it overlaps, or lies nearest."""
    if len(words) >= len(heads):
        return [word.text for word in words]
    cells = [""] * len(heads)
    for word in words:
        k = min(range(len(heads)), key=lambda k: max(heads[k].start - word.stop, word.start - heads[k].stop))
        cells[k] = f"{cells[k]} | {word.text}" if cells[k] else word.text
    return cells


def _as_shown(lines: list[str], rule: int) -> list[Row]:
    """As `show` prints it: a title, perhaps methods over the headings, a rule, and columns two spaces apart."""
    heads = _words(_PHRASE, lines[rule - 1])
    body = [*takewhile(lambda row: row[1], enumerate(lines[rule + 1 :], rule + 2))]
    rows = [(line, _under(heads, _words(_PHRASE, text))) for line, text in body if not _RULE.fullmatch(text)]
    names = _with_methods(heads, _words(_PHRASE, lines[2])) if rule == 4 and lines[2] else [head.text for head in heads]
    rest = _spaced([(line, text) for line, text in enumerate(lines, 1) if line > rule + 1 + len(body) and text], heads)
    # The notes have figures in them, but unlike more rows they begin with a word.
    return [
        (1, [lines[0]]),
        (rule, names),
        *rows,
        *(row for row in rest if all(map(is_figure, filter(None, row[1][:2])))),
    ]


def _with_methods(heads: list[Word], methods: list[Word]) -> list[str]:
    """A method's columns begin where the first heading of figures comes again."""
    first = next((k for k, head in enumerate(heads) if head.text not in ("n", "left", "right", "i")), 0)
    names, count = [head.text for head in heads[:first]], 0
    for head in heads[first:]:
        count += head.text == heads[first].text
        names.append(f"{methods[min(count, len(methods)) - 1].text}: {head.text}")
    return names


def _spaced(lines: list[tuple[int, str]], heads: list[Word] | None = None) -> Iterator[Row]:
    for line, text in lines:
        if not (words := _words(_WORD, text)):
            continue
        if is_figure(words[0].text):
            yield line, _under(heads or [], words)
        else:
            is_heading = len(words) > 1 and all(len(word.text) < 4 or "=" in word.text for word in words[:1])
            heads = words if is_heading else heads
            yield line, [word.text for word in words]
