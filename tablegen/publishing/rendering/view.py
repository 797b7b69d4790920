"""A table as the templates see it: every cell already set in the target format."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby, islice, pairwise
from typing import NamedTuple

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.publishing.model.rows import Row, Rows, Stream, batches
from tablegen.publishing.model.table import Column, TableModel
from tablegen.publishing.rendering.markup import Markup, decimals_in


class Spanner(NamedTuple):
    heading: str  # empty over columns that belong to no group
    first: int  # counted from 1
    span: int


def spanners(columns: Sequence[Column], markup: Markup) -> list[Spanner]:
    """The upper row of headings, or nothing if no column has a group."""
    row, first = [], 1
    for group, members in groupby(columns, lambda column: column.group):
        row.append(Spanner(markup.prose(group.heading) if group else "", first, len(list(members))))
        first += row[-1].span
    return row if any(column.group for column in columns) else []


def headings(table: TableModel, markup: Markup) -> tuple[str, ...]:
    return tuple(markup.prose(column.heading) for column in table.columns)


def raw_columns(table: TableModel) -> list[Sequence[str]]:
    """The body and the summary, column by column."""
    return [*zip(*table.rows, *table.summary, strict=True)] or [() for _ in table.columns]


def set_column(
    table: TableModel,
    column: Column,
    cells: Sequence[str],
    markup: Markup,
    per_line: int | None = None,
    most: int | None = None,
) -> list[str]:
    if column.kind == "text":
        return [*map(markup.prose, cells)]
    if column.kind == "integer":
        return [*cells[: len(table.rows)], *map(markup.prose, cells[len(table.rows) :])]
    return markup.figures(cells, per_line, most)


def set_rows(table: TableModel, markup: Markup) -> Rows:
    """The body and the summary."""
    if not isinstance(table.rows, Stream):
        columns = zip(table.columns, raw_columns(table), strict=True)
        return [*zip(*(set_column(table, column, cells, markup) for column, cells in columns), strict=True)]
    rows, widest = table.rows, _widest(table)
    decimals = [*map(decimals_in, zip(*widest, strict=True))]

    def set_part(part: TableModel) -> Iterator[Row]:
        columns = zip(table.columns, raw_columns(part), decimals, strict=True)
        return zip(
            *(set_column(part, column, cells, markup, most=most) for column, cells, most in columns), strict=True
        )

    def every() -> Iterator[Row]:
        for batch in batches(rows):
            yield from set_part(replace(table, rows=batch, summary=()))
        yield from set_part(replace(table, rows=()))

    return _SetStream(every, len(rows) + len(table.summary), widest=[*set_part(replace(table, rows=widest))])


@dataclass(frozen=True)
class _SetStream(Stream):
    widest: Sequence[Row] = ()  # a few rows that need as much room as all


def _widest(table: TableModel) -> list[Row]:
    """For each column, the cell that is longest before its point, and the one that is longest after."""
    widest: list[Row] = [*table.summary]
    for batch in batches(table.rows):
        columns = zip(*batch, *widest, strict=True)
        widest = [*zip(*(_extremes(np.array(cells)) for cells in columns), strict=True)]
    return widest


def _extremes(cells: Array) -> tuple[str, str]:
    lengths, points = np.strings.str_len(cells), np.strings.find(cells, ".")
    before = np.where(points < 0, lengths, points)
    return str(cells[before.argmax()]), str(cells[(lengths - before).argmax()])


def text_widths(table: TableModel, rows: Rows, markup: Markup, gap: int) -> list[int]:
    """Characters for each column in a fixed-width font, with room for the headings and spanners."""
    rows = rows.widest if isinstance(rows, _SetStream) else rows
    widths = [max(map(len, cells)) for cells in zip(headings(table, markup), *rows, strict=True)]
    for heading, first, span in spanners(table.columns, markup):
        widths[first - 1] += max(0, len(heading) - sum(widths[first - 1 : first - 1 + span]) - gap * (span - 1))
    return widths


def long_columns(table: TableModel, rows: Rows) -> set[int]:
    """Those of whole numbers that may not fit 32 bits. Only the counts of a fit get so large, and it is no stream."""
    whole = [k for k, column in enumerate(table.columns) if column.kind == "integer" and not isinstance(rows, Stream)]
    return {k for k in whole if any(len(row[k]) > 9 for row in rows)}


def parts(table: TableModel, rows: Iterable[Row]) -> tuple[Iterator[list[Row]], Iterator[Row]]:
    """The body of the set rows in batches, and then the summary. Read them in that order."""
    remaining = iter(rows)
    return batches(islice(remaining, len(table.rows))), remaining


def runs(table: TableModel, rows: Sequence[Row]) -> list[list[range]]:
    """For the eye: the rows in groups that share all but their last stub, and each group in fives."""
    stubs = sum(column.is_stub for column in table.columns)
    starts = [0, *(k for k, (a, b) in enumerate(pairwise(rows), 1) if a[: stubs - 1] != b[: stubs - 1])]
    if stubs < 2 or len(starts) == len(rows):
        starts = [0]
    groups = []
    for start, stop in pairwise([*starts, len(rows)]):
        labels = [rows[k][stubs - 1] for k in range(start, stop)] if stubs else []
        counted = [int(label) for label in labels if label.isdecimal()]
        is_counted = bool(counted) and counted == list(range(counted[0], counted[0] + len(counted)))
        first, last = (
            start + 5 - ((counted[0] - 1) % 5 if is_counted else 0),
            start + len(counted or range(start, stop)),
        )
        cuts = [k for k in range(first, last - 1, 5) if k > start + 1 and last - start > 7]
        groups.append([range(a, b) for a, b in pairwise([start, *cuts, stop])])
    return groups


def groups(table: TableModel, body: Iterable[list[Row]]) -> Iterable[Iterable[list[Row]]]:
    """The batches of the set body, regrouped as `runs` has it. A streamed body is one group."""
    if isinstance(table.rows, Stream):
        return [body]
    rows = [row for batch in body for row in batch]
    return [[rows[group[0].start : group[-1].stop]] for group in runs(table, rows)]
