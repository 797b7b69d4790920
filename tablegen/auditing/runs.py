"""Runs: numerals at an even stride that follow a line of the index, and how unlikely chance makes that."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from tablegen.arithmetic.arrays import Array
from tablegen.auditing.index import PHASES, PRECISION, ROUND, Line, bins, the_index
from tablegen.auditing.numerals import Numerals

WIDEST_ROW, WIDEST_OF_FIGURES = 32, 16  # strides
FURTHEST_KEY, FURTHEST_JUMP = 120, 130
SEED_BITS, MISS_BITS, JUMP_BITS, KEY_BITS = 7, 4, 2, 1.5
AT_ONCE = 20_000  # numerals


class Step(NamedTuple):
    numeral: int
    position: int  # in the line
    bits: float  # of evidence
    is_near: bool  # to the line's value
    label: float | None = None  # the key beside it, where the line has no such label


@dataclass
class Run:
    line: Line
    sign: int
    key: int | None  # how far before each cell its label stands
    steps: list[Step] = field(default_factory=list)  # in the order of the text; those at the ends may be misses
    stride: int = 1

    @property
    def bits(self) -> float:
        return bits_of(self.steps)


def bits_of(steps: Sequence[Step]) -> float:
    """Of the best stretch, so that wrong cells towards an end do not hide a table."""
    return max(accumulate((step.bits for step in steps), lambda total, bits: max(total + bits, 0), initial=0.0))


def evidence(error: float, unit: float, spread: float) -> float:
    """Chance would put the numeral anywhere in the spread. Errors beyond rounding go together, and count less."""
    if error <= 1.01 * unit:
        return max(math.log2(spread / unit + 1e-9) - (error > 0.51 * unit), 0)
    return max(math.log2(spread / error + 1e-9) - 5, 0)


def _is_simple(value: float) -> bool:
    return any(abs(x - round(x)) < 2e-5 for x in (value * 120, 1 / value if abs(value) > 0.004 else 0.5))


def _spread(a: float, b: float, c: float) -> float:
    """Of c, to one who knows that smooth tables are common. A simple fraction tells nothing."""
    return 0 if _is_simple(c) else min(abs(c - b), 4 * abs(a - 2 * b + c), abs(c))


class Finder:
    """Among all numerals, so that rows keep their length; or among the figures, so that keys do not matter."""

    def __init__(self, numerals: Numerals, chosen: Sequence[int], has_keys: bool) -> None:
        self._numerals, self._chosen, self._has_keys = numerals, chosen, has_keys
        self._x = [numerals.values[k] for k in chosen]
        self._decimals = [numerals.decimals[k] for k in chosen]

    def runs(self) -> Iterator[Run]:
        index, x, decimals = the_index(), np.array(self._x), np.array(self._decimals)
        units = np.maximum(10.0 ** -decimals.clip(0, 20), PRECISION * abs(x))
        is_figure, binned = (decimals > 0) & (abs(x) > 1e-6) & (abs(x) < 1e4), [bins(x, phase) for phase in PHASES]
        (figures,) = np.nonzero(is_figure)
        covered: dict[tuple[int, int], set[int]] = {}
        for stride in range(1, min(WIDEST_ROW if self._has_keys else WIDEST_OF_FIGURES, (len(x) - 1) // 2) + 1):
            firsts = figures[figures + 2 * stride < len(x)]
            firsts = firsts[is_figure[firsts + stride] & is_figure[firsts + 2 * stride]]
            for some in np.split(firsts, range(AT_ONCE, len(firsts), AT_ONCE)) if len(firsts) else ():
                for t, seed, sign in self._seeds(*index.candidates(binned, some, stride), stride, x, units):
                    which = int(index.starts.searchsorted(seed[0], "right")) - 1
                    line, seen = index.lines[which], covered.setdefault((which, t), set())
                    is_multiple = any(stride % other == 0 for other in seen)
                    if is_multiple or (line.axis is None and self._has_keys):
                        continue
                    run = self._grown(line, t, [k - int(index.starts[which]) for k in seed], stride, sign)
                    for step in run.steps:
                        covered.setdefault((which, step.numeral), set()).update([stride] * step.is_near)
                    run.steps = [step._replace(numeral=self._chosen[step.numeral]) for step in run.steps]
                    yield run

    def _seeds(
        self, t: Array, seeds: Array, stride: int, x: Array, units: Array
    ) -> Iterator[tuple[int, list[int], int]]:
        """Those that agree closely enough to be worth growing."""
        index = the_index()
        middle = abs(index.values[index.seeds[seeds, 1]])
        close = abs(middle - abs(x[t + stride])) <= np.maximum(1.01 * units[t + stride], 4e-4 * middle)
        at, places = t[close, None] + stride * np.arange(3), index.seeds[seeds[close]]
        for positions in places, places[:, ::-1]:
            true = index.values[positions]
            sign = np.sign(x[at[:, 1]] * true[:, 1])
            errors = abs(x[at] - sign[:, None] * true)
            spread = np.minimum(abs(true[:, 2] - true[:, 1]), 4 * abs(np.diff(true, 2)[:, 0]))[:, None]
            doubt = np.where(
                errors <= 1.01 * units[at], np.where(errors <= 0.51 * units[at], 1, 2) * units[at], 32 * errors
            )
            bits = np.log2(np.maximum(spread / doubt, 1)).sum(axis=1)
            (good,) = np.nonzero((bits >= SEED_BITS) & (doubt < np.maximum(spread, 2.1 * units[at])).all(axis=1))
            good = good[at[good, 0].argsort(kind="stable")]
            yield from zip(at[good, 0].tolist(), positions[good].tolist(), sign[good].astype(int).tolist(), strict=True)

    def _grown(self, line: Line, t: int, seed: list[int], stride: int, sign: int) -> Run:
        run, way = Run(line, sign, self._key(line, t, seed, stride), stride=stride), 1 if seed[1] > seed[0] else -1
        spread = _spread(*(line.values[k] for k in seed))
        for k, position in enumerate(seed):
            at, value = t + k * stride, abs(line.values[position])
            bits = self._evidence(run, at, position, 0 if _is_simple(value) else min(value, spread * (16, 2, 1)[k]))
            run.steps.append(Step(at, position, bits - JUMP_BITS * (k and abs(position - seed[k - 1]) > 1), True))
        self._extend(run, stride, way)
        run.steps.reverse()
        self._extend(run, -stride, -way)
        run.steps.reverse()
        return run

    def _key(self, line: Line, t: int, seed: list[int], stride: int) -> int | None:
        labels, x = [line.labels[k] for k in seed], self._x
        for back in range(1, min(t, FURTHEST_KEY if stride == 1 else stride) + 1) if self._has_keys else ():
            if x[t - back] == labels[0] and [x[t - back + stride], x[t - back + 2 * stride]] == labels[1:]:
                return back
        return None

    def _unit(self, t: int) -> float:
        """A bare whole number is exact."""
        return max(10.0 ** -min(self._decimals[t] or 3, 20), PRECISION * abs(self._x[t]))

    def _error(self, run: Run, t: int, position: int) -> float:
        """In units of the numeral's last decimal; NaN past either end."""
        if 0 <= t < len(self._x) and 0 <= position < len(run.line.values):
            return abs(self._x[t] - run.sign * run.line.values[position]) / self._unit(t)
        return math.nan

    def _evidence(self, run: Run, t: int, position: int, spread: float) -> float:
        unit = self._unit(t)
        return evidence(self._error(run, t, position) * unit, unit, spread) + KEY_BITS * (
            run.key is not None and spread > 0
        )

    def _extend(self, run: Run, stride: int, way: int) -> None:
        values, steps, t = run.line.values, run.steps, run.steps[-1].numeral
        gaps: set[str] = set()
        known = misses = 0
        bits = sum(step.bits for step in steps)
        while 0 <= (t := t + stride) < len(self._x) and misses < 2 + bits / 16:
            last, label = steps[-1].position, None
            if (
                run.key is not None
                and (key := self._x[t - run.key] if t >= run.key else math.nan) in run.line.positions
            ):
                if ((position := run.line.positions[key]) - last) * way <= 0:
                    return
            elif run.key is not None and run.line.axis in ("n", "df") and 2 < key < 1e5 and key == int(key):
                if (key - (steps[-1].label or run.line.labels[last])) * way <= 0:
                    return
                position, label = last, key
            elif (chosen := self._next(run, t, stride, way)) is None:
                continue
            elif not 0 <= (position := chosen) < len(values) or (
                run.key is not None and not self._error(run, t, position) < 1
            ):
                return
            error, step = self._error(run, t, position), abs(values[position] - values[last])
            is_near = label is None and (
                error <= 1.01 or error * self._unit(t) < min(step / 4, abs(values[position]) / 20)
            )
            if not is_near or (
                run.key is None and abs(position - last) > 1
            ):  # a cell only if it is set like the others
                for earlier in steps[known:]:
                    if earlier.is_near:
                        gaps.update(self._gaps(earlier.numeral - abs(stride), earlier.numeral, run))
                known = len(steps)
                if not gaps.issuperset(self._gaps(min(t - stride, t), max(t - stride, t), None)) and not (
                    is_near and self._error(run, t + stride, position + way) <= 0.51
                ):
                    return
            if is_near:
                spread = _spread(values[steps[-2].position], values[last], values[position]) if values[position] else 0
                worth = self._evidence(run, t, position, spread) - JUMP_BITS * (
                    run.key is None and abs(position - last) > 1
                )
                misses = 0
            else:
                worth, misses = 0 if label else -MISS_BITS, misses + (label is None)
            steps.append(Step(t, position, worth, is_near, label))
            bits += worth

    def _gaps(self, start: int, stop: int, run: Run | None) -> Iterator[str]:
        """Between two of our numerals, if the first is not outside the run."""
        if start >= (min(run.steps[0].numeral, run.steps[-1].numeral) if run else 0):
            yield from map(self._numerals.before, range(self._chosen[start] + 1, self._chosen[stop] + 1)[-40:])

    def _next(self, run: Run, t: int, stride: int, way: int) -> int | None:
        """With no keys, what follows must tell a wrong cell from sizes that are left out, or from a stray numeral."""
        line, usual = run.line, run.steps[-1].position + way

        def agrees(ahead: int, position: int) -> bool:
            return self._error(run, t + ahead * stride, position) <= 0.51

        if agrees(0, usual) or agrees(1, usual + way) or (agrees(2, usual + 2 * way) and not agrees(1, usual)):
            return usual
        if self._decimals[t] > 1:
            x, unit = self._x[t] * run.sign, 0.51 * self._unit(t)
            further = range(usual + way, min(max(usual + way * FURTHEST_JUMP, -1), len(line.values)), way)
            for k in (k for k in further if abs(line.values[k] - x) <= unit):
                if agrees(1, k + way) or line.labels[k] in ROUND or line.labels[k] % 5 == 0 or line.axis == "quantity":
                    return k
        return None if abs(stride) == 1 and agrees(1, usual) and agrees(2, usual + way) else usual
