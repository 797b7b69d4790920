"""A table as the templates see it. To *set* a cell is to write it in the markup of the target format.

The *body* is the table's rows, and the *summary* the few rows under them, such as the variances under coefficients. A
*stub* is a column that says which row this is. A long body is a `Stream`, whose rows are made a batch at a time.

`formats.py` gives several of these functions to the templates, users' included, under the same names.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice, pairwise
from typing import NamedTuple

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.publishing.model.rows import Row, Rows, Stream, batches
from tablegen.publishing.model.table import Column, TableModel
from tablegen.publishing.rendering.markup import Markup, decimals_in

RUN_LENGTH = 5  # rows between the gaps that guide the eye, as in printed tables
LONGEST_UNDIVIDED = 7  # rows; a group this short is easy to read without a gap
SAFE_INTEGER_DIGITS = 9  # any whole number with this many fits 32 bits


class PlacedSpanner(NamedTuple):
    """A heading over several columns."""

    heading: str  # empty over columns that belong to no group
    first: int  # counted from 1
    span: int


def spanners(columns: Sequence[Column], markup: Markup) -> list[PlacedSpanner]:
    """Return the upper row of headings, which is empty if no column has a group."""
    row, first = [], 1
    for group, members in groupby(columns, lambda column: column.group):
        row.append(PlacedSpanner(markup.prose(group.heading) if group else "", first, len(list(members))))
        first += row[-1].span
    return row if any(column.group for column in columns) else []


def headings(table: TableModel, markup: Markup) -> tuple[str, ...]:
    """Return the heading of each column, set in the markup."""
    return tuple(markup.prose(column.heading) for column in table.columns)


def raw_columns(table: TableModel) -> list[Sequence[str]]:
    """Return the cells of the body and the summary, column by column, without markup."""
    return [*zip(*table.rows, *table.summary, strict=True)] or [() for _ in table.columns]


def set_column(
    table: TableModel,
    column: Column,
    cells: Sequence[str],
    markup: Markup,
    per_line: int | None = None,
    most: int | None = None,
) -> list[str]:
    """Return the cells of one column, set in the markup. `per_line` and `most` are as in `Markup.figures`."""
    if column.kind == "text":
        return [*map(markup.prose, cells)]
    if column.kind == "integer":  # in the summary it holds labels, such as Var
        return [*cells[: len(table.rows)], *map(markup.prose, cells[len(table.rows) :])]
    return markup.figures(cells, per_line, most)


def set_rows(table: TableModel, markup: Markup) -> Rows:
    """Return the rows of the body and the summary, set in the markup."""
    if isinstance(table.rows, Stream):
        return _set_stream(table, markup)
    columns = zip(table.columns, raw_columns(table), strict=True)
    return [*zip(*(set_column(table, column, cells, markup) for column, cells in columns), strict=True)]


def _set_stream(table: TableModel, markup: Markup) -> Rows:
    """Return the set rows of a streamed table. It is measured first, so that all batches align on the same point."""
    rows, widest = table.rows, _find_widest_rows(table)
    decimals = [*map(decimals_in, zip(*widest, strict=True))]

    def set_part(part: TableModel) -> Iterator[Row]:
        columns = zip(table.columns, raw_columns(part), decimals, strict=True)
        return zip(
            *(set_column(part, column, cells, markup, most=most) for column, cells, most in columns), strict=True
        )

    def set_all() -> Iterator[Row]:
        for batch in batches(rows):
            yield from set_part(replace(table, rows=batch, summary=()))
        yield from set_part(replace(table, rows=()))  # the summary

    return _SetStream(set_all, len(rows) + len(table.summary), widest=[*set_part(replace(table, rows=widest))])


@dataclass(frozen=True)
class _SetStream(Stream):
    """A stream of set rows, which can be measured without being read."""

    widest: Sequence[Row] = ()  # a few rows that need as much room as all


def _find_widest_rows(table: TableModel) -> list[Row]:
    """Return a few rows that need as much room as the whole table.

    They hold, for each column, the cell that is longest before its point and the one that is longest after.
    """
    widest: list[Row] = [*table.summary]
    for batch in batches(table.rows):
        columns = zip(*batch, *widest, strict=True)
        widest = [*zip(*(_find_longest_cells(np.array(cells)) for cells in columns), strict=True)]
    return widest


def _find_longest_cells(cells: Array) -> tuple[str, str]:
    """Return the cell that is longest before its point, and the one that is longest after."""
    lengths, points = np.strings.str_len(cells), np.strings.find(cells, ".")
    before = np.where(points < 0, lengths, points)
    return str(cells[before.argmax()]), str(cells[(lengths - before).argmax()])


def text_widths(table: TableModel, rows: Rows, markup: Markup, gap: int) -> list[int]:
    """Return the characters that each column needs in a fixed-width font, with its heading and spanner."""
    rows = rows.widest if isinstance(rows, _SetStream) else rows
    widths = [max(map(len, cells)) for cells in zip(headings(table, markup), *rows, strict=True)]
    for heading, first, span in spanners(table.columns, markup):
        start = first - 1
        room = sum(widths[start : start + span]) + gap * (span - 1)
        widths[start] += max(0, len(heading) - room)
    return widths


def long_columns(table: TableModel, rows: Rows) -> set[int]:
    """Return the indices of the columns of whole numbers that may not fit 32 bits."""
    if isinstance(rows, Stream):  # only the counts of a fit get so large, and a fit is never streamed
        return set()
    integers = [k for k, column in enumerate(table.columns) if column.kind == "integer"]
    return {k for k in integers if any(len(row[k]) > SAFE_INTEGER_DIGITS for row in rows)}


def parts(table: TableModel, rows: Iterable[Row]) -> tuple[Iterator[list[Row]], Iterator[Row]]:
    """Return the body of the set rows in batches, and the summary. They must be read in that order."""
    remaining = iter(rows)
    return batches(islice(remaining, len(table.rows))), remaining


def divide_rows(table: TableModel, rows: Sequence[Row]) -> list[list[range]]:
    """Return the indices of the rows in groups that share all but their last stub, and each group in runs of five."""
    stubs = sum(column.is_stub for column in table.columns)
    starts = [0, *(k for k, (a, b) in enumerate(pairwise(rows), 1) if a[: stubs - 1] != b[: stubs - 1])]
    if stubs < 2 or len(starts) == len(rows):  # groups of one row each would not help the eye
        starts = [0]
    groups = []
    for start, stop in pairwise([*starts, len(rows)]):
        labels = [rows[k][stubs - 1] for k in range(start, stop)] if stubs else []
        cuts = [start + offset for offset in _find_gaps(labels, stop - start)]
        groups.append([range(a, b) for a, b in pairwise([start, *cuts, stop])])
    return groups


def _find_gaps(labels: list[str], length: int) -> list[int]:
    """Return the rows of a group, counted from 0, that have a gap above them. `labels` are its last stubs.

    If the labels count up by one, the gaps follow 5, 10, 15 and so on. No gap leaves the first or last row alone.
    """
    numbers = [int(label) for label in labels if label.isdecimal()]
    end = len(numbers) or length  # rows such as Var, after the numbered ones, stay with the last run
    if end <= LONGEST_UNDIVIDED:
        return []
    first = RUN_LENGTH
    if numbers and numbers == list(range(numbers[0], numbers[0] + len(numbers))):
        first -= (numbers[0] - 1) % RUN_LENGTH
    return [k for k in range(first, end - 1, RUN_LENGTH) if k > 1]


def groups(table: TableModel, body: Iterable[list[Row]]) -> Iterable[Iterable[list[Row]]]:
    """Return the batches of the set body for each group that `divide_rows` finds. A streamed body is one group."""
    if isinstance(table.rows, Stream):
        return [body]
    rows = [row for batch in body for row in batch]
    return [[rows[group[0].start : group[-1].stop]] for group in divide_rows(table, rows)]
