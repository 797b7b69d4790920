"""A user's file as a sample. What is ambiguous is asked about, never guessed, and no row is dropped silently."""

import gc
import math
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any, TypeVar

import numpy as np

from tablegen.enclosure import Array
from tablegen.errors import DataError, UsageError
from tablegen.files import PathLike
from tablegen.limits import one_of
from tablegen.samples.cells import INFINITE, MISSING, NONDETECT, Mark, Typed, decisive_mark, marks_that_fit, read_cell
from tablegen.samples.columns import SAMPLED_CELLS, Column, Frame, assign_roles, make_frame
from tablegen.samples.flags import ABOVE, BELOW, SIDES, flag_meanings
from tablegen.samples.sample import MAX_UNITS, Sample
from tablegen.samples.sheet import Sheet, read_sheet
from tablegen.scheme import format_numbers

T = TypeVar("T")


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The rows form no cycles, and searching a million of them for some doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_collector_paused()
def read_sample(
    path: PathLike,
    *,
    column: str | None = None,
    flag_column: str | None = None,
    censored: str | None = None,
    side: str | None = None,
    limit: float | None = None,
    skip_empty: bool = False,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    header_line: int | None = None,
) -> Sample:
    """Read CSV, TSV, a plain list or .xlsx; "-" is standard input. docs/files.md explains each option."""
    if side is not None:
        one_of("side", side, SIDES)
    if limit is not None and not math.isfinite(limit):
        raise UsageError("--limit must be a finite number.")
    column, flag_column, censored = (None if name is None else str(name) for name in (column, flag_column, censored))
    rows = read_sheet(path, encoding, delimiter, sheet)
    frame = make_frame(rows, column, header_line)
    if frame.header_line is None and (column == "all" or (column is None and len(frame.lines) == 1)):
        cells = [(line, [cell]) for line, row in rows.rows for cell in _without_trailing_blanks(row)]
        frame, column = make_frame(Sheet(rows.name, cells, rows.delimiter), None, 0), None
    roles = assign_roles(frame, column, flag_column)
    if (censored or side) and "flag" not in roles:
        raise rows.error(frame.header_line, "--censored and --side need a column of flags; name it with --flag-column")

    notes = _layout_notes(frame, roles)
    if skip_empty:
        frame, roles, skipped = _without_empty_rows(frame, roles)
        notes += [f"Left out as empty: line{'s' * (len(skipped) > 1)} {format_numbers(skipped)}."] * bool(skipped)
    reader = _Reader(frame, roles, _decimal_mark(frame, roles, decimal))
    if reader.mark == ",":
        notes.append("The comma is the decimal mark.")
    lower, upper = reader.values(censored, side, limit) if "value" in roles else reader.bounds()
    return replace(reader.sample(lower, upper), notes=tuple(notes))


def _without_trailing_blanks(cells: list[str]) -> list[str]:
    return cells[: max((k + 1 for k, cell in enumerate(cells) if cell), default=1)]


def _layout_notes(frame: Frame, roles: dict[str, Column]) -> list[str]:
    notes = []
    if frame.title_lines:
        notes.append(f"The header is on line {frame.header_line}; what is above it was taken as a title.")
    if frame.header_line or len(frame.columns) > 1:
        used = [column.position for column in roles.values()]
        unused = ", ".join(str(column) for column in frame.columns if column.position not in used)
        read = ", ".join(f"{column} as the {role}" for role, column in roles.items())
        notes.append(f"Columns read: {read}{f'; not used: {unused}' if unused else ''}.")
    return notes


def _without_empty_rows(frame: Frame, roles: dict[str, Column]) -> tuple[Frame, dict[str, Column], list[int]]:
    measured = [roles[role].cells for role in ("value", "lower", "upper") if role in roles]
    is_empty = [all(map(MISSING.fullmatch, cells)) for cells in zip(*measured, strict=True)]

    def kept(items: Sequence[T]) -> list[T]:
        return [item for item, empty in zip(items, is_empty, strict=True) if not empty]

    skipped = [line for line, empty in zip(frame.lines, is_empty, strict=True) if empty]
    roles = {role: column._replace(cells=kept(column.cells)) for role, column in roles.items()}
    return replace(frame, lines=kept(frame.lines)), roles, skipped


def _decimal_mark(frame: Frame, roles: dict[str, Column], given: str | None) -> Mark:
    if given is not None:
        return "," if one_of("decimal mark", given, (".", ",", "point", "comma")) in (",", "comma") else "."
    used = [column for role, column in roles.items() if role != "flag"]
    delimiter = frame.sheet.delimiter
    if delimiter != ";" and not any("," in "".join(column.cells) for column in used):
        return "."
    if (
        delimiter == ""
        and frame.header_line is None
        and all(re.fullmatch(r"-?[1-9]\d*,(0|[1-9]\d*)|0,\d", cell) for cell in used[0].cells)
    ):
        raise frame.sheet.error(
            frame.lines[0],
            f"the comma in {used[0].cells[0]!r} may mark decimals or thousands, or part two columns; give --decimal "
            "comma, --decimal point or --delimiter ,",
        )
    others = (column.cells[:SAMPLED_CELLS] for column in frame.columns)
    if mark := decisive_mark(chain(*(column.cells for column in used), *others)):
        return mark
    # Every number with a separator is like 1,234 or 1.234, which either convention can read.
    doubtful = [
        (line, cell)
        for column in used
        for line, cell in zip(frame.lines, column.cells, strict=True)
        if re.search("[.,]", cell) and not isinstance(cell, Typed) and marks_that_fit(cell)
    ]
    separators = {"," if "," in cell else "." for _, cell in doubtful}
    has_hundreds = any(
        re.fullmatch(r"\d{3}", cell) for column in used if column.role not in ("rank", "count") for cell in column.cells
    )
    if not doubtful:
        return "."
    if delimiter == ";" and len(separators) == 1 and not has_hundreds:
        return "," if "," in separators else "."
    line, cell = doubtful[0]
    raise frame.sheet.error(
        line, f"the separator in {cell!r} may mark decimals or thousands; give --decimal comma or --decimal point"
    )


@dataclass(frozen=True)
class _Reader:
    frame: Frame
    roles: dict[str, Column]
    mark: Mark

    def values(self, censored: str | None, side: str | None, limit: float | None) -> tuple[Array, Array]:
        flags = self._flags(censored, side)
        limits = self.roles["limit"].cells if "limit" in self.roles else [""] * len(flags)

        def read(cell: str, flag: int, row_limit: str) -> tuple[float, int]:
            try:
                number, marked = read_cell(cell, self.mark)
            except DataError:
                is_empty = MISSING.fullmatch(cell)
                if is_empty and flag != BELOW:
                    raise DataError(
                        "the value is empty, and may be a censored unit; write its limit, as in <5 or >100, or "
                        "give --skip-empty if it is no unit"
                    ) from None
                if not (is_empty or NONDETECT.fullmatch(cell)):
                    raise
                if not MISSING.fullmatch(row_limit):
                    number = read_cell(row_limit, self.mark)[0]
                elif limit is None:
                    raise DataError(
                        f"the non-detect {cell!r} has no limit; write it as in <0.5, or give --limit"
                    ) from None
                else:
                    number = limit
                marked = BELOW
            if marked * flag < 0:
                raise DataError(f"{cell!r} and its flag say opposite sides; correct one")
            return number, marked or flag

        numbers, sides = self._each(read, self.roles["value"].cells, flags, limits).reshape(-1, 2).T
        return np.where(sides == BELOW, -math.inf, numbers), np.where(sides == ABOVE, math.inf, numbers)

    def bounds(self) -> tuple[Array, Array]:
        def bound(cell: str, open_end: float) -> float:
            if MISSING.fullmatch(cell):
                return open_end
            if INFINITE.fullmatch(cell):
                return -math.inf if cell[0] == "-" else math.inf
            return self._number(cell)

        def read(low: str, high: str) -> tuple[float, float]:
            lower, upper = bound(low, -math.inf), bound(high, math.inf)
            if math.isinf(lower) and math.isinf(upper):
                raise DataError("the row has neither bound; give one, or --skip-empty if it is no unit")
            if lower > upper:
                raise DataError(f"the lower bound {low} is above the upper bound {high}; correct one")
            return lower, upper

        lower, upper = self._each(read, self.roles["lower"].cells, self.roles["upper"].cells).reshape(-1, 2).T
        return lower, upper

    def sample(self, lower: Array, upper: Array) -> Sample:
        counts, ranks, removals = (self._whole_numbers(role) for role in ("count", "rank", "removals"))
        is_marked = bool((lower != upper).any())
        if removals is not None:
            if is_marked or (counts is not None and (counts != 1).any()):
                raise self.frame.sheet.error(
                    self.frame.header_line,
                    "with a column of removals, each row must be one exact failure; remove the other marks or counts",
                )
            return Sample.from_bounds(lower, upper).with_scheme(
                removals=removals[lower.argsort(kind="stable")].tolist()
            )
        sample = Sample.from_bounds(lower, upper, counts)
        if ranks is None:
            return sample
        if is_marked or sample.n != len(ranks):
            if sample.n != len(ranks) or sorted(ranks.tolist()) != list(range(1, len(ranks) + 1)):
                raise self.frame.sheet.error(
                    self.frame.header_line,
                    "ranks with gaps cannot be combined with censoring marks or counts; keep one or the other",
                )
            return sample
        order = ranks.argsort(kind="stable")
        for problem, is_wrong in (
            ("repeats an earlier one", np.diff(ranks[order]) == 0),
            ("has a smaller value than a lower rank", np.diff(lower[order]) < 0),
        ):
            if is_wrong.any():
                row = order[is_wrong.argmax() + 1]
                raise self.frame.sheet.error(
                    self.frame.lines[row],
                    f"rank {ranks[row]} {problem}; ranks count from the smallest value, each once",
                )
        return replace(sample, ranks=tuple(ranks[order].tolist()))

    def _flags(self, censored: str | None, side: str | None) -> list[int]:
        if "flag" not in self.roles:
            return [0] * len(self.frame.lines)
        column = self.roles["flag"]
        meanings = flag_meanings(column.key, column.cells, censored, side)
        sides = {cell: meaning for cell, meaning in meanings.items() if isinstance(meaning, int)}
        for cell, question in meanings.items():
            if cell not in sides:
                raise self.frame.sheet.error(
                    self.frame.lines[column.cells.index(cell)], f"in column {column}, {question}"
                )
        return [sides[cell] for cell in column.cells]

    def _whole_numbers(self, role: str) -> Array | None:
        def read(cell: str) -> int:
            number = -1.0 if MISSING.fullmatch(cell) else self._number(cell)
            if not (number.is_integer() and (role == "rank") <= number <= MAX_UNITS):
                raise DataError(f"the {role} {cell!r} is not a whole number from {int(role == 'rank')}; correct it")
            return int(number)

        return self._each(read, self.roles[role].cells).astype(int) if role in self.roles else None

    def _number(self, cell: str) -> float:
        number, side = read_cell(cell, self.mark)
        if side:
            raise DataError(f"{cell!r} has a censoring mark where a plain number belongs; remove the mark")
        return number

    def _each(self, read: Callable[..., Any], *columns: Sequence[Any]) -> Array:
        results: list[Any] = []
        try:
            results.extend(map(read, *columns))
        except DataError as error:
            raise self.frame.sheet.error(self.frame.lines[len(results)], str(error)) from None
        return np.array(results, dtype=float)
