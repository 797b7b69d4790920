"""What each code means. One that nothing explains is left out of the reading, which makes it a doubt."""

import math
import re
from dataclasses import replace

import numpy as np

from tablegen.datafiles.proposals import evidence
from tablegen.datafiles.proposals.stated import Stated
from tablegen.datafiles.readings.codes import kind_of, meaning_in, parted
from tablegen.datafiles.readings.doubts import Doubt, setting, when
from tablegen.datafiles.readings.guards import limit_behind
from tablegen.datafiles.readings.reading import MEASURED, SIDES, Reading, having
from tablegen.datafiles.readings.report import Report
from tablegen.datafiles.sheets.cells import MISSING, NONDETECT, marks_that_fit
from tablegen.datafiles.sheets.columns import Frame, SheetColumn, listing
from tablegen.datafiles.sheets.labels import as_code
from tablegen.datafiles.sheets.vocabulary import VOCABULARY, first_match, folded, says, usual_meaning

Codes = dict[str, str]


def with_meanings(frame: Frame, stated: Stated, reading: Reading, report: Report, is_saved: bool) -> Reading:
    flags, measured = ([frame[name] for name in having(reading, *roles)] for roles in (["flag"], MEASURED))
    measured.sort(key=lambda column: reading.columns[column.label])
    told, listed, codes = _as_told(stated, flags, measured, report), {*map(_word, stated.censored)}, {}
    with_list = [column for column in flags if listed & _synonyms(column, evidence.flags_in(column))]
    if listed and not with_list and all(len(evidence.flags_in(column)) > 1 for column in flags):
        choices = listing([flag or "blank" for column in flags for flag in evidence.flags_in(column)])
        raise frame.sheet.error(frame.lines[0], f"no flag is as --censored says; give it one of {choices}")
    guessed = [column for column in flags if not is_saved and column.label not in reading.codes]
    for column in (*measured, *flags):
        own = reading.codes.get(column.label, {})
        if column in with_list:
            found = _by_list(column, listed, told[column], stated)
        elif column in guessed:
            found = _usual(column, told[column], stated)
        elif is_saved or column in measured:
            found = {} if is_saved or len(measured) > 1 else _non_detects(frame, column, reading)
        else:  # a format's list is whole, but some words mean the same anywhere
            meaning_of = meaning_in(own)
            found = {c: side for c in column.distinct if (side := evidence.plain_side(c)) and not meaning_of(c)}
        own = {cell: kind_of(meaning) for cell, meaning in own.items()} if "limit" in stated.roles else own
        codes[column.label] = _merged(own, found, told[column])
    for column in flags:
        _follow_side(frame, column, codes[column.label], told[column], stated.side)
    for column in flags:
        if column in (*guessed, *with_list):
            _settle_by_values(frame, column, measured, reading, codes, report)
        if len(measured) == 1 and told[column] and not having(reading, "limit") and reading.limit is None:
            _ask_about_fill(frame, column, measured[0], codes[column.label])
    return replace(reading, codes={name: own for name, own in codes.items() if own})


def _follow_side(frame: Frame, column: SheetColumn, codes: Codes, told: Codes, side: str | None) -> None:
    for cell in dict.fromkeys(column.cells) if side else ():
        if (meaning := kind_of(meaning_in(codes)(cell) or "")) == "censored":
            codes[cell] = str(side)
        elif meaning in SIDES and meaning != side and cell not in told:
            words = f"in column {column}, the flag {cell!r} seems to mean the other side; say what it means with --code"
            raise frame.sheet.error(frame.lines[column.cells.index(cell)], words)


def _word(text: str) -> str:
    return "" if text.strip().lower() == "blank" else as_code(text)


def _merged(*layers: Codes) -> Codes:
    """A later layer prevails, however it spells a code."""
    return dict({as_code(cell): (str(cell), meaning) for layer in layers for cell, meaning in layer.items()}.values())


def _synonyms(column: SheetColumn, words: list[str]) -> set[str]:
    """In a column of true and false, 1 is also yes."""
    groups = [VOCABULARY["telling"][key].split("|") for key in ("true", "false")] * evidence.is_switch(column)
    return {*words}.union(*(group for group in groups if {*words} & {*group}))


def _as_told(
    stated: Stated, flags: list[SheetColumn], measured: list[SheetColumn], report: Report
) -> dict[SheetColumn, Codes]:
    """A code is for the column that it names; or else the flags that have it; or else the values."""
    told: dict[SheetColumn, Codes] = {column: {} for column in (*flags, *measured)}
    for key, meaning in stated.codes.items():
        name, _, rest = key.rpartition(":")
        named = [
            c for c in told if name and (folded(name) in (folded(c.name), folded(c.label)) or name == str(c.position))
        ]
        word, is_found = _word(rest if named else key), False
        for columns in (named,) if named else (flags, measured):
            for column in columns if not is_found else ():
                words = _synonyms(column, [word]) if column in flags else {word}
                cells = (
                    {*column.cells}
                    if column in flags
                    else {part for c in {*column.cells} for part in (c, parted(c)[0])}
                )
                found = {cell: meaning for cell in cells if as_code(cell) in words}
                told[column] |= found
                is_found |= bool(found)
        report.idle += [(f"--code {key}", "no row has that flag")] * (not is_found)
    return told


def _non_detects(frame: Frame, value: SheetColumn, reading: Reading) -> Codes:
    """Words such as ND in place of a value. <LOD and <LOQ name the column of their limit."""
    if not re.search("[a-df-zA-DF-Z]", "".join(value.cells)):
        return {}
    codes, limits = {}, {name: _kind_of_limit(frame[name].key) for name in having(reading, "limit")}
    for cell in filter(NONDETECT.fullmatch, dict.fromkeys(value.cells)):
        kind = _kind_of_limit(cell.lower())
        own = [name for name in limits if kind and limits[name] == kind]
        own = [name for name in own if folded(cell) in frame[name].key.split()] or own
        codes[cell] = f"below {own[0]}" if len(own) == 1 < len(limits) else "left"
        if kind == "quantitation" and [*limits.values()] == ["detection"] and not reading.flagged:
            words = f"{cell!r} is not below a detection limit; write its own, as in <0.5"
            raise frame.sheet.error(frame.lines[value.cells.index(cell)], words)
    return codes


def _kind_of_limit(words: str) -> str | None:
    return first_match({"detection": ".*(lod|dl|detection).*", "quantitation": ".*(lo?q|rl|ql|quanti|report).*"}, words)


def _usual(column: SheetColumn, told: Codes, stated: Stated) -> Codes:
    """By the heading of a column of true and false, and otherwise by the words themselves."""
    switches = {str(k): switch["heading"] for k, switch in enumerate(VOCABULARY["switches"])}
    found, flags = first_match(switches, column.key), evidence.flags_in(column)
    sides = {as_code(cell) for cell, meaning in told.items() if meaning in SIDES}

    def meaning(flag: str) -> str | None:
        others = [other for other in flags if other != flag]
        if len(others) == 1 and others[0] in sides and usual_meaning(flag) not in SIDES:
            return "exact"
        if evidence.is_switch(column):
            if _is_gap(flag, column) or found is None:
                return "exact" if stated.censored and not _is_gap(flag, column) else None
            own: str = VOCABULARY["switches"][int(found)]["meanings"][not says("telling", "true", flag)]
            return "censored" if own in SIDES and stated.side else own
        # Beside "failed" and nothing else, a blank is not a failure; and beside C, U may be "uncensored".
        only_seen = all(usual_meaning(x) == "exact" for x in others) and any(says("telling", "seen", x) for x in others)
        if (only_seen and flag in ("", "-", "none")) or (flag == "u" and "c" in others):
            return None
        return usual_meaning(flag) or ("exact" if stated.censored and not others else None)

    return _with_side(
        column, {cell: own for cell in dict.fromkeys(column.cells) if (own := meaning(as_code(cell)))}, stated
    )


def _with_side(column: SheetColumn, codes: Codes, stated: Stated) -> Codes:
    """Under a heading such as "failed", what is censored is so on the right."""
    switch: list[str] = next(
        (s["meanings"] for s in VOCABULARY["switches"] if re.fullmatch(s["heading"], column.key)), []
    )
    side = stated.side or next((meaning for meaning in switch if meaning in SIDES), "censored")
    return {cell: side if meaning == "censored" else meaning for cell, meaning in codes.items()}


def _is_gap(flag: str, column: SheetColumn) -> bool:
    """A blank beside a word for false is not that word."""
    return (
        not flag and evidence.is_switch(column) and any(says("telling", "false", x) for x in evidence.flags_in(column))
    )


def _by_list(column: SheetColumn, listed: set[str], told: Codes, stated: Stated) -> Codes:
    """--censored makes the other flags exact; but several numbers are not taken to mean the same."""
    flags, listed, codes = evidence.flags_in(column), _synonyms(column, [*listed]), {}
    numbers = {flag for flag in flags if marks_that_fit(flag)} - listed - {*map(as_code, told)}
    for cell in dict.fromkeys(column.cells):
        usual = usual_meaning(flag := as_code(cell))
        if flag in listed:
            codes[cell] = usual if usual in SIDES and not stated.side else "censored"
        elif not ((_is_gap(flag, column) and len(flags) > 2) or (flag in numbers and len(numbers) > 1)):
            codes[cell] = "exact" if len(flags) <= 2 else usual or "exact"
    return _with_side(column, codes, stated)


def _settle_by_values(
    frame: Frame,
    column: SheetColumn,
    measured: list[SheetColumn],
    reading: Reading,
    codes: dict[str, Codes],
    report: Report,
) -> None:
    """Explain the open flags by what the other cells of their rows say."""
    own, meaning_of = codes[column.label], meaning_in(codes[column.label])
    doubtful = [cell for cell in dict.fromkeys(column.cells) if meaning_of(cell) in (None, "censored")]
    if not doubtful:
        return
    others = {frame[name]: meaning_in(codes[name]) for name in having(reading, "flag") if name != column.label}
    shapes: dict[str, set[str]] = {flag: set() for flag in map(as_code, {*column.cells})}
    for flag, *cells in set(zip(*(c.cells for c in (column, *measured, *others)), strict=True)):
        said = {
            kind_of(meaning(cell) or "") for meaning, cell in zip(others.values(), cells[len(measured) :], strict=True)
        }
        shapes[as_code(flag)].add("settled" if said & {*SIDES, "skip", "absent"} else _shape(cells[: len(measured)]))
    marked = {"left", "right", "interval"}
    for cell in doubtful:
        ours = shapes[flag := as_code(cell)] - {"settled"}
        rest = [shape - {"settled", "empty"} for other, shape in shapes.items() if other != flag]
        # It goes with plain values, and another flag with all the marked ones.
        is_parted = any(x and x <= marked for x in rest) and not any("exact" in x and x & marked for x in rest)
        is_parted |= {"settled"} in shapes.values() and evidence.is_switch(column)
        if meaning_of(cell):
            if len(sides := ours & {*SIDES}) == 1 == len(measured):
                own[cell] = sides.pop()  # some of its values say on which side
        elif ours <= marked:
            # R writes one bound for exact, left- and right-censored values alike, and tells them by a code.
            if len(measured) == 1 or ours <= {"interval"} or not any(ours & x for x in rest):
                own[cell] = "censored"
        elif (
            ours <= {"exact", "empty"}
            and is_parted
            and not (flag.lstrip("-").isdecimal() and any("exact" in x for x in rest))
        ):
            own[cell] = "exact" if len(measured) == 1 else "interval"
    censored = [cell for cell in doubtful if meaning_of(cell) == own.get(cell) == "censored"]
    if (
        len(measured) == 1
        and censored
        and evidence.are_non_detects(measured[0], column, censored, bool(having(reading, "limit")))
    ):
        own |= dict.fromkeys(censored, "left")
        report.notes.append(f"The concentrations that {column} calls censored are taken as below their limits.")


def _shape(cells: list[str]) -> str:
    if all(map(MISSING.fullmatch, cells)):
        return "empty"
    if len(cells) == 1 and NONDETECT.fullmatch(cells[0]):
        return "left"
    lower, upper = evidence.cell_bounds(cells[0])[0], evidence.cell_bounds(cells[-1])[1]
    if lower == upper or (len(cells) == 1 and math.isnan(lower)):
        return "exact"
    return "left" if not math.isfinite(lower) else "right" if not lower <= upper < math.inf else "interval"


def _ask_about_fill(frame: Frame, column: SheetColumn, value: SheetColumn, codes: Codes) -> None:
    """Surveys that code their flags often put limit / sqrt(2) in place of a non-detect."""
    values = evidence.numbers(value)
    is_flagged = np.isin(
        column.cells[: len(values)], [c for c in codes if codes[c] == "left" and as_code(c).isdecimal()]
    )
    fill = min(fills := {*values[is_flagged].tolist()}, default=0)
    limit = len(fills) == 1 and fill > 0 and float(f"{fill:.1g}") != fill and limit_behind(fill)
    if limit and not (values[~is_flagged] < limit).any():
        answers = when("it is one", setting("limit", limit)), when("it is the limit itself", setting("limit", fill))
        words = f"{fill:g} may be a fill value, {limit:g} over the root of 2"
        raise Doubt(frame, int(is_flagged.argmax()), words, *answers)
