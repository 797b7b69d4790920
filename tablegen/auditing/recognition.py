"""From the runs in a text to its tables. Each numeral is the cell of one table at most: of the likeliest."""

import math
from bisect import bisect_left
from collections import ChainMap
from collections.abc import Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from tablegen.auditing.index import PRECISION, the_index
from tablegen.auditing.numerals import Numerals
from tablegen.auditing.runs import Finder, Run, Step, bits_of

LEAST_BITS = 20  # and one more for each doubling of the ways in which chance could have hit on a run
LEAST_ELEMENTARY = 7  # neighbouring sizes
MOST_AROUND = 10  # cells of a table within 50 units of a figure; among more, one agrees by chance
LOOSE_BITS = 40  # more, for an approximation: a large table has lines that pass near any smooth one
FURTHEST = 200  # numerals past a run that may still be of its table
ONE_COLUMN = 200  # cells; a constant along n may stand in any table
LEAST_INSIDE = 8  # among the cells of a table that has been found


Taken = dict[int, tuple[Run, Step]]  # by numeral


class Claim(NamedTuple):
    """That a numeral is a cell."""

    table: str
    place: dict[str, str]
    scale: str = ""
    sign: int = 1


def recognised(numerals: Numerals, known: set[int]) -> tuple[dict[int, Claim], set[int]]:
    """The cells, and the figures among them that are no cells of ours; both by their numerals, but for `known`."""
    values, decimals = numerals.values, numerals.decimals
    others = [k for k in range(len(numerals)) if k not in known]
    figures = [k for k in others if decimals[k] and values[k]]
    if len(figures) < 3:
        return {}, set()
    finders = Finder(numerals, others, True), Finder(numerals, figures, False)
    runs = [run for finder in finders for run in finder.runs() if run.bits >= LEAST_INSIDE]
    accepted, taken = _likeliest(runs, numerals, len(figures))
    for run in accepted:
        shortest = min(decimals[step.numeral] or math.inf for step in run.steps if step.is_near)
        is_sure = run.key is not None and len(run.line.sheet.labels) == 1
        for step in _misses(run, numerals, taken):
            if is_sure or not values[step.numeral] or decimals[step.numeral] >= min(shortest - 1, 3):
                taken.setdefault(step.numeral, (run, step))  # a shorter one is a key
    firsts = sorted(_core(run)[0].numeral for run in accepted)
    inside = {k for run in accepted for k in _reach(run, numerals, firsts)}
    claims = {k: _claim(run, step) for k, (run, step) in taken.items() if not math.isnan(values[k])}
    labels = {number for run in accepted for number in _labels(run)} if inside - claims.keys() else set()
    strays = {k for k in inside - claims.keys() if decimals[k] and values[k] and abs(values[k]) not in labels}
    left_over = len(strays) / max(len(claims), 1) if len(strays) > 2 else 0
    for run in accepted:  # where much is left over the layout is not understood, the sooner if it has several axes
        is_doubtful = left_over > (0.05 if len(run.line.sheet.labels) > 1 else 3)
        if misplaced := _misplaced(run, numerals, taken, is_doubtful):
            strays |= misplaced
            claims = {k: claim for k, claim in claims.items() if k not in misplaced}
    return claims, strays


def _likeliest(runs: list[Run], numerals: Numerals, figures: int) -> tuple[list[Run], Taken]:
    """Runs with keys come first, since a key outranks a value that happens to fit elsewhere."""
    needs = [(run, _needed(run, numerals, figures)) for run in runs]
    needs.sort(
        key=lambda pair: (pair[0].key is None, pair[1] - pair[0].bits + _obscurity(pair[0]), -len(pair[0].steps))
    )
    taken: Taken = {}
    keyed_misses: Taken = {}
    accepted, inside, tables = [], set[int](), set[str]()
    for is_second_look in False, True:
        for run, needed in needs:
            closed = ChainMap(taken, keyed_misses) if run.key is None else taken
            own = [step for step in _core(run) if _is_free(run, step, closed)]
            new = [step for step in own if step.is_near and step.numeral not in closed]
            is_inside = len(new) > 2 and sum(step.numeral in inside for step in new) >= len(new) - 2
            is_akin = len(run.line.sheet.values) < ONE_COLUMN or run.line.sheet.table in tables
            if is_second_look and is_inside and is_akin and not _are_steps(new, numerals.values):
                needed = LEAST_INSIDE
            if new and bits_of(own) >= needed:
                taken.update((step.numeral, (run, step)) for step in new)
                if run.key is not None:
                    keyed_misses.update((step.numeral, (run, step)) for step in _misses(run, numerals, taken))
                inside.update(range(own[0].numeral, own[-1].numeral + 1))
                accepted.append(run)
                tables.add(run.line.sheet.table)
    return accepted, taken


def _misplaced(run: Run, numerals: Numerals, taken: Taken, is_doubtful: bool) -> set[int]:
    """Without keys, a figure that disagrees has no sure place if sizes are skipped beside it, or it is another cell."""
    found, longest = set(), max(numerals.decimals[step.numeral] for step in run.steps if step.is_near)
    for k, step in enumerate(run.steps if run.key is None or is_doubtful else ()):
        x, decimals = abs(numerals.values[step.numeral]), numerals.decimals[step.numeral]
        unit = max(10.0 ** -min(longest if is_doubtful else decimals, 20), PRECISION * x)
        if taken.get(step.numeral, (None,))[0] is run and decimals and abs(x - abs(_value(run, step))) > 1.01 * unit:
            known = the_index().magnitudes[run.line.sheet.table]
            near, around = (np.diff(known.searchsorted([x - far * unit, x + far * unit]))[0] for far in (0.51, 50))
            beside = pairwise(run.steps[max(0, min(k - 1, len(run.steps) - 3)) :][:3])
            if (
                is_doubtful
                or (near and around < MOST_AROUND)
                or any(abs(a.position - b.position) > 1 for a, b in beside)
            ):
                found.add(step.numeral)
    return found


def _needed(run: Run, numerals: Numerals, figures: int) -> float:
    sheet, near = run.line.sheet, [step for step in run.steps if step.is_near]
    if all(_is_elementary(_value(run, step)) for step in near):
        in_order = sum(abs(a.position - b.position) == 1 for a, b in pairwise(near))
        if in_order < LEAST_ELEMENTARY:
            return math.inf
    loose = sum(
        abs(numerals.values[s.numeral] - _value(run, s)) > 10.0 ** -min(numerals.decimals[s.numeral], 4) for s in near
    )
    plain = (run.sign < 0) + bool(sheet.scale) + LOOSE_BITS * (2 * loose > len(near) and len(sheet.values) > 5000)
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


def _is_free(run: Run, step: Step, taken: Mapping[int, tuple[Run, Step]]) -> bool:
    """Or taken for the same cell, as when a row and a column cross."""
    if step.numeral not in taken:
        return True
    other, at = taken[step.numeral]
    return other.line.sheet is run.line.sheet and _value(other, at) == _value(run, step)


def _misses(run: Run, numerals: Numerals, taken: Taken) -> list[Step]:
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


def _reach(run: Run, numerals: Numerals, firsts: list[int]) -> list[int]:
    """The run's own stretch, and what is set in the same way: straight after it, or between it and a next run."""
    core = _core(run)
    gaps, stop = {*map(numerals.before, range(core[0].numeral + 1, core[-1].numeral + 1))}, core[-1].numeral + 1
    while stop < min(len(numerals), core[-1].numeral + FURTHEST) and numerals.before(stop) in gaps:
        stop += 1
    following = bisect_left(firsts, stop)
    between = range(stop, firsts[following] if following < len(firsts) else stop)
    if len(between) > FURTHEST or any(
        numerals.before(k).startswith("#") for k in range(stop, between.stop + bool(between))
    ):
        between = range(0)
    return [*range(core[0].numeral, stop), *(k for k in between if numerals.before(k) in gaps)]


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
