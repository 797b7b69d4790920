"""The ways in which the numerals of a block may stand in rows and columns. The values decide among them later."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from itertools import accumulate, pairwise, takewhile
from typing import NamedTuple

import numpy as np

from tablegen.auditing.finding.extents import WORD, Passage
from tablegen.core.arithmetic.arrays import Array

EMPTY = -1
MOST_ROWS = 1000  # a longer list is fitted in parts, since the work grows with the square of its length
MOST_COLUMNS = 400
LEAST_FILLED = 0.05  # the share of a grid's places that hold a numeral; an alignment that leaves fewer has failed
PERIODS = 2  # that are tried for a flat array

_LINE_END = re.compile(r"[\r\n]")
_GROUP_END = re.compile(r"[\])};]|</tr>|\\\\")
_SEPARATORS = (",", ";", "|", "&", "\t", "</t")

Row = range  # of numerals


class Arrangement(NamedTuple):
    """A grid of the indices of numerals, with `EMPTY` where there is none."""

    grid: Array
    # The numerals whose column was found by counting along a row of unusual length, or along no marked row at all.
    # One numeral too many or too few would shift them unseen.
    counted: frozenset[int] = frozenset()
    is_fold: bool = False  # nothing in the text marks its rows


def arrange(passage: Passage, block: range) -> list[Arrangement]:
    """Return the distinct arrangements of a block: in rows that the text marks, folded evenly, and as one list."""
    found: dict[tuple[tuple[int, ...], bytes], Arrangement] = {}
    for arrangement in _arrangements(passage, block):
        grid = arrangement.grid
        if grid.shape[1] <= MOST_COLUMNS and len(block) >= LEAST_FILLED * grid.size:
            for part in np.array_split(grid, -(-len(grid) // MOST_ROWS)):
                found.setdefault((part.shape, part.tobytes()), arrangement._replace(grid=part))
    return [*found.values()]


def _arrangements(passage: Passage, block: range) -> Iterator[Arrangement]:
    for begins_row in _begins_line, _begins_group, _begins_with_key:
        cuts = [block.start, *(k for k in block[1:] if begins_row(passage, k)), block.stop]
        if 2 < len(cuts) <= len(block):
            yield from _alignments(passage, [range(start, stop) for start, stop in pairwise(cuts)])
    yield from _folds(passage, block)
    yield Arrangement(np.array(block)[:, None])


def _begins_line(passage: Passage, k: int) -> bool:
    return bool(_LINE_END.search(passage.gaps[k]))


def _begins_group(passage: Passage, k: int) -> bool:
    """Return whether a bracket or a row of markup closes before the numeral. A subscript, as in q[5], closes none."""
    gap = passage.gaps[k]
    is_subscript = passage.gaps[k - 1].endswith(("[", "(")) and not passage.is_figure[k - 1]
    return bool(_GROUP_END.search(gap[1:] if is_subscript else gap))


def _begins_with_key(passage: Passage, k: int) -> bool:
    return _may_be_key(passage, k) and not _may_be_key(passage, k - 1)


def _may_be_key(passage: Passage, k: int) -> bool:
    return bool(passage.values[k] >= 1 and not passage.is_figure[k])


def _alignments(passage: Passage, rows: list[Row]) -> Iterator[Arrangement]:
    """Yield the grids that rows can make. Rows of one length make only one."""
    counted = _in_unusual_rows(passage, rows, [len(row) for row in rows])
    is_ragged = any(passage.is_figure[k] for k in counted)
    inner = "".join(passage.gaps[k] for row in rows for k in row[1:])
    if counted and inner.count(separator := max(_SEPARATORS, key=inner.count)):
        counts = {row: _count_separators(passage, row, separator) for row in rows}
        grid = _align(rows, lambda row: counts[row][:-1])
        yield Arrangement(grid, _in_unusual_rows(passage, rows, [counts[row][-1] for row in rows]) & counted)
    yield Arrangement(_align(rows, lambda row: range(len(row))), counted)

    def from_right(row: Row) -> list[int]:
        keys = sum(1 for _ in takewhile(lambda k: _may_be_key(passage, k), row))
        return [place if place < keys else MOST_COLUMNS + place - len(row) for place in range(len(row))]

    if is_ragged:
        yield Arrangement(_align(rows, from_right), counted)
        yield Arrangement(_align(rows, lambda row: [_point_column(passage, k) for k in row]), counted)
        if WORD.search(inner):
            yield Arrangement(_align(rows, lambda row: [field_name(passage, k) for k in row]), counted)


def _in_unusual_rows(passage: Passage, rows: list[Row], lengths: list[int]) -> frozenset[int]:
    """Return the numerals of the rows whose length is not the one that most figures' rows have."""
    counts = Counter(length for row, length in zip(rows, lengths, strict=True) for k in row if passage.is_figure[k])
    usual = max(counts, key=counts.__getitem__, default=0)
    return frozenset(k for row, length in zip(rows, lengths, strict=True) if length != usual for k in row)


def _align(rows: list[Row], columns_of: Callable[[Row], Sequence[Hashable]]) -> Array:
    """Return the grid in which numerals share a column if `columns_of` says the same of them."""
    columns: dict[tuple[Hashable, int], dict[int, int]] = defaultdict(dict)
    for number, row in enumerate(rows):
        seen: Counter[Hashable] = Counter()
        for k, column in zip(row, columns_of(row), strict=True):
            columns[column, seen[column]][number] = k
            seen[column] += 1
    are_numbered = all(isinstance(column, int) for column, _ in columns)
    grid = np.full((len(rows), min(len(columns), MOST_COLUMNS + 1)), EMPTY)
    for place, name in zip(range(grid.shape[1]), sorted(columns) if are_numbered else columns, strict=False):
        grid[[*columns[name]], place] = [*columns[name].values()]
    return grid


def _point_column(passage: Passage, k: int) -> int:
    """Return where a numeral's point stands in its line, by which text that is only spaced aligns its columns."""
    numeral = passage.numerals[k]
    point = numeral.parts.start("point") if numeral.parts["point"] else numeral.parts.end()
    before = passage.text[max(point - 10 * MOST_COLUMNS, 0) : point]
    return len(before.rpartition("\n")[2].expandtabs())


def _count_separators(passage: Passage, row: Row, separator: str) -> list[int]:
    """Return how many separators precede each numeral of a row, and its end. Empty cells thus keep their places."""
    row_end = re.compile("</tr>") if separator == "</t" else _LINE_END
    lead, tail = row_end.split(passage.gaps[row.start])[-1], row_end.split(passage.gaps[row.stop])[0]
    return [*accumulate(gap.count(separator) for gap in (lead, *passage.gaps[row.start + 1 : row.stop], tail))]


def field_name(passage: Passage, k: int) -> str:
    """Return the last word before a numeral, which in a record is the name of its field."""
    return "".join(WORD.findall(passage.gaps[k][-80:])[-1:])


def _folds(passage: Passage, block: range) -> Iterator[Arrangement]:
    """Yield the block cut into rows of one length, at the lengths after which its rises and falls repeat best."""
    # Only cells rise and fall: a key or a level takes the size of the figure before it.
    is_figure = (passage.is_figure & ~passage.is_level)[block.start : block.stop]
    if not is_figure.any():
        return
    latest = np.maximum.accumulate(np.where(is_figure, np.arange(len(block)), is_figure.argmax()))
    steps = np.diff(np.log(abs(passage.values[block.start + latest])))
    periods = range(2, min(len(block) // 2, MOST_COLUMNS) + 1)
    # A difference is capped, so that a few typos or stray numerals do not decide.
    roughness = {period: np.minimum(abs(steps[period:] - steps[:-period]), 0.5).mean() for period in periods}
    best: list[int] = []
    for period in sorted(roughness, key=roughness.__getitem__):
        if len(best) < PERIODS and not any(period % other == 0 for other in best):
            best.append(period)
    for period in best:
        # A row may begin with the block, end with it, or begin where the values jump most.
        jump = max(range(period), key=lambda phase: np.median(abs(steps[phase::period]))) + 1
        for lead in dict.fromkeys([0, -len(block) % period, -jump % period]):
            tail = -(lead + len(block)) % period
            grid = np.pad(np.array(block), (lead, tail), constant_values=EMPTY).reshape(-1, period)
            yield Arrangement(grid, frozenset(block), is_fold=True)
