"""A table as data: title, columns, rows and notes. It knows no output format.

These terms are used throughout `publishing`:

- a *stub* is a column that says which row this is, such as n or the rank i; the stubs come first;
- a *figure* is a number in any other column;
- a *spanner* is a heading over a group of columns, such as the name of a method;
- a *key* is the name by which programs know a column, and a *heading* is what people read;
- an *export* is a table in a format for programs, such as CSV or JSON;
- a table is *tidy* if it has one observation a row, no spanners, and nothing that only its title says.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, NamedTuple

from tablegen.errors import UsageError
from tablegen.publishing.model.rows import Row, Rows, Stream, held, map_batches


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
    """The names of one column, and the part that it plays in its table."""

    key: str  # its name in CSV, JSON and C
    heading: str
    kind: Literal["integer", "number", "text"] = "number"
    group: Spanner | None = None
    is_stub: bool = False  # it says which row this is, and so is repeated when a wide table is split
    is_error: bool = False  # the standard error of the column before it, to the same decimals
    is_sparse: bool = False  # most of its cells are empty


def stub(key: str, symbol: str | None = None, kind: Literal["integer", "number", "text"] = "integer") -> Column:
    """Return a stub that is headed by a symbol, which by default has the name of its key."""
    return Column(key, Phrase(f"{{{symbol or key}}}"), kind, is_stub=True)


class Grid(NamedTuple):
    """The way to set out a table two-way. It names the stubs by their keys."""

    across: str  # the stub whose values head the columns
    down: str | None = None  # if given, each quantity has a block of its own, down this stub; if not, a row
    is_divisible: bool = False  # it still reads well when it is cut into bands of columns
    is_usual: bool = True  # it reads better than the list, where it fits
    is_always: bool = False  # even in text, as the handbooks have it; only exports are lists
    is_named: bool = False  # even a lone quantity is named, since the title fits others too


class Extent(NamedTuple):
    """The size of a stub of whole numbers: how many different values it has, and the highest of them."""

    values: int
    highest: int


@dataclass(frozen=True)
class TableModel:
    """A table, as the templates see it. Its methods return changed copies."""

    name: str
    title: str
    columns: Sequence[Column]
    rows: Rows
    notes: Sequence[str] = ()
    summary: Sequence[Row] = ()  # rows under the body, each with a label in its last stub
    fixed: Mapping[str, int | str] = field(default_factory=dict)  # what all rows share; the title says it in words
    metadata: Mapping[str, Any] = field(default_factory=dict)
    rows_name: str = "rows"  # the key of the rows in JSON
    label: str | None = None  # by which a document refers to the table
    renamed: Mapping[str, str] = field(default_factory=dict)  # the user's names for the tidy columns
    is_half: bool = False  # what symmetry gives is left out
    grid: Grid | None = None  # None if it is two-way as it stands
    across: str | None = None  # once it is a grid, the stub whose values head the columns
    warnings: Sequence[str] = ()  # the notes that must be said even where the format has no place for them
    command: str = field(default="", compare=False)  # the command line that makes the table again
    extents: Mapping[str, Extent] = field(default_factory=dict, compare=False)  # as known before the rows are made

    def tidy(self) -> "TableModel":
        """Return the table with one observation a row.

        What is fixed becomes columns, and the groups of columns go one under another.
        """
        columns = [_plain_stub(key, value) for key, value in self.fixed.items()]
        columns += [column for column in self.columns if column.group is None]
        fixed_cells = tuple(str(value) for value in self.fixed.values())
        grouped = {column.key: replace(column, group=None) for column in self.columns if column.group}
        if grouped:
            columns += [_plain_stub("method", ""), *grouped.values()]
            rows = self._stack_groups(fixed_cells, list(grouped))
        else:
            rows = map_batches(self.rows, lambda batch: [(*fixed_cells, *row) for row in batch])
        columns = [replace(column, key=self.renamed.get(column.key, column.key)) for column in columns]
        return replace(self, columns=columns, rows=rows, summary=(), fixed={}, renamed={})

    def _stack_groups(self, fixed_cells: Row, keys: Sequence[str]) -> Rows:
        """Return the rows of each group in turn: the fixed cells, the shared cells, its name, and its figures."""
        shared = [index for index, column in enumerate(self.columns) if column.group is None]
        groups: dict[str, dict[str, int]] = {}  # the index of each column, by its group and its key
        for index, column in enumerate(self.columns):
            if column.group:
                groups.setdefault(column.group.key, {})[column.key] = index
        body = held(self.rows) if len(groups) > 1 else self.rows  # it is read once for each group

        def make_rows() -> Iterator[Row]:
            for name, group in groups.items():
                indices = [group.get(key) for key in keys]
                for row in body:
                    figures = ["" if k is None else row[k] for k in indices]
                    if any(figures):
                        yield (*fixed_cells, *[row[k] for k in shared], name, *figures)

        if isinstance(body, Stream):
            return Stream(make_rows, len(body) * len(groups))
        return list(make_rows())

    def whole(self) -> "TableModel":
        """Return the table with all its rows made, and in a list."""
        return replace(self, rows=list(self.rows))

    def printed(self) -> "TableModel":
        """Return the table as people read it: each standard error joins its figure, as in 0.923(2)."""
        with_error = {index - 1 for index, column in enumerate(self.columns) if column.is_error}
        if not with_error:
            return self
        kept = [index for index, column in enumerate(self.columns) if not column.is_error]

        def join_errors(row: Row) -> Row:
            return [_join_error(row[k], row[k + 1]) if k in with_error and row[k] else row[k] for k in kept]

        rows = map_batches(self.rows, lambda batch: map(join_errors, batch))
        return replace(self, columns=[self.columns[index] for index in kept], rows=rows)

    def with_columns(self, keys: Sequence[str], others: Sequence[str] = ()) -> "TableModel":
        """Return the table with its stubs and only these columns of figures, in this order under each method.

        `others` has the keys of further columns that could have been asked for. A refusal offers them too.
        """
        figure_keys = [column.key for column in self.columns if not (column.is_stub or column.is_error)]
        choices = ", ".join(dict.fromkeys([*figure_keys, *(key for key in others if key not in keys), "all"]))
        known_keys = [*self.fixed, *(column.key for column in self.columns)]
        for key in keys:
            if key not in known_keys:
                raise UsageError(f"This table has no column {key!r}; choose from {choices}.")

        stubs = [index for index, column in enumerate(self.columns) if column.is_stub]
        figures = self._locate_figures(keys, figure_keys, len(stubs))
        if not figures:
            raise UsageError(f"Name a column of figures too; choose from {choices}.")
        kept = stubs + figures

        def select_cells(rows: Sequence[Row]) -> list[Row]:
            return [[row[k] for k in kept] for row in rows]

        # A row of the summary may be shorter than the others: it has no cells under the offsets.
        padding = [""] * len(self.columns)
        summary = select_cells([[*row, *padding] for row in self.summary])
        return replace(
            self,
            columns=[self.columns[k] for k in kept],
            rows=map_batches(self.rows, select_cells),
            summary=[row for row in summary if any(row[len(stubs) :])],
            grid=self.grid._replace(is_named=len(set(figure_keys)) > 1) if self.grid else None,
        )

    def _locate_figures(self, keys: Sequence[str], figure_keys: Sequence[str], stub_count: int) -> list[int]:
        """Return the indices of the columns with these keys, group by group. A standard error follows its figure."""
        groups = (column.group for key in keys for column in self.columns[stub_count:] if column.key == key)
        errors = {index for index, column in enumerate(self.columns) if column.is_error}
        indices = []
        for group in dict.fromkeys(groups):
            index_of = {
                column.key: index
                for index, column in enumerate(self.columns)
                if column.group == group and column.key in figure_keys
            }
            for index in (index_of[key] for key in keys if key in index_of):
                indices.append(index)
                if index + 1 in errors:
                    indices.append(index + 1)
        return indices

    def with_user_text(self, caption: str | None, label: str | None, headings: Mapping[str, str]) -> "TableModel":
        """Return the table with the user's caption, label and headings. The headings go by the tidy columns' keys."""
        keys = [column.key for column in replace(self, rows=()).tidy().columns]
        for key in headings:
            if key not in keys:
                raise UsageError(f"This table has no column {key!r}; its columns are {', '.join(keys)}.")
        if len({headings.get(key, key) for key in keys}) < len(keys):
            raise UsageError("Two columns would have the same name; give each its own.")
        columns = [replace(column, heading=headings.get(column.key, column.heading)) for column in self.columns]
        title = self.title if caption is None else caption
        return replace(self, title=title, label=label, columns=columns, renamed=headings)


def _plain_stub(key: str, example: int | str) -> Column:
    """Return a stub that is headed by its key, for values of the example's type."""
    return Column(key, key, "integer" if isinstance(example, int) else "text", is_stub=True)


def _join_error(figure: str, error: str) -> str:
    """Return a figure with its standard error in units of the last digit: 0.923 and 0.002 give 0.923(2)."""
    return f"{figure}({int(error.replace('.', ''))})"
