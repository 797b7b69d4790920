"""A sheet as named columns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from functools import cached_property
from itertools import chain, islice
from operator import itemgetter
from typing import Any

from tablegen.core.inputs.arguments import is_number
from tablegen.datafiles.sheets.cells import DATA_FRAME, INFINITE, MISSING, Typed, is_value, tidy
from tablegen.datafiles.sheets.header import find_header, is_units
from tablegen.datafiles.sheets.sheet import Sheet
from tablegen.datafiles.sheets.vocabulary import folded, role_of, says, words_of
from tablegen.errors import DataError

MAX_TITLE_ROWS = 40
SAMPLED_CELLS = 2000
MOST_LISTED = 8


@dataclass(frozen=True, eq=False)
class SheetColumn:
    name: str  # as written; "" without a header
    position: int  # from 1
    cells: Sequence[str]
    label: str = ""  # what options and readings call it

    @cached_property
    def key(self) -> str:
        return words_of(self.name)

    @cached_property
    def role(self) -> str | None:
        return role_of(self.name)

    @cached_property
    def is_numeric(self) -> bool:
        cells = self.cells[:SAMPLED_CELLS] if any(self.cells[:SAMPLED_CELLS]) else filter(None, self.cells)
        filled = [cell for cell in islice(cells, SAMPLED_CELLS) if not MISSING.fullmatch(cell)]
        return 2 * sum(bool(is_value(cell) or INFINITE.fullmatch(cell)) for cell in filled) >= max(len(filled), 1)

    @cached_property
    def distinct(self) -> list[str]:
        """In the order of their first rows. A flag may first appear late; of a varied column the first cells tell."""
        early = dict.fromkeys(self.cells[:SAMPLED_CELLS])
        return [*(early if len(early) > SAMPLED_CELLS / 10 else dict.fromkeys(self.cells))]

    @property
    def quoted(self) -> list[str]:
        return [*map(repr, self.distinct)]

    def hints(self, kind: str) -> bool:
        return says("hints", kind, self.key)

    def __str__(self) -> str:
        return repr(self.name) if self.name else str(self.position)


@dataclass(frozen=True)
class Frame:
    sheet: Sheet
    lines: Sequence[int]
    columns: list[SheetColumn]
    header_line: int | None
    passed_over: list[int]  # the lines of the title and of units
    has_header: bool

    @property
    def first_line(self) -> int | None:
        return self.header_line if self.has_header else self.lines[0]

    def __getitem__(self, label: str) -> SheetColumn:
        return next(column for column in self.columns if column.label == label)

    def error(self, message: str) -> DataError:
        """About the columns as a whole."""
        return self.sheet.error(self.first_line, message)

    def find(self, wanted: str, option: str) -> SheetColumn:
        """By name, in any letter case, or by position."""
        for matches in (
            [column for column in self.columns if column.label == wanted],
            [column for column in self.columns if column.name == wanted],
            [column for column in self.columns if folded(column.name) == folded(wanted)],
            [column for column in self.columns if str(column.position) == wanted],
            [column for column in self.columns if column.key == words_of(wanted) != ""],
        ):
            if len(matches) == 1:
                return matches[0]
            if matches:
                positions = " or ".join(str(column.position) for column in matches)
                raise self.error(f"several columns are named {wanted!r}; give {option} its number, {positions}")
        near = get_close_matches(wanted, [column.name for column in self.columns], MOST_LISTED, 0.5)
        names = listing([*map(repr, near)] if near and len(self.columns) > MOST_LISTED else self.columns)
        raise self.error(f"there is no column {wanted!r}; give {option} one of {names}, or give --header-line")

    def take(self, rows: Sequence[int]) -> "Frame":
        if len(rows) == len(self.lines):
            return self
        columns = [replace(column, cells=[column.cells[k] for k in rows]) for column in self.columns]
        return replace(self, lines=[self.lines[k] for k in rows], columns=columns)


def listing(items: Sequence[object]) -> str:
    more = f" and {len(items) - MOST_LISTED + 1} more" if len(items) > MOST_LISTED else ""
    return ", ".join(map(str, items[: MOST_LISTED - bool(more)])) + more


def _labelled(columns: list[SheetColumn]) -> list[SheetColumn]:
    """A name that is repeated is told by the column before it, so that the two can move together."""
    names = [column.name for column in columns]
    labels, previous = [], ""
    for column in columns:
        is_clear = names.count(column.name) == 1 and column.name not in ("", "none")
        label = column.name if is_clear else f"{column.name} after {previous}" if column.name and previous else ""
        labels.append(
            label if label and label not in labels else f"{column.position}" + "." * (f"{column.position}" in names)
        )
        previous = column.name if is_clear else previous
    return [replace(column, label=label) for column, label in zip(columns, labels, strict=True)]


def frame_of_table(table: Any) -> Frame:
    """From a pandas DataFrame."""

    def text(value: Any) -> str:
        if is_number(value):
            return Typed(value) if math.isfinite(value) else "" if math.isnan(value) else str(value)
        return "" if value is None or str(value) in ("<NA>", "NaT") else tidy(str(value))

    if any(name is not None for name in table.index.names):
        table = table.reset_index()
    columns = [
        SheetColumn(str(name), k, [*map(text, cells.tolist())]) for k, (name, cells) in enumerate(table.items(), 1)
    ]
    sheet = Sheet(DATA_FRAME, [], None)
    if not (columns and len(table)):
        raise sheet.error(None, "there is no data in it")
    return Frame(sheet, range(1, len(table) + 1), _labelled(columns), None, [], has_header=True)


def make_frame(sheet: Sheet, wanted: str | None, header_line: int | None) -> Frame:
    """`wanted` is a name that the header should have. A `header_line` of 0 says that there is no header."""
    rows = sheet.rows
    if header_line is None:
        start = find_header(rows[: MAX_TITLE_ROWS + 1], wanted) + 1
    else:
        start = sum(line <= header_line for line, _ in rows)
    line, names = rows[start - 1] if start else (None, [])
    # Joined files repeat their header; but a row that equals a heading such as "0" is a value.
    repeat = None if all(map(is_value, filter(None, names))) else names
    body = [row for row in rows[start:] if row[1] != repeat]
    passed_over = [number for number, _ in rows[: max(start - 1, 0)]]
    if names and body and is_units(body[0][1]):
        passed_over.append(body.pop(0)[0])
    if not body:
        raise sheet.error(line, "there are no values under the header")
    widths = set(map(len, map(itemgetter(1), body)))
    if names and sheet.delimiter in (" ", "\t") and widths == {len(names) + 1} and all(cells[-1] for _, cells in body):
        names = ["", *names]  # R writes no heading over the row names
    width = max(len(names), *widths)
    if widths != {width}:
        body = [(number, cells + [""] * (width - len(cells))) for number, cells in body]
    lines = [number for number, _ in body]
    flat = [*chain.from_iterable(map(itemgetter(1), body))]
    columns = [SheetColumn(names[k] if k < len(names) else "", k + 1, flat[k::width]) for k in range(width)]
    frame = Frame(
        sheet,
        lines,
        _labelled([column for column in columns if any(column.cells) or column.name]),
        line,
        passed_over,
        has_header=line is not None,
    )
    _check_shape(frame, len(names), widths)
    return frame


def _check_shape(frame: Frame, named: int, widths: set[int]) -> None:
    for column in frame.columns:
        if named and column.position > named and frame.sheet.delimiter is not None:
            line = next(line for line, cell in zip(frame.lines, column.cells, strict=True) if cell)
            raise frame.sheet.error(
                line, "there are more cells than headings; check for a stray comma, or give --delimiter"
            )
    if frame.sheet.delimiter == " " and named > 2 and widths != {named}:
        line = next(line for line, cells in frame.sheet.rows if line >= frame.lines[0] and len(cells) != named)
        raise frame.sheet.error(line, "a cell is missing, and spaces do not show which; use commas or tabs")
