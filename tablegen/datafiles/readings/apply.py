"""Following a reading, from cells to a sample. Every row becomes units, is counted as left out, or is an error."""

import math
from dataclasses import replace

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.limits import MAX_UNITS
from tablegen.datafiles.readings import guards
from tablegen.datafiles.readings.codes import AS_WRITTEN, EXACT, LEFT, RIGHT, Coded
from tablegen.datafiles.readings.doubts import Doubt, Step, code, role, setting, when
from tablegen.datafiles.readings.reading import SINGLE, Reading, having
from tablegen.datafiles.readings.report import Report
from tablegen.datafiles.readings.rows import check_kinds
from tablegen.datafiles.samples.sample import Sample
from tablegen.datafiles.sheets.cells import place
from tablegen.datafiles.sheets.columns import Frame, SheetColumn
from tablegen.datafiles.sheets.labels import as_code

FILLS = (0.5, math.sqrt(0.5))  # shares of a limit that stand in for a non-detect, as zero does
NINES = (-99, -999, -9999, -99999, -999999, -99.9, -999.9)


def apply(frame: Frame, reading: Reading, report: Report) -> Sample:
    rows = _Rows(frame, reading, report)
    lower, upper = rows.values() if "value" in rows.roles else rows.bounds()
    check_kinds(frame, reading, rows.is_used)
    sample = rows.sample(lower, upper)
    report.count(lower, upper, rows.is_used)
    report.warn(guards.populations(frame, reading, np.flatnonzero(rows.is_used), lower, upper))
    if "value" in rows.roles and not reading.dilution:
        report.warn(guards.heaps(sample, rows.value_code))
        report.warn(guards.doubling(sample) if not reading.rounded else ())
    return sample


class _Rows(Coded):
    def __init__(self, frame: Frame, reading: Reading, report: Report) -> None:
        super().__init__(frame, reading, report)
        self.roles = {role: frame[name] for name, role in reading.columns.items() if role in SINGLE}
        self.limit_columns = [frame[name] for name in having(reading, "limit")]
        # --limit alone would set the columns of limits aside.
        self.some_limit = [setting("limit", "LIMIT"), *(role("limit", column) for column in self.limit_columns[:1])]

    def value_code(self, cell: str, meaning: str, role: str = "value") -> Step:
        return code(self.roles[role], as_code(cell), meaning, bool(self.flags))

    def _plain(self, column: SheetColumn) -> Array:
        lower, upper = (
            self.cells[column.label][1:] if column.label in self.cells else self.numbers(column, self.is_used)
        )
        self.refuse(
            lower < upper,
            lambda row: f"{column.cells[row]!r} has a censoring mark where a plain number belongs; remove the mark",
        )
        return lower

    def values(self) -> tuple[Array, Array]:
        column = self.roles["value"]
        meanings, lower, upper = self.cells.pop(column.label)
        is_opposed = (self.is_left & np.isposinf(upper)) | (self.is_right & np.isneginf(lower))
        self.refuse(is_opposed, lambda row: f"{column.cells[row]!r} and its flag say opposite sides; correct one")
        if any(column.cells[row].endswith("-") for row in np.flatnonzero(np.isneginf(lower))[:2000].tolist()):
            self.report.notes.append("A minus after a value is taken, as in R, to mean below it.")
        self.has_no_value = np.isnan(lower) & ~self.is_left & ~self.is_right
        self._settle_empty_rows()
        is_plain = ~(lower < upper)
        self._ask_about_nines(upper, is_plain & (meanings == AS_WRITTEN))
        numbers = self._at_limits(np.where(is_plain, lower, math.inf), is_plain, meanings)
        lower = np.where(is_plain, np.where(self.is_left, -math.inf, numbers), lower)
        upper = np.where(is_plain, np.where(self.is_right, math.inf, numbers), upper)
        if "other end" in self.roles:
            is_open = np.isinf(lower) | np.isinf(upper)
            ends = self.numbers(self.roles["other end"], is_open)[0]
            is_wrong = is_open & ((ends < lower) | (ends > upper))
            self.refuse(is_wrong, lambda _: f"{self.roles['other end']} is on the wrong side of the value; correct it")
            lower, upper = (np.where(np.isinf(x) & (lower < ends) & (ends < upper), ends, x) for x in (lower, upper))
        return lower, upper

    def _settle_empty_rows(self) -> None:
        if self.roles.keys() & {"above", "below"}:  # one list is longer than the other
            return
        if self.reading.skip_empty:
            self.leave_out(self.has_no_value, "with no value")
        elif (row := self.first(self.has_no_value)) is not None:
            below = self.value_code(self.roles["value"].cells[row], "left")
            raise Doubt(
                self.frame,
                row,
                "the value is empty and has no flag; write it as in <5 or >100",
                when("such rows are no units", setting("skip_empty")),
                when("they are below the detection limit", below, *self.some_limit * (not self.limit_columns)),
            )

    def _ask_about_nines(self, numbers: Array, is_open: Array) -> None:
        """Among values that are otherwise not negative, -999 is a code."""
        is_code = np.isin(numbers, NINES) & ~self.is_left
        if (row := self.first(is_code & is_open)) is not None and not (numbers[~is_code & self.is_used] < 0).any():
            cell = self.roles["value"].cells[row]
            raise Doubt(
                self.frame,
                row,
                f"{as_code(cell)} looks like a code for no value",
                when("such rows are no units", self.value_code(cell, "skip")),
                when("they are below a limit", self.value_code(cell, "left"), *self.some_limit),
                when("it was measured", self.value_code(cell, "exact")),
            )

    def _limits(self, rows: Array) -> Array:
        """A row for each column of limits. A code that names its limit has only that."""
        each = [self.numbers(column, rows & (self.named == 0))[1] for column in self.limit_columns]
        limits = np.array(each or [np.full(len(rows), math.nan)])
        for number, name in enumerate(self.limit_names[1:], 1):
            is_named = self.named == number
            limits[:, is_named] = self.numbers(self.frame[name], rows & is_named)[1][is_named]
        return np.where(np.isfinite(limits), limits, math.nan if self.reading.limit is None else self.reading.limit)

    def _at_limits(self, numbers: Array, is_plain: Array, meanings: Array) -> Array:
        """With each flagged row at its limit, if it has no value or only a fill."""
        is_left, rule = self.is_left & is_plain & self.is_used, self.reading.flagged
        is_open = self.is_right & np.isnan(numbers) & self.is_used
        limits = self._limits(is_left | is_open)
        limit = np.fmin.reduce(limits)
        is_fill = (numbers == 0 if (numbers[~is_left & self.is_used] < 0).any() else numbers <= 0) & (limit > 0)
        for share in FILLS:
            is_fill |= (abs(numbers / np.where(limits > 0, limits, math.nan) - share) < 0.012).any(axis=0)
        is_fill &= ~(numbers == limits).any(axis=0) & (rule != "own")
        is_under = is_left & (numbers < limit) & (rule != "own")
        is_moved = (
            (is_left & (is_fill | np.isnan(numbers))) | (is_under & ((rule == "limit") | (meanings == LEFT))) | is_open
        )
        self._ask_about_limits(numbers, limits, is_moved, is_under & ~is_moved)
        is_high = bool(rule) & (limit >= np.median([0, *numbers[np.isfinite(numbers)][:999]]))
        self.refuse(
            is_open & ~is_high & ~((self.named > 0) & np.isfinite(limit)),
            lambda _: "the row is censored above a limit that it does not give; write it as in >100",
        )
        filled = self.lines[is_moved & ~np.isnan(numbers)].tolist()
        self.report.note_lines("Flagged values under their limit are taken as fill, and censored at the limit", filled)
        is_unflagged = is_plain & ~self.is_left & ~self.is_right & self.is_used
        return self._unflagged_under_limits(np.where(is_moved, limit, numbers), limit, is_unflagged, meanings == EXACT)

    def _ask_about_limits(self, numbers: Array, limits: Array, is_moved: Array, is_unexplained: Array) -> None:
        columns, cells = self.limit_columns, self.roles["value"].cells
        each = [when(f"the limit is in {column}", role("limit", column)) for column in columns]
        is_zero = (numbers == 0) & (not (numbers[self.is_used] < 0).any())
        if (row := self.first(np.isnan(limits).all(axis=0) & (is_moved | is_zero) & self.is_left)) is not None:
            answers = [when("all such rows have one limit", *self.some_limit)]
            answers += [when("a column holds it", Step("role", "limit=NAME"))] * (
                len(self.frame.columns) > 1 > len(each)
            )
            raise Doubt(self.frame, row, f"the non-detect {cells[row]!r} has no limit; write it as in <0.5", *answers)
        if (row := self.first(is_moved & (np.fmin.reduce(limits) < np.fmax.reduce(limits)))) is not None:
            raise Doubt(self.frame, row, "the row has several limits, and does not say which it is below", *each)
        if columns and (row := self.first(is_unexplained & (self.named == 0))) is not None:
            sure = [answer._replace(steps=(answer.steps[0], Step("", "", ("flagged",), "limit"))) for answer in each]
            own = when("such values are themselves the limits", Step("role", "limit=none", ("flagged",), "own"))
            raise Doubt(self.frame, row, f"the flagged value {cells[row]} is under its limit", *sure, own)

    def _unflagged_under_limits(self, numbers: Array, limit: Array, is_unflagged: Array, is_settled: Array) -> Array:
        if self.reading.under_limit:
            self.is_left |= (is_under := is_unflagged & (numbers <= limit))
            self.report.note_lines("Values at or under their limit are censored there", self.lines[is_under].tolist())
            return np.where(is_under, limit, numbers)
        is_unflagged &= ~is_settled & bool(self.limit_columns)
        if (row := self.first(is_unflagged & (numbers == 0) & (limit > 0))) is not None:
            below = when("zeros are non-detects", self.value_code("0", "left"))
            measured = when("they were measured", self.value_code("0", "exact"))
            raise Doubt(self.frame, row, "the value 0 is under its limit, but has no flag", below, measured)
        is_under = is_unflagged & (numbers < limit if self.is_left.any() else numbers <= limit)
        self.report.warn_of_lines(
            "Values at or under their own limit are taken as exact; --under-limit would censor them",
            self.lines[is_under].tolist(),
        )
        return numbers

    def bounds(self) -> tuple[Array, Array]:
        columns = self.roles["lower"], self.roles["upper"]
        lower, upper = map(self._plain, columns)
        for column, ends in zip(columns, (lower, upper), strict=True):
            ends[np.isin(self.meanings[column.label], (LEFT, RIGHT)) | np.isinf(ends)] = math.nan
        if (row := self.first(lower > upper)) is not None:
            low, high = (column.cells[row] for column in columns)
            words = f"the lower bound {low} is above the upper bound {high}"
            if upper[row] > 0:
                raise self.frame.sheet.error(self.frame.lines[row], f"{words}; correct one")
            raise Doubt(
                self.frame, row, words, when(f"{high} marks a suspension", self.value_code(high, "right", "upper"))
            )
        self.has_no_value = np.isnan(lower) & np.isnan(upper)
        is_told = self.is_left | self.is_right
        self.refuse(self.has_no_value & is_told, lambda _: "the row is flagged as censored, but has no bound; give one")
        if self.reading.skip_empty:
            self.leave_out(self.has_no_value, "with no bound")
        if (row := self.first(self.has_no_value)) is not None:
            raise Doubt(self.frame, row, "the row has neither bound", when("it is no unit", setting("skip_empty")))
        words = "the row is flagged as right-censored, but has an upper bound; correct it"
        self.refuse(self.is_right & (lower < upper), lambda _: words)
        # A flag says what a single figure means, in whichever column it stands.
        for name, meanings in self.meanings.items():
            is_told |= (meanings == EXACT) & np.fromiter(map(bool, self.frame[name].cells), bool)
        is_told &= ~(lower < upper)
        figure = np.fmin(lower, upper)
        lower = np.where(is_told, np.where(self.is_left, math.nan, figure), lower)
        upper = np.where(is_told, np.where(self.is_right, math.nan, figure), upper)
        return np.where(np.isnan(lower), -math.inf, lower), np.where(np.isnan(upper), math.inf, upper)

    def _whole_numbers(self, role: str) -> Array | None:
        if role not in self.roles:
            return None
        column, least = self.roles[role], int(role == "rank")
        numbers = self._plain(column)
        is_wrong = ~((numbers == np.floor(numbers)) & (numbers >= least) & (numbers <= MAX_UNITS))
        self.refuse(
            is_wrong, lambda row: f"the {role} {column.cells[row]!r} is not a whole number from {least}; correct it"
        )
        whole: Array = numbers[self.is_used].astype(int)
        return whole

    def sample(self, lower: Array, upper: Array) -> Sample:
        if not self.is_used.any():
            raise self.frame.sheet.error(self.frame.lines[0], "every row is left out, so there are no values")
        counts, ranks, removals = map(self._whole_numbers, ("count", "rank", "removals"))
        lines, has_value = self.lines[self.is_used], ~self.has_no_value[self.is_used]
        lower, upper = lower[self.is_used], upper[self.is_used]
        counts = np.ones(len(lines), dtype=int) if counts is None else counts
        is_simple = bool((lower == upper).all() and (counts == 1).all())
        parts = [(lower[has_value], upper[has_value], counts[has_value], lines[has_value])]
        for side in self.roles.keys() & {"above", "below"}:
            limits = self._plain(self.roles[side])[self.is_used]
            ends = np.full(len(lines), math.inf if side == "above" else -math.inf)
            some = ~np.isnan(limits)
            parts.append((np.minimum(limits, ends)[some], np.maximum(limits, ends)[some], counts[some], lines[some]))
        if removals is not None and not is_simple:  # a life table
            if (lower != upper).any():
                raise self.frame.error(
                    "with a column of removals, each row must be a time of failure; remove the marks"
                )
            parts.append((lower, np.full(len(lines), math.inf), removals, lines))
        lowers, uppers, sizes, origins = map(np.concatenate, zip(*parts, strict=True))
        sample = Sample.from_bounds(lowers, uppers, sizes)
        if removals is not None and is_simple:
            sample = sample.with_scheme(None, 1, removals=removals[lower.argsort(kind="stable")].tolist())
        elif ranks is not None:
            sample = self._ranked(sample, ranks, lower, lines, is_simple)
        least = np.where(sizes > 0, uppers, math.inf).argmin() if len(uppers) else None
        return replace(sample, least_at=place(self.frame.sheet.name, None if least is None else int(origins[least])))

    def _ranked(self, sample: Sample, ranks: Array, values: Array, lines: Array, is_simple: bool) -> Sample:
        if not is_simple:
            if sample.n != len(ranks) or sorted(ranks.tolist()) != list(range(1, len(ranks) + 1)):
                raise self.frame.error(
                    "ranks with gaps cannot be combined with censoring marks or counts; keep one or the other"
                )
            return sample
        order = ranks.argsort(kind="stable")
        for problem, is_wrong in (
            ("repeats an earlier one", np.diff(ranks[order]) == 0),
            ("has a smaller value than a lower rank", np.diff(values[order]) < 0),
        ):
            if is_wrong.any():
                row = order[is_wrong.argmax() + 1]
                cure = "ranks count from the smallest value, each once"
                raise self.frame.sheet.error(int(lines[row]), f"rank {ranks[row]} {problem}; {cure}")
        return replace(sample, ranks=tuple(ranks[order].tolist()))
