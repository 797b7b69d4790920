"""A sheet as named columns."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tablegen.errors import DataError
from tablegen.samples.cells import MISSING, is_value
from tablegen.samples.header import find_header, is_units
from tablegen.samples.names import folded, role_of, without_unit
from tablegen.samples.sheet import Sheet

MAX_TITLE_ROWS = 40
SAMPLED_CELLS = 2000
END_ROWS = 10  # where a summary may stand
_SUMMARY = re.compile(
    r"mdl|rl|lod|loq|(grand )?totals?|sum|count|mean|average|avg|median|sd|variance|"
    r"(st|std|standard) ?(dev|deviation)?|(min|max)(imum)?"
)


class Column(NamedTuple):
    name: str  # as written; "" without a header
    position: int  # from 1
    cells: Sequence[str]

    @property
    def key(self) -> str:
        return without_unit(self.name)

    @property
    def role(self) -> str | None:
        return role_of(self.name)

    @property
    def is_numeric(self) -> bool:
        filled = [cell for cell in self.cells[:SAMPLED_CELLS] if not MISSING.fullmatch(cell)]
        return sum(map(is_value, filled)) * 2 >= max(len(filled), 1)

    def __str__(self) -> str:
        return repr(self.name) if self.name else str(self.position)


@dataclass(frozen=True)
class Frame:
    sheet: Sheet
    lines: Sequence[int]
    columns: list[Column]
    header_line: int | None
    passed_over: list[int]  # the lines of the title and of units

    def error(self, message: str) -> DataError:
        """About the columns as a whole."""
        return self.sheet.error(self.header_line or self.lines[0], message)

    def find(self, wanted: str, option: str) -> Column:
        """By name, in any letter case, or by position."""
        for matches in (
            [column for column in self.columns if column.name == wanted],
            [column for column in self.columns if folded(column.name) == folded(wanted)],
            [column for column in self.columns if str(column.position) == wanted],
            [column for column in self.columns if column.key == without_unit(wanted) != ""],
        ):
            if len(matches) == 1:
                return matches[0]
            if matches:
                positions = " or ".join(str(column.position) for column in matches)
                raise self.error(f"several columns are named {wanted!r}; give {option} its number, {positions}")
        names = ", ".join(map(str, self.columns))
        raise self.error(f"there is no column {wanted!r}; give {option} one of {names}, or give --header-line")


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
    widths = {len(cells) for _, cells in body}
    if names and sheet.delimiter in (" ", "\t") and widths == {len(names) + 1} and all(cells[-1] for _, cells in body):
        names = ["", *names]  # R writes no heading over the row names
    width = max(len(names), *widths)
    if widths != {width}:
        body = [(number, cells + [""] * (width - len(cells))) for number, cells in body]
    lines = [number for number, _ in body]
    columns = [Column(names[k] if k < len(names) else "", k + 1, [cells[k] for _, cells in body]) for k in range(width)]
    frame = Frame(
        sheet,
        lines,
        [column for column in columns if any(column.cells) or column.name],
        line,
        passed_over,
    )
    _check_shape(frame, len(names), widths)
    return frame


def _check_shape(frame: Frame, named: int, widths: set[int]) -> None:
    rows = range(len(frame.lines))
    ends = sorted({*rows[:END_ROWS], *rows[-END_ROWS:]})
    for column in frame.columns:
        if named and column.position > named and frame.sheet.delimiter is not None:
            line = next(line for line, cell in zip(frame.lines, column.cells, strict=True) if cell)
            raise frame.sheet.error(
                line, "there are more cells than headings; check for a stray comma, or give --delimiter"
            )
        for line, cell in ((frame.lines[k], column.cells[k]) for k in ends):
            if len(frame.columns) > 1 and _SUMMARY.fullmatch(folded(cell)) and column.cells.count(cell) == 1:
                raise frame.sheet.error(line, f"{cell!r} does not look like a unit of the sample; remove the row")
    if frame.sheet.delimiter == " " and named > 2 and widths != {named}:
        line = next(line for line, cells in frame.sheet.rows if line >= frame.lines[0] and len(cells) != named)
        raise frame.sheet.error(line, "a cell is missing, and spaces do not show which; use commas or tabs")
