"""From the cells of the columns in use to the bounds of each unit."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

import numpy as np

from tablegen.arguments import one_of
from tablegen.arrays import Array
from tablegen.errors import DataError
from tablegen.limits import MAX_UNITS
from tablegen.samples.cells import (
    INFINITE,
    MISSING,
    NONDETECT,
    Mark,
    Typed,
    as_bounds,
    decisive_mark,
    marks_that_fit,
    read_cell,
    read_simple_cells,
)
from tablegen.samples.columns import SAMPLED_CELLS, Frame
from tablegen.samples.flags import BELOW, Flags
from tablegen.samples.roles import Roles
from tablegen.samples.sample import Sample


def decimal_mark(frame: Frame, roles: Roles, given: str | None) -> Mark:
    if given is not None:
        return "," if one_of("decimal mark", given, (".", ",", "point", "comma")) in (",", "comma") else "."
    used = [column for role, column in roles.items() if role != "flag"]
    text = "\n".join(chain.from_iterable(column.cells for column in used if column.role not in ("rank", "count")))
    has_hundreds = re.search(r"(?m)^\d{3}$", text)
    if frame.sheet.delimiter != ";" and not has_hundreds and not any("," in "".join(column.cells) for column in used):
        return "."
    others = (column.cells[:SAMPLED_CELLS] for column in frame.columns)
    if mark := decisive_mark(chain(*(column.cells for column in used), *others)):
        return mark
    # Every number with a separator is like 1,234 or 1.234, which either convention can read.
    doubtful = [
        (line, cell)
        for column in used
        for line, cell in zip(frame.lines, column.cells, strict=True)
        if ("," in cell or "." in cell) and not isinstance(cell, Typed) and marks_that_fit(cell)
    ]
    separators = {"," if "," in cell else "." for _, cell in doubtful}
    # Beside 987, 1.234 may well be 1234; but 128.887 is hardly 128887.
    if not has_hundreds or re.search(r"\d{3}[.,]", text) or not doubtful:
        if separators <= {"."}:
            return "."
        if separators == {","} and frame.sheet.delimiter == ";":
            return ","
    line, cell = doubtful[0]
    raise frame.sheet.error(
        line, f"the separator in {cell!r} may mark decimals or thousands; give --decimal comma or --decimal point"
    )


@dataclass(frozen=True)
class Reader:
    frame: Frame
    roles: Roles
    mark: Mark

    def values(self, censored: str | None, side: str | None, limit: float | None) -> tuple[Array, Array]:
        flags = np.array(self._flags(censored, side), dtype=int)
        limits = self.roles["limit"].cells if "limit" in self.roles else [""] * len(flags)

        def read(cell: str, flag: int, row_limit: str) -> tuple[float, int]:
            try:
                number, marked = read_cell(cell, self.mark)
            except DataError:
                if NONDETECT.fullmatch(cell) or (flag == BELOW and MISSING.fullmatch(cell)):
                    number, marked = self._detection_limit(cell, row_limit, limit), BELOW
                elif MISSING.fullmatch(cell):
                    raise DataError(
                        "the value is empty, and may be a censored unit; write its limit, as in <5 or >100, or "
                        "give --skip-empty if it is no unit"
                    ) from None
                else:
                    raise
            if marked * flag < 0:
                raise DataError(f"{cell!r} and its flag say opposite sides; correct one")
            if flag == BELOW and number == 0 and (row_limit or limit is not None):  # the zero only holds the place
                number = self._detection_limit(cell, row_limit, limit)
            return number, marked or flag

        cells = self.roles["value"].cells
        numbers, sides = read_simple_cells(cells, self.mark)
        rest = np.isnan(numbers) | (sides * flags < 0) | (numbers == 0)
        sides = np.where(sides, sides, flags)
        numbers[rest], sides[rest] = self._each(rest, read, cells, flags, limits).reshape(-1, 2).T
        return as_bounds(numbers, sides)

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

        lows, highs = self.roles["lower"].cells, self.roles["upper"].cells
        lower, upper = self._plain_numbers(lows, -math.inf), self._plain_numbers(highs, math.inf)
        rest = ~(lower <= upper) | (np.isinf(lower) & np.isinf(upper))
        lower[rest], upper[rest] = self._each(rest, read, lows, highs).reshape(-1, 2).T
        return lower, upper

    def sample(self, lower: Array, upper: Array) -> Sample:
        counts, ranks, removals = (self._whole_numbers(role) for role in ("count", "rank", "removals"))
        is_marked = bool((lower != upper).any())
        if removals is not None:
            if is_marked or (counts is not None and (counts != 1).any()):
                raise self.frame.error(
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
                raise self.frame.error(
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

    def _detection_limit(self, cell: str, row_limit: str, limit: float | None) -> float:
        if MISSING.fullmatch(row_limit):
            if limit is None:
                raise DataError(f"{cell!r} has no limit; write it as in <0.5, or give --limit or --role limit=NAME")
            return limit
        column = self.roles["limit"]
        if re.search("loq|rl", cell.lower()) and re.search("lod|dl|detection", column.key):
            raise DataError(f"{cell!r} is not below the detection limit in {column}; write its own, as in <0.5")
        return read_cell(row_limit, self.mark)[0]

    def _flags(self, censored: str | None, side: str | None) -> Sequence[int]:
        if "flag" not in self.roles:
            return [0] * len(self.frame.lines)
        column = self.roles["flag"]
        flags, sides = Flags(column.key, column.cells, censored, side), {}
        for cell in dict.fromkeys(column.cells):
            try:
                sides[cell] = flags.side_of(cell)
            except DataError as error:
                line = self.frame.lines[column.cells.index(cell)]
                raise self.frame.sheet.error(line, f"in column {column}, {error}") from None
        return [sides[cell] for cell in column.cells]

    def _whole_numbers(self, role: str) -> Array | None:
        def read(cell: str) -> int:
            number = -1.0 if MISSING.fullmatch(cell) else self._number(cell)
            if not (number.is_integer() and (role == "rank") <= number <= MAX_UNITS):
                raise DataError(f"the {role} {cell!r} is not a whole number from {int(role == 'rank')}; correct it")
            return int(number)

        if role not in self.roles:
            return None
        numbers = self._plain_numbers(self.roles[role].cells, math.nan)
        rest = ~((numbers == np.floor(numbers)) & (numbers >= 1) & (numbers <= MAX_UNITS))
        numbers[rest] = self._each(rest, read, self.roles[role].cells)
        return numbers.astype(int)

    def _plain_numbers(self, cells: Sequence[str], if_empty: float) -> Array:
        numbers, sides = read_simple_cells(cells, self.mark)
        is_filled = np.fromiter(map(bool, cells), bool)
        return np.where(is_filled, np.where(sides, math.nan, numbers), if_empty)

    def _number(self, cell: str) -> float:
        number, side = read_cell(cell, self.mark)
        if side:
            raise DataError(f"{cell!r} has a censoring mark where a plain number belongs; remove the mark")
        return number

    def _each(self, rows: Array, read: Callable[..., Any], *columns: Any) -> Array:
        """Read the rows that the bulk reading left, one by one."""
        results = []
        for row in np.flatnonzero(rows).tolist():
            try:
                results.append(read(*(column[row] for column in columns)))
            except DataError as error:
                hint = ", or give --header-line if it is a heading" if row < 4 and "cannot read" in str(error) else ""
                raise self.frame.sheet.error(self.frame.lines[row], f"{error}{hint}") from None
        return np.array(results, dtype=float)
