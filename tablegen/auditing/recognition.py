"""From the runs in a text to its tables. Each numeral is the cell of one table at most: of the likeliest."""

import math
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tablegen.auditing.index import PRECISION, the_index
from tablegen.auditing.numerals import Numerals
from tablegen.auditing.runs import Finder, Run, Step

LEAST_BITS = 20  # and one more for each doubling of the ways in which chance could have hit on a run
LEAST_ELEMENTARY = 7  # neighbouring sizes
MOST_AROUND = 10  # cells of a table within 50 units of a figure; among more, one agrees by chance
LEAST_INSIDE = 8  # among the cells of a table that has been found


class Claim(NamedTuple):
    """That a numeral is a cell."""

    table: str
    place: dict[str, str]
    scale: str = ""
    sign: int = 1


def recognised(numerals: Numerals) -> tuple[dict[int, Claim], set[int]]:
    """The cells, and the figures among them that are no cells of ours; both by their numerals."""
    values, decimals = numerals.values, numerals.decimals
    figures = [k for k, value in enumerate(values) if decimals[k] and value]
    if len(figures) < 3:
        return {}, set()
    finders = Finder(numerals, range(len(numerals)), True), Finder(numerals, figures, False)
    runs = [run for finder in finders for run in finder.runs() if run.bits >= LEAST_INSIDE]
    runs.sort(key=lambda run: (_needed(run, len(figures)) - run.bits + _obscurity(run), -len(run.steps)))
    runs.sort(key=lambda run: run.key is None)  # a key outranks a value that happens to fit elsewhere
    taken: dict[int, tuple[Run, Step]] = {}
    accepted, inside = [], set[int]()
    for is_second_look in False, True:
        for run in runs:
            own = [step for step in _core(run) if _is_free(run, step, taken)]
            if not (new := [step for step in own if step.is_near and step.numeral not in taken]):
                continue
            is_inside = (
                is_second_look
                and len(new) > 2
                and not _are_steps(new, values)
                and sum(step.numeral in inside for step in new) >= len(new) - 2
            )
            if sum(step.bits for step in own) >= (LEAST_INSIDE if is_inside else _needed(run, len(figures))):
                taken.update((step.numeral, (run, step)) for step in new)
                if run.key is not None:
                    taken.update(
                        (step.numeral, (run, step))
                        for step in _misses(run, numerals, taken)
                        if step.numeral not in taken
                    )
                inside.update(range(own[0].numeral, own[-1].numeral + 1))
                accepted.append(run)
    for run in accepted:
        shortest = min(decimals[step.numeral] or math.inf for step in run.steps if step.is_near)
        for step in _misses(run, numerals, taken):
            if run.key is not None or not values[step.numeral] or decimals[step.numeral] >= min(shortest - 1, 3):
                taken.setdefault(step.numeral, (run, step))  # a shorter one is a key
        inside.update(_reach(run, numerals))
    claims = {k: _claim(run, step) for k, (run, step) in taken.items() if not math.isnan(values[k])}
    labels = {number for run in accepted for number in _labels(run)} if inside - claims.keys() else set()
    strays = {k for k in inside - claims.keys() if decimals[k] and values[k] and abs(values[k]) not in labels}
    for run in accepted:
        if misplaced := _misplaced(run, numerals, taken):
            strays |= misplaced
            claims = {k: claim for k, claim in claims.items() if k not in misplaced}
    return claims, strays


def _misplaced(run: Run, numerals: Numerals, taken: dict[int, tuple[Run, Step]]) -> set[int]:
    """Without keys, a figure that disagrees has no sure place if sizes are skipped beside it, or it is another cell."""
    found = set()
    for k, step in enumerate(run.steps if run.key is None else ()):
        x, decimals = abs(numerals.values[step.numeral]), numerals.decimals[step.numeral]
        unit = max(10.0 ** -min(decimals, 20), PRECISION * x)
        if taken.get(step.numeral, (None,))[0] is run and decimals and abs(x - abs(_value(run, step))) > 1.01 * unit:
            known = the_index().magnitudes[run.line.sheet.table]
            near, around = (np.diff(known.searchsorted([x - far * unit, x + far * unit]))[0] for far in (0.51, 50))
            beside = pairwise(run.steps[max(0, min(k - 1, len(run.steps) - 3)) :][:3])
            if (near and around < MOST_AROUND) or any(abs(a.position - b.position) > 1 for a, b in beside):
                found.add(step.numeral)
    return found


def _needed(run: Run, figures: int) -> float:
    sheet, near = run.line.sheet, [step for step in run.steps if step.is_near]
    if all(_is_elementary(_value(run, step)) for step in near):
        in_order = sum(abs(a.position - b.position) == 1 for a, b in pairwise(near))
        if in_order < LEAST_ELEMENTARY:
            return math.inf
    plain = (run.sign < 0) + bool(sheet.scale)
    return LEAST_BITS + math.log2(max(figures / 200, 1) * run.stride**0.5 * max(len(sheet.values) / 100, 1)) + plain


def _are_steps(steps: list[Step], values: list[float]) -> bool:
    """As the keys 0.05, 0.10, 0.15 are."""
    return all(abs(math.remainder(values[step.numeral], 0.05)) < 1e-9 for step in steps)


def _is_elementary(value: float) -> bool:
    """As 1 / sqrt(n) and the factor A = 3 / sqrt(n) are, which turn up in any mathematics."""
    return not value or abs(math.remainder(9 / value**2, 1)) < 5e-6 / value**2


def _obscurity(run: Run) -> float:
    """Of a table that repeats another's values: d2 is first a constant of the range, not a statistic's mean."""
    return {"range": 0, "statistics": 0.25, "marginals": 0.25}.get(run.line.sheet.table, 0.01) * max(run.bits, 40)


def _core(run: Run) -> list[Step]:
    near = [k for k, step in enumerate(run.steps) if step.is_near]
    return run.steps[near[0] : near[-1] + 1]


def _value(run: Run, step: Step) -> float:
    return run.sign * run.line.values[step.position]


def _is_free(run: Run, step: Step, taken: dict[int, tuple[Run, Step]]) -> bool:
    """Or taken for the same cell, as when a row and a column cross."""
    if step.numeral not in taken:
        return True
    other, at = taken[step.numeral]
    return other.line.sheet is run.line.sheet and _value(other, at) == _value(run, step)


def _misses(run: Run, numerals: Numerals, taken: dict[int, tuple[Run, Step]]) -> list[Step]:
    """Those inside the run are wrong cells. Past its ends a miss may be a placeholder, or something else."""
    core = _core(run)
    found = [step for step in core if not step.is_near]
    first = run.steps.index(core[0])
    for end in run.steps[:first][::-1], run.steps[first + len(core) :]:
        for step in end:
            x, true = numerals.values[step.numeral], _value(run, step)
            is_like = numerals.decimals[step.numeral] and x and (len(end) == 1 or abs(x - true) < abs(true) / 5)
            # Zeros that hold the places of n = 0 and 1 lie beyond the line, and so are no steps.
            is_left_blank = not x and run.line.axis == "n" and step.numeral < core[0].numeral
            is_cell = run.key is not None or is_like or is_left_blank
            if step.numeral in taken or not is_cell:
                break
            found.append(step)
    return found


def _reach(run: Run, numerals: Numerals) -> range:
    """The run's own stretch, and as much after it as is set in the same way."""
    core = _core(run)
    gaps, stop = {*map(numerals.before, range(core[0].numeral + 1, core[-1].numeral + 1))}, core[-1].numeral + 1
    while stop < min(len(numerals), core[-1].numeral + 200) and numerals.before(stop) in gaps:
        stop += 1
    return range(core[0].numeral, stop)


def _labels(run: Run) -> set[float]:
    """The decimals that may stand in a table as keys: proportions, and levels in any of their forms."""
    sheet, found = run.line.sheet, set()
    for axis, texts in (*sheet.labels.items(), ("quantity", [sheet.fixed.get("quantity", "")])):
        for text in texts:
            if axis in ("below", "above", "h", "gamma"):
                found.add(float(text))
            elif axis == "quantity" and text[:1] == "p" and text[1:2].isdecimal():
                shares = (share := float(text[1:])), 100 - share, 200 - 2 * share, 2 * share - 100
                found |= {round(abs(x) / whole, 9) for x in shares for whole in (1, 100)}
    return found


def _claim(run: Run, step: Step) -> Claim:
    sheet = run.line.sheet
    place = sheet.place(run.line.cells[step.position])
    return Claim(
        sheet.table, place | ({str(run.line.axis): f"{step.label:.0f}"} if step.label else {}), sheet.scale, run.sign
    )
