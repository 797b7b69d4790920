"""A table's columns set for LaTeX, and cut into parts that fit a line.

Widths are estimated here, in ems, because TeX is far too slow at measuring this many cells.
"""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby
from math import ceil
from typing import NamedTuple

from tablegen.publishing.model.table import Column, Phrase, TableModel
from tablegen.publishing.rendering.markup import GROUP, Markup, decimals_in
from tablegen.publishing.rendering.view import raw_columns, set_column

DIGIT, POINT, MINUS, THIN = 0.515, 0.29, 0.8, 0.172
NARROW, LETTER, WIDE_LETTER = 0.33, 0.6, 0.8
COLUMN_GAP = 1.0
WIDEST_HEADING = 10.0


class Heading(NamedTuple):
    text: str
    wrap: float | None  # the width of a paragraph, for a long heading of the user's
    is_text: bool


class SetColumn(NamedTuple):
    column: Column
    heading: Heading
    set_cells: Callable[[], list[str]]  # many columns are only measured
    width: float
    lines: int
    cells: Sequence[str]


def parts(
    table: TableModel, width: float, latex: Markup, plain: Markup, gap: float = COLUMN_GAP, cut_in: bool = False
) -> list[list[SetColumn]]:
    """Each part has all the stubs. Columns may stand as near as `gap`. With `cut_in`, only the last stub takes room."""
    raw = list(zip(table.columns, raw_columns(table), strict=True))
    stubs = [_set(table, column, cells, width, latex, plain) for column, cells in raw if column.is_stub]
    room = width - width_of(stubs[-1:] if cut_in else stubs, gap) - gap
    values = [_set(table, column, cells, room, latex, plain) for column, cells in raw if not column.is_stub]
    return [stubs + part for part in _split(values, room, gap)]


def _set(
    table: TableModel, column: Column, cells: Sequence[str], room: float, latex: Markup, plain: Markup
) -> SetColumn:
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
        width = max((len(plain.prose(cell)) for cell in set(cells)), default=0)
        width *= DIGIT if column.kind == "integer" else LETTER
    words = plain.prose(column.heading)
    words = re.sub("sigma|lambda|gamma|theta", "MM", words) if isinstance(column.heading, Phrase) else words
    heading, wrap = sum(NARROW if character in "()[],|.i " else LETTER for character in words), None
    if not isinstance(column.heading, Phrase) and column.heading != column.key:  # the user's, in any letters
        heading = len(words) * WIDE_LETTER
        if heading > WIDEST_HEADING:
            heading = wrap = round(max(WIDEST_HEADING, *(len(word) * WIDE_LETTER for word in words.split())), 1)
    return SetColumn(
        column,
        Heading(latex.prose(column.heading), wrap, column.kind == "text"),
        partial(set_column, table, column, cells, latex, per_line),
        max(width, heading),
        ceil(decimals / per_line) if per_line else 1,
        cells,
    )


def _digits_width(digits: int) -> float:
    return digits * DIGIT + (digits - 1) // GROUP * THIN


def width_of(columns: Sequence[SetColumn], gap: float = COLUMN_GAP) -> float:
    total = -gap
    for group, members in groupby(columns, lambda member: member.column.group):
        heading = len(group.heading) * LETTER + gap if group else 0
        total += max(heading, sum(member.width + gap for member in members))
    return total


def _split(values: list[SetColumn], room: float, gap: float) -> list[list[SetColumn]]:
    """The fewest runs of columns that fit. A group is divided only if it does not fit alone.

    They are as even as can be, unless full ones take fewer rows, as in a triangle.
    """
    units = []
    for group, members in groupby(values, lambda member: member.column.group):
        together = list(members)
        units += [together] if group and width_of(together, gap) <= room else [[member] for member in together]

    def packed(width: float) -> list[list[SetColumn]]:
        parts: list[list[SetColumn]] = [[]]
        for unit in units:
            if parts[-1] and width_of(parts[-1] + unit, gap) > width:
                parts.append([])
            parts[-1] += unit
        return parts

    def rows(parts: list[list[SetColumn]]) -> int:
        """A runt of one or two columns counts against them."""
        return 8 * (len(parts[-1]) < 3) + sum(
            sum(map(any, zip(*(member.cells for member in part), strict=True))) for part in parts
        )

    full = packed(room)
    while room > 1 and len(packed(room - 1)) == len(full):
        room -= 1
    return min(packed(room), full, key=rows) if gap < COLUMN_GAP and len(full) > 1 else packed(room)
