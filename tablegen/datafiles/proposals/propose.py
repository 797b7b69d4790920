"""A whole reading: the options, laid over a saved reading, or else over a known format and what the file shows."""

from dataclasses import replace
from typing import Any

from tablegen.datafiles.proposals import evidence
from tablegen.datafiles.proposals.dialect import comment_marks, decimal_mark
from tablegen.datafiles.proposals.formats import known_formats
from tablegen.datafiles.proposals.meanings import with_meanings
from tablegen.datafiles.proposals.roles import Roles
from tablegen.datafiles.proposals.stated import Stated
from tablegen.datafiles.readings.doubts import Doubt, role, when
from tablegen.datafiles.readings.reading import IDLE, MEASURED, SINGLE, Reading, having, limits_named, renamed
from tablegen.datafiles.readings.report import Report
from tablegen.datafiles.readings.rows import choosing, chosen_rows, spellings
from tablegen.datafiles.sheets.columns import MOST_LISTED, Frame, SheetColumn, listing
from tablegen.datafiles.sheets.labels import as_code, label_keys, loosely
from tablegen.errors import UsageError


def propose(frame: Frame, stated: Stated, saved: Reading | None, report: Report) -> tuple[Reading, Frame]:
    """With the rows that it chooses."""
    named = {
        role: frame.find(name, "--column" if role == "value" else "--role")
        for role, name in stated.roles.items()
        if name
    }
    if len({*named.values()}) < len(named):
        raise UsageError("One column was given two roles; give each its own.")
    base, is_open = (_fitted(saved, frame, named), False) if saved else _known(frame, stated, named)
    reading = _overlaid(base, frame, stated, named)
    frame = chosen_rows(frame, reading, report)
    roles = Roles(frame, stated, reading, {frame[name] for name in choosing(reading)})
    if saved:
        _ask_about_strangers(frame, [column for column in roles.rest() if column.label not in base.columns])
    elif is_open:
        roles.complete()
    roles.check()
    reading = replace(reading, columns={c.label: roles.of.get(c, "unused") for c in frame.columns})
    reading = replace(reading, decimal=reading.decimal or decimal_mark(frame, reading))
    return with_meanings(frame, stated, reading, report, is_saved=bool(saved)), frame


def _fitted(saved: Reading, frame: Frame, named: dict[str, SheetColumn]) -> Reading:
    """With the names as this file spells them."""
    keys = label_keys([*(labels := [column.label for column in frame.columns]), *saved.columns])
    free = {keys[label]: label for label in labels if label not in saved.columns}
    names = {name: name for name in labels} | {
        name: free[keys[name]] for name in {*saved.columns} - {*labels} if keys[name] in free
    }
    needed = [
        *(name for name, role in saved.columns.items() if role not in IDLE),
        *choosing(saved),
        *limits_named(saved),
    ]
    if missing := [repr(name) for name in dict.fromkeys(needed) if name not in names]:
        cure = "correct the one or the other, or check --delimiter"
        raise frame.error(
            f"the reading needs {listing(missing)}, but the file has only {listing(frame.columns)}; {cure}"
        )
    reading = renamed(saved, names)
    if having(reading, *MEASURED) and any(reading.columns.get(named[r].label) != r for r in named.keys() & {*MEASURED}):
        raise UsageError("The reading's flags and limits belong to its own values; for others, make another reading.")
    return reading


def _ask_about_strangers(frame: Frame, columns: list[SheetColumn]) -> None:
    if columns:
        answers = [when("there is no bearing on the values", *(role("ignore", column) for column in columns))]
        for column in columns[:MOST_LISTED]:
            flag = when(f"{column} says what is censored, or left out", role("flag", column))
            answers.insert(0 if evidence.resemblance(column) else len(answers), flag)
        raise Doubt(
            frame, None, f"the reading does not know the column{'s' * (len(columns) > 1)} {listing(columns)}", *answers
        )


def _known(frame: Frame, stated: Stated, named: dict[str, SheetColumn]) -> tuple[Reading, bool]:
    """And whether the other columns are to be looked at."""
    found = [known for known in known_formats(frame) if named.get("value", known.value) is known.value]
    if named.keys() & {"lower", "upper"} or not found:
        return Reading(), True
    first, values = found[0], [known.value for known in found]
    if first.may_have_rivals and "value" not in named:
        labels = {frame.find(name.removesuffix("!"), "--by") for name in (*stated.by, *dict(stated.where))}
        values += [
            c
            for c in Roles(frame, stated, _overlaid(first.reading, frame, stated, named), labels).measured()
            if c.role != "count"
        ]
    if len(values := [*dict.fromkeys(values)]) > 1:
        answers = (when(f"{column} does", role("value", column)) for column in values[:MOST_LISTED])
        raise Doubt(frame, None, f"several columns hold values ({listing(values)})", *answers)
    return replace(first.reading, comments=comment_marks(frame, first.reading.comments)), first.is_open


def _overlaid(base: Reading, frame: Frame, stated: Stated, named: dict[str, SheetColumn]) -> Reading:
    replaced = {role for role, name in stated.roles.items() if role in (*SINGLE, "limit") or not name}
    columns = {name: role for name, role in base.columns.items() if role not in (*replaced, "unused")}
    columns |= {frame.find(name, "--ignore").label: "ignore" for name in stated.ignore}
    columns |= {column.label: role for role, column in named.items()}
    groups = {frame.find(name, f"--{use}").label: use for use in ("pool", "by") for name in getattr(stated, use)}
    chosen: dict[bool, dict[str, list[str]]] = {True: {}, False: {}}
    for name, label in stated.where:
        column, keeps = frame.find(name.removesuffix("!"), "--where"), not name.endswith("!")
        chosen[keeps].setdefault(column.label, []).extend(_as_written(frame, column, label, keeps))
    for name in (*groups, *chosen[True], *chosen[False]):
        if name not in columns and evidence.is_unit(frame[name]):
            columns[name] = "unit"
    drop = {name: labels for name, labels in base.drop.items() if name not in chosen[True]}
    drop |= {name: [*drop.get(name, ()), *labels] for name, labels in chosen[False].items()}
    flagged = base.flagged or ("limit" if "limit" in named else None)
    changes: dict[str, Any] = {
        "columns": columns,
        "groups": base.groups | groups,
        "keep": base.keep | chosen[True],
        "drop": drop,
    }
    return replace(base, flagged=flagged, **changes | stated.settings)


def _as_written(frame: Frame, column: SheetColumn, label: str, keeps: bool) -> list[str]:
    """The label itself if a row has it; only otherwise, those that differ in their case."""
    if same := spellings(column, [label]):
        return [label if label in same or not label else str(min(same))]
    found = [c for c in dict.fromkeys(column.cells) if loosely(c) == loosely(label) or not as_code(label) + c]
    if keeps and not found:
        likest = sorted(dict.fromkeys(column.cells), key=lambda cell: loosely(label) not in loosely(cell))
        raise frame.error(f"no row has {label!r} in {column}; give --where one of {listing([*map(repr, likest)])}")
    return found or [label]
