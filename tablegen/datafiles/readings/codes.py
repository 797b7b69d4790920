"""What the codes of a reading say of each row: those in columns of flags, and those in the values' own cells."""

import math
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cache

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.datafiles.readings.doubts import Answer, Doubt, Step, code, role, when
from tablegen.datafiles.readings.reading import MEANINGS, MEASURED, NAMING, SIDES, Reading, having, named_limit
from tablegen.datafiles.readings.report import Report
from tablegen.datafiles.sheets.cells import INFINITE, MISSING, Mark, read_cell, read_simple_cells
from tablegen.datafiles.sheets.columns import MOST_LISTED, Frame, SheetColumn, listing
from tablegen.datafiles.sheets.labels import as_code
from tablegen.datafiles.sheets.vocabulary import usual_meaning
from tablegen.errors import DataError

AS_WRITTEN, EXACT, LEFT, RIGHT, CENSORED, ABSENT, SKIP, UNKNOWN, UNREADABLE = range(len(MEANINGS) + 2)
SAYINGS = {"exact": "measured", "left": "below its figure", "right": "above its figure", "skip": "no unit"}
_REMARKED = re.compile(r"([a-z*]{1,3}) ?(.*\d)|(.*\d) ?([a-z*]{1,3})", re.IGNORECASE)


def meaning_in(codes: Mapping[str, str]) -> Callable[[str], str | None]:
    """A code that ends in ... stands for all that begin so. Of joined codes, as in "J;U", the weightiest counts."""
    known = {as_code(key): meaning for key, meaning in codes.items()}
    stems = sorted((key[:-3] for key in known if key.endswith("...")), key=len, reverse=True)

    def meaning_of(cell: str) -> str | None:
        if (word := as_code(cell)) in known:
            return known[word]
        if (stem := next((stem for stem in stems if word.startswith(stem)), None)) is not None:
            return known[f"{stem}..."]
        parts = [known.get(part, "") for part in re.split("[;, ]+", word)]
        kinds = {*map(kind_of, filter(None, parts))}
        if all(parts) and not {*SIDES} <= kinds:
            return max(
                parts, key=lambda part: ("interval", "exact", "absent", "censored", *SIDES, "skip").index(kind_of(part))
            )
        return None

    return meaning_of


def kind_of(meaning: str) -> str:
    return NAMING.get(meaning.partition(" ")[0], meaning)


class Coded:
    def __init__(self, frame: Frame, reading: Reading, report: Report) -> None:
        self.frame, self.reading, self.report = frame, reading, report
        self.mark: Mark = "," if reading.decimal == "," else "."
        self.lines = np.array(frame.lines)
        self.is_used = np.ones(len(self.lines), dtype=bool)
        self.limit_names = [""]
        self.named = np.zeros(len(self.lines), dtype=np.int16)  # which of those each row's code names
        self.flags = {name: self._flags(frame[name]) for name in having(reading, "flag")}
        self.cells = {name: self._cells(frame[name]) for name in having(reading, *MEASURED)}
        self.meanings = self.flags | {name: meanings for name, (meanings, _, _) in self.cells.items()}
        self.is_left, self.is_right = (np.any([m == side for m in self.meanings.values()], 0) for side in (LEFT, RIGHT))
        self._follow()

    def _numbered(self, meaning: str | None) -> tuple[int, int]:
        if meaning is None:
            return UNKNOWN, 0
        self.limit_names += {name := named_limit(meaning)} - {*self.limit_names}
        return MEANINGS.index(kind_of(meaning)), self.limit_names.index(name)

    def _flags(self, column: SheetColumn) -> Array:
        meaning_of = meaning_in(self.reading.codes.get(column.label, {}))
        places = {cell: k for k, cell in enumerate({*column.cells})}
        found = np.array([self._numbered(meaning_of(cell)) for cell in places], dtype=np.int16)
        meanings, named = found[np.fromiter(map(places.__getitem__, column.cells), np.int32, len(self.lines))].T
        self.named = np.maximum(self.named, named)
        return meanings.astype(np.int8)  # type: ignore[no-any-return]

    def _cells(self, column: SheetColumn) -> tuple[Array, Array, Array]:
        """The meaning and the bounds of each. One with no number, be it empty or a code, has the bounds NaN."""
        codes = self.reading.codes.get(column.label, {})
        meaning_of, is_value = meaning_in(codes), self.reading.columns[column.label] == "value"

        @cache
        def read(cell: str, _: bool) -> tuple[int, int, float, float]:
            meaning, bounds = meaning_of(cell), (math.nan, math.nan)
            if INFINITE.fullmatch(cell) and not is_value:
                bounds = (math.inf, math.inf) if cell[0] not in "-−" else (-math.inf, -math.inf)
            elif not MISSING.fullmatch(cell):
                try:
                    bounds = read_cell(cell, self.mark)
                except DataError:
                    remark, figure = parted(cell)
                    with suppress(DataError):
                        bounds = read_cell(figure, self.mark)
                    if not meaning:
                        is_code = not math.isnan(bounds[0]) or not (re.search(r"\d", cell) or len(cell) > 40)
                        return *(self._numbered(meaning_of(remark)) if is_code else (UNREADABLE, 0)), *bounds
            return *self._numbered(meaning or "interval"), *bounds

        lower, upper = read_simple_cells(column.cells, self.mark)
        figures = np.ravel(read_simple_cells([*map(as_code, codes), ""], "."))
        rows = np.flatnonzero(np.isnan(lower) | np.isin(lower, figures) | np.isin(upper, figures))
        meanings = np.zeros(len(lower), dtype=np.int8)
        for some in np.array_split(rows, len(rows) // 50_000 + 1) if len(rows) else ():  # to spare memory
            found = np.array([read(cell := column.cells[row], type(cell) is str) for row in some.tolist()]).T
            meanings[some], lower[some], upper[some] = found[0], found[2], found[3]
            self.named[some] = np.where(found[1], found[1], self.named[some])
        return meanings, lower, upper

    def _follow(self) -> None:
        (_, lower, _), (_, _, upper) = (self.cells[name] for name in (having(self.reading, *MEASURED) * 2)[:2])
        is_flagged = self.is_left | self.is_right
        is_marked = lower < upper if len(self.cells) == 1 else lower != upper
        for name, meanings in self.meanings.items():
            if (is_out := (meanings == SKIP) | ((meanings == ABSENT) & ~is_flagged & ~is_marked)).any():
                cells = [*map(repr, self._distinct(name, is_out & self.is_used))]
                self.leave_out(is_out, f"with {listing(cells)} in {self.frame[name]}")
        figures = np.where(np.isfinite(lower), lower, upper)
        for name, meanings in self.meanings.items():
            is_unknown = (meanings == UNKNOWN) & self.is_used
            if name in self.cells:  # a flag excuses a word in place of the value
                is_unknown &= ~(is_flagged & np.isnan(figures) & (len(self.cells) == 1))
            elif is_unknown.any():  # a row with neither flag nor value has a doubt of its own
                is_unknown &= ~np.isnan(figures) | [bool(as_code(cell)) for cell in self.frame[name].cells]
            is_open = is_unknown | ((meanings == CENSORED) & ~is_flagged & ~is_marked & self.is_used)
            if is_open.any():
                raise self._doubt(self.frame[name], is_open, not is_unknown.any(), figures, bool(is_marked.any()))
        for name, (meanings, _, _) in self.cells.items():
            if (is_unreadable := meanings == UNREADABLE).any():
                self.numbers(self.frame[name], is_unreadable)
        self.refuse(self.is_left & self.is_right, lambda _: "the flags say opposite sides; correct one")

    def _distinct(self, name: str, rows: Array) -> list[str]:
        return [*dict.fromkeys(map(self.frame[name].cells.__getitem__, np.flatnonzero(rows).tolist()))]

    def _doubt(self, column: SheetColumn, rows: Array, lacks_side: bool, figures: Array, has_marks: bool) -> Doubt:
        is_flag = column.label in self.flags
        cells = column.cells if is_flag else [parted(cell)[0] for cell in column.cells]
        found: dict[str, list[int]] = {}
        for row in np.flatnonzero(rows).tolist():
            found.setdefault(cells[row] if as_code(cells[row]) else "", []).append(row)
        names = [" ".join(name.split()) or "blank" for name in found]
        own = {name: figures[some] for name, some in [*found.items()][: 4 * MOST_LISTED]}
        likely = _likeliest(own, figures[self.is_used], (self.meanings[column.label] == EXACT).any(), lacks_side)

        def steps(meanings: Mapping[str, str]) -> list[Step]:
            return [code(column, name, meaning, len(self.flags) > is_flag) for name, meaning in meanings.items()]

        said = ", ".join(f"{name or 'blank'} is {SAYINGS[meaning]}" for name, meaning in likely.items())
        other = "not, where MEANING is left (below the value), right (above it), exact or skip (no unit)"
        answers: list[Answer] = [when(said, *steps(likely)), when(other, *steps(dict.fromkeys(likely, "MEANING")))]
        words = f"in column {column}, cannot tell what is meant by {listing(names)}"
        if lacks_side and len(self.flags) == 1 and not self.reading.format:
            words = f"column {column} says that the value is censored"
            answers = [
                when(
                    f"it is {SAYINGS[side]}",
                    *(s._replace(option="side", text=side) for s in steps(dict.fromkeys(likely, side))),
                )
                for side in sorted(SIDES, key=lambda side: side not in likely.values())
            ]
        elif is_flag and not self.reading.format:
            answers += [when("one flag alone marks censoring", Step("censored", "FLAG"), Step("side", "SIDE"))] * (
                len(column.distinct) == 2 and len(self.flags) == 1
            )
            # The values show their own censoring, or these look like the labels of groups.
            is_idle = rows.mean() > 1 / 3 and (has_marks or (len(likely) > 1 and {*likely.values()} == {"exact"}))
            answers.insert(0 if is_idle else len(answers), when("the column has no bearing", role("ignore", column)))
        doubt = Doubt(self.frame, int(rows.argmax()), words, *answers)
        doubt.stops_all_groups = is_flag
        return doubt

    def numbers(self, column: SheetColumn, rows: Array) -> tuple[Array, Array]:
        """The bounds in a column that has no codes. Only the given rows must be readable."""
        lower, upper = read_simple_cells(column.cells, self.mark)
        read = cache(lambda cell, _: (math.nan,) * 2 if MISSING.fullmatch(cell) else read_cell(cell, self.mark))
        is_value = self.reading.columns[column.label] == "value"
        for row in np.flatnonzero(np.isnan(lower) & rows & self.is_used).tolist():
            try:
                if is_value or not INFINITE.fullmatch(column.cells[row]):
                    lower[row], upper[row] = read(cell := column.cells[row], type(cell) is str)
            except DataError as error:
                hint = ", or give --header-line if it is a heading" * (row < 4 and "cannot read" in str(error))
                raise self.frame.sheet.error(self.frame.lines[row], f"{error}{hint}") from None
        return lower, upper

    def leave_out(self, rows: Array, why: str) -> None:
        self.report.leave_out(self.lines[rows & self.is_used].tolist(), why)
        self.is_used &= ~rows

    def first(self, rows: Array) -> int | None:
        return int(rows.argmax()) if (rows := rows & self.is_used).any() else None

    def refuse(self, rows: Array, message: Callable[[int], str]) -> None:
        if (row := self.first(rows)) is not None:
            raise self.frame.sheet.error(self.frame.lines[row], message(row))


def parted(cell: str) -> tuple[str, str]:
    """A remark and the figure beside it, as in "E 0.62"."""
    match = _REMARKED.fullmatch(cell)
    return (match[1] or match[4], match[2] or match[3]) if match else (cell, "")


def _likeliest(own: dict[str, Array], every: Array, has_exact: bool, is_censored: bool) -> dict[str, str]:
    """Only to order the answers: limits are tied and lie to one side, and measured values are the most varied."""
    own = {name: figures[~np.isnan(figures)] for name, figures in own.items()}
    varied = None if has_exact or is_censored else max(own, key=lambda name: len({*own[name]}))
    likely = {}
    for name, figures in own.items():
        if name and (usual := usual_meaning(as_code(name))) in ("left", "exact", *["right"] * (len(name) > 1)):
            likely[name] = str(usual)
        elif not len(figures) or (figures.max() <= 0 < np.nanmedian(every)):
            likely[name] = "left" if is_censored else "skip"
        elif name != varied and (is_censored or name.lstrip("-").isdecimal() or 2 * len({*figures}) <= len(figures)):
            likely[name] = SIDES[bool(np.median(figures) > np.nanmedian(every))]
        else:
            likely[name] = "exact"
    return likely
