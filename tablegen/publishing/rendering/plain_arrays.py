"""A grid for a source format: a plain array for each column of figures, indexed by the stubs."""

import math
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.publishing.model.rows import held
from tablegen.publishing.model.table import Column, TableModel
from tablegen.publishing.rendering.limits import check_arrays


class ArrayAxis(NamedTuple):
    key: str
    first: int  # the lowest index that has a meaning: 1 for a size or a rank, 0 for a count
    size: int  # one more than the highest index
    labels: list[str] | None  # of the indices from 0 on, unless the index is the stub's own value


class PlainArray(NamedTuple):
    key: str
    axes: list[ArrayAxis]
    cells: Array  # indexed from 0; an empty string where there is no value

    def from_first(self) -> Array:
        """For languages whose arrays need not start at 0."""
        return self.cells[tuple(slice(axis.first, None) for axis in self.axes)]

    def stretches(self, length: int) -> Iterator[tuple[tuple[int, ...], int, Array]]:
        """Along the last axis: the other indices, the first index on it, and the cells."""
        *outer, last = self.axes
        for place in product(*(range(axis.first, axis.size) for axis in outer)):
            for start in range(last.first, last.size, length):
                yield place, start, self.cells[place][start : start + length]


def plain_arrays(table: TableModel) -> Iterator[PlainArray]:
    rows = held(table.rows)
    stubs = [column for column in table.columns if column.is_stub]
    axes = [_axis(table, column, [row[k] for row in rows]) for k, column in enumerate(stubs)]
    shape, values = [axis.size for axis in axes] or [1], table.columns[len(stubs) :]
    check_arrays(math.prod(shape) * len(values))
    cells = np.full([*shape, len(values)], "", dtype=object)
    places = [int if axis.labels is None else {text: k for k, text in enumerate(axis.labels)}.get for axis in axes]
    for row in rows:
        cells[tuple(place(cell) for place, cell in zip(places, row, strict=False)) or 0] = row[len(stubs) :]
    for k, column in enumerate(values):
        key = table.renamed.get(column.key, column.key)
        key = f"{column.group.key}_{key}" if column.group else key
        yield PlainArray(key, axes or [ArrayAxis("row", 0, 1, None)], cells[..., k])


def _axis(table: TableModel, stub: Column, cells: list[str]) -> ArrayAxis:
    key = table.renamed.get(stub.key, stub.key)
    if stub.kind == "integer":
        return ArrayAxis(key, int(stub.key not in ("left", "right")), max(map(int, cells), default=0) + 1, None)
    labels = list(dict.fromkeys(cells))
    return ArrayAxis(key, 0, len(labels), labels)
