"""A table as the templates see it: every cell already set in the target format."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

from tablegen.render.markup import Markup
from tablegen.tables.model import Column, Table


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


def headings(table: Table, markup: Markup) -> tuple[str, ...]:
    return tuple(markup.prose(column.heading) for column in table.columns)


def raw_columns(table: Table) -> list[Sequence[str]]:
    """The body and the summary, column by column."""
    return [*zip(*table.rows, *table.summary, strict=True)] or [() for _ in table.columns]


def set_column(
    table: Table, column: Column, cells: Sequence[str], markup: Markup, per_line: int | None = None
) -> list[str]:
    if column.kind == "text":
        return [*map(markup.prose, cells)]
    if column.kind == "integer":
        return [*cells[: len(table.rows)], *map(markup.prose, cells[len(table.rows) :])]
    return markup.figures(cells, per_line)


def set_rows(table: Table, markup: Markup) -> list[tuple[str, ...]]:
    columns = zip(table.columns, raw_columns(table), strict=True)
    return [*zip(*(set_column(table, column, cells, markup) for column, cells in columns), strict=True)]


def text_widths(table: Table, rows: Sequence[Sequence[str]], markup: Markup, gap: int) -> list[int]:
    """Characters for each column in a fixed-width font, with room for the headings and spanners."""
    widths = [max(map(len, cells)) for cells in zip(headings(table, markup), *rows, strict=True)]
    for heading, first, span in spanners(table.columns, markup):
        widths[first - 1] += max(0, len(heading) - sum(widths[first - 1 : first - 1 + span]) - gap * (span - 1))
    return widths
