"""Fitting a table to the printed page: wide ones are split, long narrow ones folded, and all cut into blocks.

Each block is a plain tabular with its own headings, so a page can break only between blocks. Widths are estimated
here, in ems, because TeX is far too slow at measuring this many cells.
"""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from math import ceil
from typing import NamedTuple

from tablegen.render.markup import GROUP, Markup, decimals_in
from tablegen.render.view import Spanner, raw_columns, set_column, spanners
from tablegen.tables.model import Column, Phrase, Table

EM = 9  # points
DIGIT, POINT, MINUS, THIN = 0.515, 0.29, 0.8, 0.172
NARROW, LETTER, WIDE_LETTER = 0.33, 0.6, 0.8
COLUMN_GAP, PANEL_GAP = 1.0, 21 / EM
WIDEST_HEADING = 10.0
FEWEST_FOLDED_ROWS = 12


class Page(NamedTuple):
    width: float  # ems of the tables' 9-point type
    lines: int  # of table body


ARTICLE = Page(38, 38)  # fits the narrowest text block of LaTeX's standard classes
A4 = Page(53.7, 52)


class Heading(NamedTuple):
    text: str
    wrap: float | None  # the width of a paragraph, for a long heading of the user's
    is_text: bool


class Block(NamedTuple):
    panels: int
    spanners: list[Spanner]
    headings: list[Heading]  # of one panel
    rows: list[tuple[str, ...]]  # across all panels
    summary: list[tuple[str, ...]]
    sizes: tuple[str, str] | None  # the first and last n in the block, where n varies


class _Set(NamedTuple):
    column: Column
    heading: Heading
    cells: list[str]
    width: float
    lines: int


def blocks(table: Table, page: Page, latex: Markup, plain: Markup) -> Iterator[Block]:
    raw = list(zip(table.columns, raw_columns(table), strict=True))
    stubs = [_set(table, column, cells, page.width, latex, plain) for column, cells in raw if column.is_stub]
    room = page.width - _width(stubs) - COLUMN_GAP
    values = [_set(table, column, cells, room, latex, plain) for column, cells in raw if not column.is_stub]
    for part in _split(values, room):
        yield from _fold(table, stubs, part, page, latex)


def _set(table: Table, column: Column, cells: Sequence[str], room: float, latex: Markup, plain: Markup) -> _Set:
    decimals = per_line = 0
    if column.kind == "number":
        decimals = decimals_in(cells)
        whole = max((len(cell.lstrip("-").partition(".")[0]) for cell in cells), default=0)
        front = whole * DIGIT + POINT + MINUS * any(cell.startswith("-") for cell in cells)
        per_line = decimals
        if front + _digits_width(decimals) > room:
            per_line = min(10, max(1, int((room - front) / (GROUP * DIGIT + THIN)))) * GROUP
        width = front + _digits_width(per_line)
    else:
        width = max(map(len, cells), default=0) * (DIGIT if column.kind == "integer" else LETTER)
    words = plain.prose(column.heading)
    heading, wrap = sum(NARROW if character in "()[],|.i " else LETTER for character in words), None
    if not isinstance(column.heading, Phrase):
        heading = len(words) * WIDE_LETTER
        if heading > WIDEST_HEADING:
            heading = wrap = round(max(WIDEST_HEADING, *(len(word) * WIDE_LETTER for word in words.split())), 1)
    return _Set(
        column,
        Heading(latex.prose(column.heading), wrap, column.kind == "text"),
        set_column(table, column, cells, latex, per_line),
        max(width, heading),
        ceil(decimals / per_line) if per_line else 1,
    )


def _digits_width(digits: int) -> float:
    return digits * DIGIT + (digits - 1) // GROUP * THIN


def _width(columns: Sequence[_Set]) -> float:
    total = -COLUMN_GAP
    for group, members in groupby(columns, lambda member: member.column.group):
        heading = len(group.heading) * LETTER + COLUMN_GAP if group else 0
        total += max(heading, sum(member.width + COLUMN_GAP for member in members))
    return total


def _split(values: list[_Set], room: float) -> list[list[_Set]]:
    """The fewest runs of columns that fit, as even as can be. A group is divided only if it does not fit alone."""
    units = []
    for group, members in groupby(values, lambda member: member.column.group):
        together = list(members)
        units += [together] if group and _width(together) <= room else [[member] for member in together]

    def packed(width: float) -> list[list[_Set]]:
        parts: list[list[_Set]] = [[]]
        for unit in units:
            if parts[-1] and _width(parts[-1] + unit) > width:
                parts.append([])
            parts[-1] += unit
        return parts

    fewest = len(packed(room))
    while room > 1 and len(packed(room - 1)) == fewest:
        room -= 1
    return packed(room)


def _fold(table: Table, stubs: list[_Set], values: list[_Set], page: Page, latex: Markup) -> Iterator[Block]:
    columns = stubs + values
    every = [*zip(*(member.cells for member in columns), strict=True)]
    body = [row for row in every[: len(table.rows)] if any(row[len(stubs) :])]
    rows = body + every[len(table.rows) :]
    across = int((page.width + PANEL_GAP) / (_width(columns) + PANEL_GAP))
    panels = max(1, min(across, len(body) // FEWEST_FOLDED_ROWS))
    height = max(1, page.lines // max(member.lines for member in columns))
    # Share the rows evenly, so that the last block is no runt.
    height = max(1, ceil(len(rows) / panels / max(1, ceil(len(rows) / panels / height))))
    upper = spanners([member.column for member in columns] * panels, latex)
    blank = ("",) * len(columns)
    for start in range(0, max(len(rows), 1), panels * height):
        chunk = body[start : start + panels * height]
        foot = rows[max(start, len(body)) : start + panels * height]
        depth = ceil(len(chunk) / panels)
        folded = [_without_repeats(chunk[k * depth : (k + 1) * depth], len(stubs)) for k in range(panels)]
        lines = [sum((panel[k] if k < len(panel) else blank for panel in folded), ()) for k in range(depth)]
        sizes = (chunk[0][0], chunk[-1][0]) if chunk and columns[0].column.key == "n" else None
        headings = [member.heading for member in columns]
        yield Block(panels, upper, headings, lines, [blank * (panels - 1) + row for row in foot], sizes)


def _without_repeats(rows: list[tuple[str, ...]], stubs: int) -> list[tuple[str, ...]]:
    """Leave a leading stub blank while it stays the same."""
    shown = rows[:1]
    for above, row in pairwise(rows):
        same = 0
        while same < stubs - 1 and row[same] == above[same]:
            same += 1
        shown.append(("",) * same + row[same:])
    return shown
