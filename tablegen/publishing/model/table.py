"""A table as data: title, column groups, rows and notes. It knows no output format."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from tablegen.errors import UsageError
from tablegen.publishing.model.rows import Row, Rows, Stream, held, mapped


class Phrase(str):
    """Our own words, in which {name} or {name=value} stands for a symbol of templates/markup.toml.

    A plain `str` is a user's text, and is shown exactly as it is.
    """


class Spanner(NamedTuple):
    """A method's heading over several columns. In tidy formats its key becomes the value of a column `method`."""

    key: str
    heading: str


@dataclass(frozen=True)
class Column:
    key: str  # its name in CSV, JSON and C
    heading: str
    kind: Literal["integer", "number", "text"] = "number"
    group: Spanner | None = None
    is_stub: bool = False  # it says which row this is, and so is repeated when a wide table is split
    is_error: bool = False  # the standard error of the column before it, to the same decimals
    is_sparse: bool = False  # most of its cells are empty


def stub(key: str, symbol: str | None = None, kind: Literal["integer", "number", "text"] = "integer") -> Column:
    return Column(key, Phrase(f"{{{symbol or key}}}"), kind, is_stub=True)


class Grid(NamedTuple):
    """How a table is set two-way, by the keys of its stubs."""

    across: str
    down: str | None = None  # if given, each quantity has a block of its own, down this stub; if not, a row
    is_divisible: bool = False  # it still reads well when it is cut into bands of columns
    is_usual: bool = True  # it reads better than the list, where it fits
    is_always: bool = False  # even in text, as the handbooks have it; only exports are lists
    is_named: bool = False  # even a lone quantity is named, since the title fits others too


class Extent(NamedTuple):
    """Of a stub of whole numbers."""

    values: int
    highest: int


@dataclass(frozen=True)
class TableModel:
    name: str
    title: str
    columns: Sequence[Column]
    rows: Rows
    notes: Sequence[str] = ()
    summary: Sequence[Row] = ()  # rows under the body, each with a label in its last stub
    fixed: Mapping[str, int | str] = field(default_factory=dict)  # what all rows share; the title says it in words
    metadata: Mapping[str, Any] = field(default_factory=dict)
    rows_name: str = "rows"  # their key in JSON
    label: str | None = None
    renamed: Mapping[str, str] = field(default_factory=dict)  # the user's names for the tidy columns
    is_half: bool = False  # what symmetry gives is left out
    grid: Grid | None = None  # None if it is two-way as it stands
    across: str | None = None  # once it is a grid, the stub whose values head the columns
    warnings: Sequence[str] = ()  # the notes that must be said even where the format has no place for them
    command: str = field(default="", compare=False)  # that makes it again
    extents: Mapping[str, Extent] = field(default_factory=dict, compare=False)  # as known before the rows are made

    def tidy(self) -> "TableModel":
        """One observation a row: what is fixed becomes columns, and the groups go one under another."""
        shared = [index for index, column in enumerate(self.columns) if column.group is None]
        columns = [*(_constant(key, value) for key, value in self.fixed.items()), *(self.columns[k] for k in shared)]
        fixed = tuple(str(value) for value in self.fixed.values())
        groups: dict[str, dict[str, int]] = {}
        for index, column in enumerate(self.columns):
            if column.group:
                groups.setdefault(column.group.key, {})[column.key] = index
        grouped = {column.key: replace(column, group=None) for column in self.columns if column.group}
        body = held(self.rows) if len(groups) > 1 else self.rows

        def stacked() -> Iterator[Row]:
            for name, group in groups.items():
                cells = [group.get(key) for key in grouped]
                for row in body:
                    if any(figures := ["" if k is None else row[k] for k in cells]):
                        yield (*fixed, *[row[k] for k in shared], name, *figures)

        rows: Rows
        if groups:
            columns += [_constant("method", ""), *grouped.values()]
            rows = Stream(stacked, len(body) * len(groups)) if isinstance(body, Stream) else [*stacked()]
        else:
            rows = mapped(body, lambda batch: [(*fixed, *row) for row in batch])
        columns = [replace(column, key=self.renamed.get(column.key, column.key)) for column in columns]
        return replace(self, columns=columns, rows=rows, summary=(), fixed={}, renamed={})

    def whole(self) -> "TableModel":
        """With its rows in a list."""
        return replace(self, rows=[*self.rows])

    def printed(self) -> "TableModel":
        """For a reader's eye: each standard error joins its figure, as in 0.923(2)."""
        errors = {index - 1 for index, column in enumerate(self.columns) if column.is_error}
        if not errors:
            return self
        kept = [index for index, column in enumerate(self.columns) if not column.is_error]

        def joined(row: Row) -> Row:
            return [f"{row[k]}({int(row[k + 1].replace('.', ''))})" if k in errors and row[k] else row[k] for k in kept]

        rows = mapped(self.rows, lambda batch: map(joined, batch))
        return replace(self, columns=[self.columns[index] for index in kept], rows=rows)

    def with_columns(self, keys: Sequence[str], others: Sequence[str] = ()) -> "TableModel":
        """These figures in this order, under each method, each with its standard error. The stubs stay.

        The `others` could have been asked for.
        """
        figures = [column.key for column in self.columns if not (column.is_stub or column.is_error)]
        choice = ", ".join(dict.fromkeys([*figures, *(key for key in others if key not in keys), "all"]))
        if unknown := [key for key in keys if key not in (*self.fixed, *(column.key for column in self.columns))]:
            raise UsageError(f"This table has no column {unknown[0]!r}; choose from {choice}.")
        kept = [k for k, column in enumerate(self.columns) if column.is_stub]
        stubs = len(kept)
        by_key = (column.group for key in keys for column in self.columns[stubs:] if column.key == key)
        for group in dict.fromkeys(by_key):
            places = {c.key: k for k, c in enumerate(self.columns) if c.group == group and c.key in figures}
            for k in (places[key] for key in keys if key in places):
                kept += [k, k + 1] if self.columns[k + 1 :] and self.columns[k + 1].is_error else [k]
        if len(kept) == stubs:
            raise UsageError(f"Name a column of figures too; choose from {choice}.")

        def chosen(rows: Sequence[Row]) -> list[Row]:
            return [[row[k] for k in kept] for row in rows]

        grid = self.grid and self.grid._replace(is_named=len({*figures}) > 1)
        margins = [[*row, *[""] * len(self.columns)] for row in self.summary]  # which have no offsets
        summary = [row for row in chosen(margins) if any(row[stubs:])]
        return replace(
            self, columns=[self.columns[k] for k in kept], rows=mapped(self.rows, chosen), summary=summary, grid=grid
        )

    def with_user_text(self, caption: str | None, label: str | None, headings: Mapping[str, str]) -> "TableModel":
        keys = [column.key for column in replace(self, rows=()).tidy().columns]
        if unknown := [key for key in headings if key not in keys]:
            raise UsageError(f"This table has no column {unknown[0]!r}; its columns are {', '.join(keys)}.")
        if len({headings.get(key, key) for key in keys}) < len(keys):
            raise UsageError("Two columns would have the same name; give each its own.")
        columns = [replace(column, heading=headings.get(column.key, column.heading)) for column in self.columns]
        title = self.title if caption is None else caption
        return replace(self, title=title, label=label, columns=columns, renamed=headings)


def _constant(key: str, value: int | str) -> Column:
    return Column(key, key, "integer" if isinstance(value, int) else "text", is_stub=True)
