"""The rows that count, and their groups."""

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import compress

from tablegen.core.arithmetic.arrays import Array
from tablegen.datafiles.readings.doubts import Doubt, Step, grouping, role, when
from tablegen.datafiles.readings.reading import Reading, having
from tablegen.datafiles.readings.report import Report
from tablegen.datafiles.sheets.columns import Frame, SheetColumn, listing
from tablegen.datafiles.sheets.labels import is_blank, label_keys, loosely
from tablegen.datafiles.sheets.vocabulary import folded

END_ROWS = 10  # where a summary may stand
_SUMMARY = re.compile(
    r"mdl|rl|lod|loq|(grand )?totals?|sum|count|mean|average|avg|median|sd|variance|"
    r"(st|std|standard) ?(dev|deviation)?|(min|max)(imum)?"
)


def chosen_rows(frame: Frame, reading: Reading, report: Report) -> Frame:
    """Several labels for one column are alternatives; the columns must all agree."""
    marks = tuple(reading.comments)
    if marks and any(cell.startswith(marks) for cell in {*frame.columns[0].cells}):
        is_comment = [cell.startswith(marks) for cell in frame.columns[0].cells]
        report.leave_out([line for line, is_out in zip(frame.lines, is_comment, strict=True) if is_out], "as comments")
        frame = frame.take([row for row, is_out in enumerate(is_comment) if not is_out])
    frame, units = _in_own_units(frame, reading), having(reading, "unit")
    for name in sorted(choosing(reading), key=units.__contains__):
        column, kept, dropped = frame[name], reading.keep.get(name), reading.drop.get(name, [])
        if name in units and "" not in (*(kept or ()), *dropped) and not having(reading, "limit unit"):
            _ask_about_blank_units(frame, column, kept, dropped)
        counting = ({*column.cells} if kept is None else spellings(column, kept)) - spellings(column, dropped)
        rows = [row for row, cell in enumerate(column.cells) if cell in counting]
        if not rows:
            raise frame.error(f"the choice of {column} leaves no row; give --where one of {listing(column.quoted)}")
        report.left_out += [f"{len(frame.lines) - len(rows):,} by their {column}"] * (len(rows) < len(frame.lines))
        frame = frame.take(rows)
    return frame


def by(reading: Reading) -> list[str]:
    return [name for name, use in reading.groups.items() if use == "by"]


def choosing(reading: Reading) -> list[str]:
    """The columns that choose or group rows."""
    return [*dict.fromkeys((*reading.keep, *reading.drop, *by(reading)))]


def spellings(column: SheetColumn, labels: list[str]) -> set[str]:
    """The cells that are one of these labels."""
    keys = label_keys([*(cells := {*column.cells}), *labels]) if labels else {}
    wanted = {keys[label] for label in labels}
    return {cell for cell in cells if keys[cell] in wanted or ("" in labels and is_blank(cell))} if labels else set()


def _in_own_units(frame: Frame, reading: Reading) -> Frame:
    """A row with no value is in the unit of its limit. One with a value cannot use a limit in another unit."""
    found = [[frame[name] for name in having(reading, role)] for role in ("value", "unit", "limit unit")]
    if not all(found):
        return frame
    value, unit, limit_unit = (columns[0] for columns in found)
    owns, others = (
        [*map({c: "" if is_blank(c) else c for c in {*x.cells}}.__getitem__, x.cells)] for x in (unit, limit_unit)
    )
    has_figure = re.compile("[1-9]").search
    units = [a or b if has_figure(x) else b or a for x, a, b in zip(value.cells, owns, others, strict=True)]
    changed = {unit.label: units}
    if unlike := {(a, b) for a, b in {*zip(units, others, strict=True)} if a and b and loosely(a) != loosely(b)}:
        for name in having(reading, "limit"):
            rows = zip(frame[name].cells, units, others, strict=True)
            changed[name] = ["" if (a, b) in unlike else limit for limit, a, b in rows]
    return replace(frame, columns=[replace(c, cells=changed.get(c.label, c.cells)) for c in frame.columns])


def _ask_about_blank_units(frame: Frame, column: SheetColumn, kept: list[str] | None, dropped: list[str]) -> None:
    """Non-detects often have no unit, and choosing by unit would drop just them."""
    if blanks := spellings(column, [""]):
        name = column.label
        keeping = when(
            "such rows are in the chosen unit", Step("where", f"{name}=", ("keep", name), [*(kept or ()), ""])
        )
        dropping = when("they are no units of the sample", Step("where", f"{name}!=", ("drop", name), [*dropped, ""]))
        words = f"{column} is blank, as it often is for a non-detect; fill it in"
        raise Doubt(frame, min(map(column.cells.index, blanks)), words, *[keeping] * bool(kept), dropping)


def check_summaries(frame: Frame, reading: Reading) -> None:
    """A row such as "Mean" or "MDL" at either end is no unit."""
    rows = range(len(frame.lines))
    for name in (name for name in having(reading, "unused", "unit") if name not in {**reading.groups, **reading.keep}):
        for row in sorted({*rows[:END_ROWS], *rows[-END_ROWS:]}):
            if _SUMMARY.fullmatch(folded(cell := frame[name].cells[row])) and frame[name].cells.count(cell) == 1:
                dropping = Step("where", f"{name}!={cell}", ("drop", name), [*reading.drop.get(name, ()), cell])
                answers = when("it is none", dropping), when("it is one", role("ignore", frame[name]))
                raise Doubt(frame, row, f"{cell!r} does not look like a unit of the sample", *answers)


def check_kinds(frame: Frame, reading: Reading, is_used: Array) -> None:
    """Analytes and units are not pooled unasked."""
    for name in having(reading, "analyte", "unit"):
        if len((column := frame[name]).distinct) > 1 and name not in reading.groups:
            keys = label_keys(compress(column.cells, is_used.tolist()))
            is_unit = reading.columns[name] == "unit"
            firsts = {key: cell for cell, key in reversed(keys.items()) if key and not (is_unit and is_blank(cell))}
            if len(labels := sorted(firsts.values(), key=[*keys].index)) > 1:
                row = next(row for row, cell in enumerate(column.cells) if cell == labels[1] and is_used[row])
                raise Doubt(
                    frame, row, f"the rows differ in {column} ({listing(labels)})", *grouping(column, labels[0])
                )


def groups(frame: Frame, reading: Reading) -> Iterator[tuple[dict[str, str], Frame]]:
    """In the order of their first rows."""
    columns = [frame[name] for name in by(reading)]
    found: dict[tuple[str, ...], list[int]] = defaultdict(list)
    for row, key in enumerate(zip(*(map(label_keys(c.cells).__getitem__, c.cells) for c in columns), strict=True)):
        found[key].append(row)
    for rows in found.values():
        yield {c.name or c.label: str(c.cells[rows[0]]) for c in columns}, frame.take(rows)
