"""Fitting a table to the printed page: wide ones are split, long narrow ones folded, and all cut into blocks.

Each block is a plain tabular with its own headings, so a page can break only between blocks. Heights are in points.
"""

from bisect import bisect_left
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from math import ceil
from typing import NamedTuple

from tablegen.publishing.model.table import TableModel
from tablegen.publishing.rendering.markup import Markup
from tablegen.publishing.rendering.view import Spanner, runs, spanners
from tablegen.publishing.rendering.widths import COLUMN_GAP, Heading, SetColumn, parts, width_of

PANEL_GAP = 21 / 9  # ems
FEWEST_FOLDED_ROWS = 12
FIVE_GAP, GROUP_GAP = 3, 6
RULES, SPANNER_RULE, TITLE_GAP, NOTES_GAP, BLOCK_GAP = 12, 5, 6, 5, 10
TEXT_HEIGHT, VOLUME_HEIGHT = 700, 735  # of the pages in preamble.tex.j2 and volume.tex.j2, less some slack
NEAREST_COLUMNS = 0.64  # ems
USUAL_PROSE = 55  # the height of title and notes that `Page.lines` allows for
PROSE_LETTER = 0.52  # ems


class Page(NamedTuple):
    width: float  # in ems of 9-point type, the unit of `widths.py`
    lines: int  # of table body
    size: int = 9  # of the type, in points
    leading: float = 11
    gap: float = COLUMN_GAP  # the least between columns, in ems
    is_packed: bool = False  # a table takes whichever arrangement is shortest

    @property
    def em(self) -> float:
        """Smaller type is cut a little wider."""
        return self.size * (1 + (9 - self.size) * 0.033)


ARTICLE = Page(38, 38)  # fits the narrowest text block of LaTeX's standard classes
A4 = Page(53.7, 52)
VOLUME = Page(62, 70, size=8, leading=9.3, gap=NEAREST_COLUMNS, is_packed=True)
UNLIMITED = Page(1e6, 10**9)


@dataclass
class Flow:
    """Where the page is known, each block is cut to fill what is left of it."""

    room: float = TEXT_HEIGHT
    height: float = TEXT_HEIGHT  # of a whole page


Cells = tuple[str, ...]


class Run(NamedTuple):
    """Rows that stay together."""

    gap: int  # above them
    rows: list[Cells]
    heading: str = ""  # of their group, where that is a line of its own and not a stub
    is_continued: bool = False  # the group began in an earlier run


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
    gap: float  # between columns, in points
    is_only: bool  # of its table

    @property
    def rows(self) -> list[Cells]:
        """Across all panels, with no gaps."""
        each = ([row for run in column for row in run.rows] for column in self.columns)
        return [sum(line, ()) for line in zip_longest(*each, fillvalue=("",) * len(self.headings))]


def blocks(table: TableModel, page: Page, flow: Flow | None = None, *, latex: Markup, plain: Markup) -> Iterator[Block]:
    def lines(text: str, size: int) -> int:
        return ceil(len(plain.prose(text)) * PROSE_LETTER * size / (page.width * page.em))

    title = lines(f"Table 100 (continued): {plain.prose(table.title)}", page.size) * page.leading + TITLE_GAP
    notes = lines(" ".join(map(plain.prose, table.notes)), 8) * 10 + NOTES_GAP
    foldings = _arrangement(table, page, latex, plain)
    for folding in foldings:
        for block in folding.blocks(flow, title, notes, is_alone=len(foldings) == 1):
            yield block
            notes = 0


def _arrangement(table: TableModel, page: Page, latex: Markup, plain: Markup) -> list["_Folding"]:
    """To fill a line, the methods may be set apart so that each folds, and the leading stubs may become headings."""

    def arranged(panels: int, cut_in: bool) -> list[_Folding]:
        width = (page.width + PANEL_GAP) / panels - PANEL_GAP
        return [
            _Folding(table, each, page, latex, cut_in) for each in parts(table, width, latex, plain, page.gap, cut_in)
        ]

    plain_way = arranged(1, False)
    stubs, groups = (
        sum(column.is_stub for column in table.columns),
        len({column.group for column in table.columns} - {None}),
    )
    if not page.is_packed or len(plain_way[0].groups) < 2 or stubs < 2:
        return plain_way
    others = (arranged(panels, True) for panels in (1, 2, 3)[: 3 if groups else 1])
    fitting = [
        way
        for way in others
        if len(way) <= max(groups, len(plain_way)) and all(x.row_height == page.leading for x in way)
    ]
    return min(
        [plain_way, *fitting], key=lambda way: sum(x.whole_height() for x in way) * (1 if way is plain_way else 1.05)
    )


class _Folding:
    """One part of a table, folded into panels."""

    def __init__(self, table: TableModel, columns: list[SetColumn], page: Page, latex: Markup, cut_in: bool) -> None:
        self.table, self.page, self.latex = table, page, latex
        stubs = sum(member.column.is_stub for member in columns)
        self.leading_stubs, self.columns = columns[: (cut := (stubs - 1) * cut_in)], columns[cut:]
        self.stubs = stubs - cut
        self.row_height = page.leading * max(member.lines for member in columns)
        every = [*zip(*(member.set_cells() for member in columns), strict=True)]
        body = [row for row in every[: len(table.rows)] if any(row[stubs:])]
        self.summary = [row[cut:] for row in every[len(table.rows) :]]
        self.groups = runs(table, body)
        self.runs = self._runs(body)
        across = int((page.width + PANEL_GAP) / (width_of(self.columns, page.gap) + PANEL_GAP))
        self.panels = max(1, min(across, len(body) // FEWEST_FOLDED_ROWS)) if page.lines < UNLIMITED.lines else 1
        self.upper = spanners([member.column for member in self.columns] * self.panels, latex)
        self.frame = RULES + page.leading + (SPANNER_RULE + page.leading) * bool(self.upper) + BLOCK_GAP

    def _runs(self, body: list[Cells]) -> list[list[Run]]:
        """In the lots that stay together: a short group, or else five rows, or one that is very tall."""
        most, lots, cut = (
            self.page.lines * self.page.leading / (8 if self.page.is_packed else 3),
            [],
            len(self.leading_stubs),
        )
        for group in self.groups:
            named = zip(self.leading_stubs, body[group[0].start] if body else (), strict=False)
            heading = ", ".join(cell if x.heading.is_text else f"{x.heading.text}~=~{cell}" for x, cell in named)
            fives = [
                Run(FIVE_GAP if k else GROUP_GAP, [row[cut:] for row in body[run.start : run.stop]], heading, k > 0)
                for k, run in enumerate(group)
            ]
            if len(self.groups) > 1 and self._height(fives) <= most:
                lots.append(fives)
            elif self.page.is_packed:  # a page may also end within a five
                for five in fives:
                    middle = 3 if len(five.rows) > 4 else len(five.rows)
                    halves = five._replace(rows=five.rows[:middle]), Run(0, five.rows[middle:], heading, True)
                    lots += [[half] for half in halves if half.rows]
            elif 5 * self.row_height <= most:
                lots += [[five] for five in fives]
            else:
                lots += [[Run(FIVE_GAP, [row], heading)] for five in fives for row in five.rows]
        return lots

    def _height(self, some: Sequence[Run], above: Run | None = None) -> float:
        """At the top of a panel, unless they follow a run."""
        total = 0.0
        for run in some:
            is_headed = run.heading != (above.heading if above else "")
            total += run.gap * bool(above) + len(run.rows) * self.row_height + self.page.leading * is_headed
            above = run
        return total

    def whole_height(self) -> float:
        return self.frame + self._height([run for lot in self.runs for run in lot]) / self.panels

    def _poured(self, start: int, height: float, panels: int) -> list[range]:
        """The lots from `start` on, in at most so many panels. Each takes one lot at least."""
        filled: list[range] = []
        while start < len(self.runs) and len(filled) < panels:
            stop, used = start + 1, self._height(self.runs[start])
            while (
                stop < len(self.runs)
                and (used := used + self._height(self.runs[stop], self.runs[stop - 1][-1])) <= height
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

    def blocks(self, flow: Flow | None, title: float, notes: float, is_alone: bool) -> Iterator[Block]:
        """`notes` is their height if this is the table's first part, and otherwise 0."""
        frame, foot = self.frame, len(self.summary) * self.row_height + GROUP_GAP * bool(self.summary)
        start, usual = 0, max(self.page.lines * self.page.leading - foot - max(0, title + notes - USUAL_PROSE), 1)
        if flow is None:  # share the rows evenly, so that the last block is no runt
            count = ceil(len(self._poured(0, usual, len(self.runs))) / self.panels)
            usual = self._evened(0, usual, count * self.panels)
        while True:
            is_titled, starts_page, height = bool(notes) or flow is None, False, usual
            if flow:
                least = min(self._height([run for lot in self.runs[start : start + 2] for run in lot]), flow.height / 3)
                if flow.room < frame + foot + notes + title * is_titled + least:
                    flow.room, is_titled, starts_page = flow.height, True, True
                height = flow.room - frame - foot - notes - title * is_titled
            filled = self._poured(start, self._evened(start, height, self.panels), self.panels) or [range(0)]
            columns = [[run for k in panel for run in self.runs[k]] for panel in filled]
            start = filled[-1].stop
            is_last = start == len(self.runs)
            used = frame + notes + title * is_titled + max(map(self._height, columns)) + foot * is_last
            if flow:
                flow.room -= used
            block = self._block(columns, is_last, is_titled, starts_page, used)
            yield block._replace(is_only=is_alone and is_last and not filled[0].start)
            if is_last:
                return
            notes = 0

    def _block(self, columns: list[list[Run]], is_last: bool, titled: bool, new_page: bool, height: float) -> Block:
        keys, panels = [member.column.key for member in self.columns], len(columns)
        sizes = (keys[self.stubs], keys[-1]) if self.table.across == "n" else None
        if keys[0] == "n" and columns[0]:
            sizes = columns[0][0].rows[0][0], columns[-1][-1].rows[-1][0]
        natural = panels * (width_of(self.columns) + PANEL_GAP) - PANEL_GAP
        squeeze = max(natural - self.page.width, 0) / max(panels * (len(keys) - 1), 1)
        return Block(
            panels,
            [spanner for spanner in self.upper if spanner.first <= panels * len(keys)],
            [member.heading for member in self.columns],
            [_without_repeats(column, self.stubs) for column in columns],
            [("",) * len(keys) * (panels - 1) + row for row in self.summary if is_last],
            sizes,
            titled,
            new_page,
            min(natural, self.page.width) * self.page.em,
            height,
            max(COLUMN_GAP - squeeze, self.page.gap) * self.page.size,
            False,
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
        shown.append(run._replace(rows=rows))
    return shown


def suits(grid: TableModel, page: Page, latex: Markup, plain: Markup) -> bool:
    """Whether a grid fits the line, or can be cut into bands that are still worth calling a grid."""
    bands = parts(grid, page.width, latex, plain, page.gap)
    if any(member.lines > 1 for member in bands[0]):
        return False
    figures = sum(not member.column.is_stub for member in bands[0])
    return len(bands) == 1 or (grid.grid is not None and grid.grid.is_divisible and figures >= 3)
