"""A table as plain arrays for source code, so that a program can write `mean[n][i]`.

Each column of values becomes one array. Each *stub*, a column that says which row this is, becomes one of its axes.
"""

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
    """One axis of an array, which stands for one stub."""

    key: str
    first: int  # the lowest index that has a meaning: 1 for a size or a rank, 0 for a count
    size: int  # one more than the highest index
    labels: list[str] | None  # of the indices from 0 on, unless the index is the stub's own value


class PlainArray(NamedTuple):
    """The values of one column, as text, indexed by the stubs."""

    key: str
    axes: list[ArrayAxis]
    cells: Array  # indexed from 0; an empty string where there is no value

    def from_first(self) -> Array:
        """Return the cells from the first meaningful index on, for languages whose arrays need not start at 0."""
        return self.cells[tuple(slice(axis.first, None) for axis in self.axes)]

    def stretches(self, length: int) -> Iterator[tuple[tuple[int, ...], int, Array]]:
        """Yield pieces of at most `length` cells along the last axis.

        Each comes as the indices on the other axes, its first index on the last, and its cells.
        """
        *outer, last = self.axes
        for place in product(*(range(axis.first, axis.size) for axis in outer)):
            for start in range(last.first, last.size, length):
                yield place, start, self.cells[place][start : start + length]


def plain_arrays(table: TableModel) -> Iterator[PlainArray]:
    """Yield an array for each column of values. A table with no stubs gives arrays of one cell."""
    rows = held(table.rows)
    stubs = [column for column in table.columns if column.is_stub]
    axes = [_make_axis(table, column, [row[k] for row in rows]) for k, column in enumerate(stubs)]
    shape, values = [axis.size for axis in axes] or [1], table.columns[len(stubs) :]
    check_arrays(math.prod(shape) * len(values))
    cells = np.full([*shape, len(values)], "", dtype=object)
    # Each of these turns a stub's cell into an index on its axis.
    indexers = [int if axis.labels is None else {text: k for k, text in enumerate(axis.labels)}.get for axis in axes]
    for row in rows:
        indices = tuple(index_of(cell) for index_of, cell in zip(indexers, row, strict=False))
        cells[indices or 0] = row[len(stubs) :]
    for k, column in enumerate(values):
        key = table.renamed.get(column.key, column.key)
        key = f"{column.group.key}_{key}" if column.group else key
        yield PlainArray(key, axes or [ArrayAxis("row", 0, 1, None)], cells[..., k])


def _make_axis(table: TableModel, stub: Column, cells: list[str]) -> ArrayAxis:
    """Return the axis of a stub. Whole numbers are their own indices, and other values are numbered as they come."""
    key = table.renamed.get(stub.key, stub.key)
    if stub.kind == "integer":
        first = 0 if stub.key in ("left", "right") else 1
        return ArrayAxis(key, first, max(map(int, cells), default=0) + 1, None)
    labels = list(dict.fromkeys(cells))
    return ArrayAxis(key, 0, len(labels), labels)
