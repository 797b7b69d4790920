"""The survey as lines of values, in the orders in which they are listed, and looking up three numerals among them."""

import math
from collections.abc import Iterator
from functools import cache, cached_property
from itertools import product

import numpy as np

from tablegen.arithmetic.arrays import Array
from tablegen.auditing.survey import Sheet, read_survey

ROUND = (2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 24, 25, 30, 40, 50, 60, 80, 100, 120, 200, 500, 1000, math.inf)
BIN = 0.012  # in the logarithm: about what two decimals tell
PHASES = (0.0, 0.5)  # of the bins, so that a value on the edge of one lies inside another
MOST_ALIKE = 48  # seeds in one bucket that are tried
PRECISION = 3e-7  # of the survey, relative


class Line:
    def __init__(self, sheet: Sheet, axis: str | None, cells: Array) -> None:
        """With no axis it is the whole sheet, less its zeros, which are printed or left out at will."""
        self.sheet, self.axis, self.cells = sheet, axis, cells

    @cached_property
    def values(self) -> list[float]:
        return [*self.sheet.values[self.cells].tolist()]

    @cached_property
    def labels(self) -> list[float]:
        """NaN where they are no numbers."""
        if self.axis in (None, "quantity"):
            return [math.nan] * len(self.cells)
        column, texts = [*self.sheet.labels].index(self.axis), self.sheet.labels[self.axis]
        return [float(texts[k]) for k in self.sheet.coordinates[self.cells, column].tolist()]

    @cached_property
    def positions(self) -> dict[float, int]:
        return {label: k for k, label in enumerate(self.labels)}


def _lines(sheet: Sheet) -> Iterator[Line]:
    axes, where = [*sheet.labels], sheet.coordinates
    if "all" in sheet.along:
        yield Line(sheet, None, cells := np.flatnonzero(sheet.values))
        if "j" in axes:  # the lower triangle, and the square
            n, i, j = where.T
            if len(where) == sum(k * (k + 1) // 2 for k in map(int, sheet.labels["n"])):
                yield Line(sheet, None, np.lexsort((i, j, n)))
                both = np.concatenate([cells, cells[i[cells] != j[cells]]])
                is_twin = np.arange(len(both)) >= len(cells)
                yield Line(
                    sheet, None, both[np.lexsort((*np.where(is_twin, [i[both], j[both]], [j[both], i[both]]), n[both]))]
                )
    for axis in (axis for axis in sheet.along if axis in axes):
        others = np.delete(where, axes.index(axis), axis=1)
        order = np.lexsort((where[:, axes.index(axis)], *others.T))
        for cells in np.split(order, np.flatnonzero(np.diff(others[order], axis=0).any(axis=1)) + 1):
            if len(cells) > 2:
                yield Line(sheet, axis, cells)


@cache
def _triples(labels: tuple[float, ...], is_choosy: bool) -> Array:
    """Positions that may stand together: neighbours, and in a table of uneven sizes the round ones."""
    found = {(k, k + 1, k + 2) for k in range(len(labels) - 2)}
    chosen = [k for k, label in enumerate(labels) if label in ROUND or (is_choosy and len(labels) < 15)]
    for k, a, b in product(range(len(chosen)), (1, 2, 3), (1, 2, 3)):
        if k + a + b < len(chosen) and a + b < 5 + is_choosy:
            found.add((chosen[k], chosen[k + a], chosen[k + a + b]))
    return np.array(sorted(found), dtype=np.int32)


def bins(values: Array, phase: float) -> Array:
    with np.errstate(all="ignore"):
        found: Array = np.nan_to_num(np.log(abs(values)) / BIN + phase + 2048, nan=0).clip(0, 4095).astype(np.int64)
    return found


def keys(first: Array, middle: Array, last: Array) -> Array:
    """The same in either direction."""
    found: Array = np.minimum(first, last) << 24 | middle << 12 | np.maximum(first, last)
    return found


class Index:
    def __init__(self) -> None:
        self.lines = sorted(
            (line for sheet in read_survey()[1] for line in _lines(sheet)), key=lambda line: len(line.sheet.values)
        )
        self.starts = np.cumsum([0, *(len(line.cells) for line in self.lines)])
        self.values = np.concatenate([line.sheet.values[line.cells] for line in self.lines])
        self.seeds = np.concatenate(
            [start + self._seeds(line) for start, line in zip(self.starts, self.lines, strict=False)]
        )
        self._buckets = []
        for phase in PHASES:
            a, b, c = bins(self.values, phase)[self.seeds.T]
            (telling,) = np.nonzero((a * b * c > 0) & ((a != b) | (b != c)))
            order = telling[(each := keys(a, b, c))[telling].argsort(kind="stable")]
            self._buckets.append((*np.unique(each[order], return_index=True, return_counts=True), order))

    @cached_property
    def magnitudes(self) -> dict[str, Array]:
        """Of each table, in order."""
        sheets = {id(line.sheet): line.sheet for line in self.lines}.values()
        return {
            table: np.unique(np.concatenate([abs(sheet.values) for sheet in sheets if sheet.table == table]))
            for table in {sheet.table for sheet in sheets}
        }

    @staticmethod
    def _seeds(line: Line) -> Array:
        if line.axis == "quantity":
            return _triples((0.0,) * len(line.cells), True)
        is_plain = line.axis not in ("n", "df") or ("i" in line.sheet.labels and line.labels[0] > 2)
        return (
            np.arange(len(line.cells) - 2)[:, None] + np.arange(3) if is_plain else _triples(tuple(line.labels), False)
        )

    def candidates(self, binned: list[Array], firsts: Array, stride: int) -> tuple[Array, Array]:
        """Pairs of a numeral and a seed whose bins are those of that numeral and the next two at this stride."""
        pairs = []
        for own, (known, starts, counts, order) in zip(binned, self._buckets, strict=True):
            wanted = keys(own[firsts], own[firsts + stride], own[firsts + 2 * stride])
            at = known.searchsorted(wanted).clip(0, len(known) - 1)
            many = np.where(known[at] == wanted, counts[at].clip(0, MOST_ALIKE), 0)
            offsets = np.arange(many.sum()) - np.repeat(many.cumsum() - many, many)
            pairs.append((np.repeat(firsts, many), order[np.repeat(starts[at], many) + offsets]))
        numerals, seeds = map(np.concatenate, zip(*pairs, strict=True))
        return numerals, seeds


the_index = cache(Index)
