"""Fitting a table to the printed page: wide ones are split, long narrow ones folded, and all cut into blocks.

Each block is a plain tabular with its own headings, so a page can break only between blocks. Heights are in points.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from math import ceil
from typing import NamedTuple

from tablegen.rendering.markup import Markup
from tablegen.rendering.view import Spanner, runs, spanners
from tablegen.rendering.widths import Heading, SetColumn, parts, width_of
from tablegen.tables.model import Table

PANEL_GAP = 21 / 9  # ems
FEWEST_FOLDED_ROWS = 12
FIVE_GAP, GROUP_GAP = 3, 6
RULES, SPANNER_RULE, TITLE_GAP, NOTES_GAP, BLOCK_GAP = 12, 5, 6, 5, 10
TEXT_HEIGHT = 700  # of the page in preamble.tex.j2, less some slack
USUAL_PROSE = 55  # the height of title and notes that `Page.lines` allows for
PROSE_LETTER = 0.52  # ems


class Page(NamedTuple):
    width: float  # in ems of 9-point type, the unit of `widths.py`
    lines: int  # of table body
    size: int = 9  # of the type, in points

    @property
    def leading(self) -> float:
        return 11 if self.size == 9 else 1.2 * self.size

    @property
    def em(self) -> float:
        """Smaller type is cut a little wider."""
        return self.size * (1 + (9 - self.size) * 0.033)


ARTICLE = Page(38, 38)  # fits the narrowest text block of LaTeX's standard classes
A4 = Page(53.7, 52)
VOLUME = Page(58.5, 68, size=8)
UNLIMITED = Page(1e6, 10**9)


@dataclass
class Flow:
    """Where the page is known, each block is cut to fill what is left of it."""

    room: float = TEXT_HEIGHT


Cells = tuple[str, ...]


class Run(NamedTuple):
    """Rows that stay together."""

    gap: int  # above them
    rows: list[Cells]


class Block(NamedTuple):
    panels: int
    spanners: list[Spanner]  # across all panels
    headings: list[Heading]  # of one panel
    columns: list[list[Run]]  # the body of each panel
    summary: list[Cells]  # across all panels
    sizes: tuple[str, str] | None  # the first and last n in the block, where n varies
    is_titled: bool  # the first on its page, or of its table
    starts_page: bool
    width: float  # in points
    height: float

    @property
    def rows(self) -> list[Cells]:
        """Across all panels, with no gaps."""
        each = ([row for run in column for row in run.rows] for column in self.columns)
        return [sum(line, ()) for line in zip_longest(*each, fillvalue=("",) * len(self.headings))]


def blocks(table: Table, page: Page, flow: Flow | None = None, *, latex: Markup, plain: Markup) -> Iterator[Block]:
    def lines(text: str, size: int) -> int:
        return ceil(len(plain.prose(text)) * PROSE_LETTER * size / (page.width * page.em))

    title = lines(f"Table 100 (continued): {plain.prose(table.title)}", page.size) * page.leading + TITLE_GAP
    notes = lines(" ".join(map(plain.prose, table.notes)), 8) * 10 + NOTES_GAP
    for columns in parts(table, page.width, latex, plain):
        for block in _Folding(table, columns, page, latex).blocks(flow, title, notes):
            yield block
            notes = 0


class _Folding:
    """One part of a table, folded into panels."""

    def __init__(self, table: Table, columns: list[SetColumn], page: Page, latex: Markup) -> None:
        self.table, self.columns, self.page, self.latex = table, columns, page, latex
        self.stubs = sum(member.column.is_stub for member in columns)
        self.row_height = page.leading * max(member.lines for member in columns)
        every = [*zip(*(member.set_cells() for member in columns), strict=True)]
        body = [row for row in every[: len(table.rows)] if any(row[self.stubs :])]
        self.summary = every[len(table.rows) :]
        self.runs = self._runs(body)
        across = int((page.width + PANEL_GAP) / (width_of(columns) + PANEL_GAP)) if page is not UNLIMITED else 1
        self.panels = max(1, min(across, len(body) // FEWEST_FOLDED_ROWS))

    def _runs(self, body: list[Cells]) -> list[list[Run]]:
        """In the lots that stay together: a short group, or else five rows, or one that is very tall."""
        most, lots = self.page.lines * self.page.leading / 3, []
        for group in runs(self.table, body):
            fives = [Run(FIVE_GAP if k else GROUP_GAP, body[run.start : run.stop]) for k, run in enumerate(group)]
            if len(body) > sum(map(len, group)) and self._height(fives) <= most:
                lots.append(fives)
            elif 5 * self.row_height <= most:
                lots += [[five] for five in fives]
            else:
                lots += [[Run(FIVE_GAP, [row])] for five in fives for row in five.rows]
        return lots

    def _height(self, some: Sequence[Run]) -> float:
        return sum(run.gap + len(run.rows) * self.row_height for run in some) - (some[0].gap if some else 0)

    def _poured(self, start: int, height: float, panels: int) -> list[range]:
        """The lots from `start` on, in at most so many panels. Each takes one lot at least."""
        filled: list[range] = []
        while start < len(self.runs) and len(filled) < panels:
            stop, used = start + 1, self._height(self.runs[start])
            while (
                stop < len(self.runs)
                and (used := used + self.runs[stop][0].gap + self._height(self.runs[stop])) <= height
            ):
                stop += 1
            filled.append(range(start, stop))
            start = stop
        return filled

    def _evened(self, start: int, height: float, panels: int) -> float:
        """The least height at which the rest fits so many panels; or `height`, if that is too little."""

        def fits(height: float) -> bool:
            return all(last.stop == len(self.runs) for last in self._poured(start, height, panels)[-1:])

        return bisect_left(range(int(height)), True, key=fits) if fits(height) else height

    def blocks(self, flow: Flow | None, title: float, notes: float) -> Iterator[Block]:
        """`notes` is their height if this is the table's first part, and otherwise 0."""
        upper = spanners([member.column for member in self.columns] * self.panels, self.latex)
        frame = RULES + self.page.leading + (SPANNER_RULE + self.page.leading) * bool(upper) + BLOCK_GAP
        foot = len(self.summary) * self.row_height + GROUP_GAP * bool(self.summary)
        start, usual = 0, max(self.page.lines * self.page.leading - foot - max(0, title + notes - USUAL_PROSE), 1)
        if flow is None:  # share the rows evenly, so that the last block is no runt
            count = ceil(len(self._poured(0, usual, len(self.runs))) / self.panels)
            usual = self._evened(0, usual, count * self.panels)
        while True:
            is_titled, starts_page, height = bool(notes) or flow is None, False, usual
            if flow:
                least = min(self._height([run for lot in self.runs[start : start + 2] for run in lot]), TEXT_HEIGHT / 3)
                if flow.room < frame + foot + notes + title * is_titled + least:
                    flow.room, is_titled, starts_page = TEXT_HEIGHT, True, True
                height = flow.room - frame - foot - notes - title * is_titled
            filled = self._poured(start, self._evened(start, height, self.panels), self.panels) or [range(0)]
            columns = [[run for k in panel for run in self.runs[k]] for panel in filled]
            start = filled[-1].stop
            is_last = start == len(self.runs)
            used = frame + notes + title * is_titled + max(map(self._height, columns)) + foot * is_last
            if flow:
                flow.room -= used
            yield self._block(columns, upper, is_last, is_titled, starts_page, used)
            if is_last:
                return
            notes = 0

    def _block(
        self, columns: list[list[Run]], upper: list[Spanner], is_last: bool, titled: bool, new_page: bool, height: float
    ) -> Block:
        keys, panels = [member.column.key for member in self.columns], len(columns)
        sizes = (keys[self.stubs], keys[-1]) if self.table.across == "n" else None
        if keys[0] == "n" and columns[0]:
            sizes = columns[0][0].rows[0][0], columns[-1][-1].rows[-1][0]
        return Block(
            panels,
            [spanner for spanner in upper if spanner.first <= panels * len(keys)],
            [member.heading for member in self.columns],
            [_without_repeats(column, self.stubs) for column in columns],
            [("",) * len(keys) * (panels - 1) + row for row in self.summary if is_last],
            sizes,
            titled,
            new_page,
            (panels * (width_of(self.columns) + PANEL_GAP) - PANEL_GAP) * self.page.em,
            height,
        )


def _without_repeats(column: list[Run], stubs: int) -> list[Run]:
    """Leave a leading stub blank while it stays the same."""
    shown, above = [], None
    for run in column:
        rows = []
        for row in run.rows:
            same = 0
            while above and same < stubs - 1 and row[same] == above[same]:
                same += 1
            rows.append(("",) * same + row[same:])
            above = row
        shown.append(Run(run.gap, rows))
    return shown


def suits(grid: Table, page: Page, latex: Markup, plain: Markup) -> bool:
    """Whether a grid fits the line, or can be cut into bands that are still worth calling a grid."""
    bands = parts(grid, page.width, latex, plain)
    if any(member.lines > 1 for member in bands[0]):
        return False
    figures = sum(not member.column.is_stub for member in bands[0])
    return len(bands) == 1 or (grid.grid is not None and grid.grid.is_divisible and figures >= 3)
