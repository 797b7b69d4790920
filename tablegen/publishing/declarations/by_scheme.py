"""The making of a table that has some rows for each censoring scheme of a request.

Most tables of the catalogue are of this kind. Each says only what rows one scheme has. `ByScheme` adds the stubs and
the title, refuses a table that is too large, and tells the user how long its proof will take.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from tablegen.core.inputs.lists import format_numbers
from tablegen.core.inputs.scheme import Progressive, Scheme
from tablegen.core.system.forecasts import Cost, announce, without_forecast
from tablegen.core.system.progress import progress
from tablegen.errors import UsageError
from tablegen.publishing.declarations.schemes import Schemes
from tablegen.publishing.model.rows import Row, Stream, batches
from tablegen.publishing.model.table import Column, Extent, TableModel, stub

# The most rows in a table. Long tables are streamed, so this bounds the time and the size of the output, not memory.
MAX_ROWS = 15_000_000

# The time to round and write, which even stored values take. benchmarks/forecasts.py compares forecasts with the clock.
ROW_SECONDS = 1e-6  # for each row
CELL_SECONDS = 4e-6  # for each figure in it

# A forecast rests on a few evenly spaced cases. More of them would make it more exact, but delay every table.
SAMPLED_SIZES = 8  # the most sample sizes that it looks at
SAMPLED_SCHEMES = 23  # the most schemes of each size, besides the first


@dataclass(frozen=True)
class ByScheme:
    """The plan of a table with rows for each scheme.

    What varies between the schemes becomes stubs, and what they share goes into the title.
    """

    schemes: Schemes
    columns: Sequence[Column]  # the columns of figures
    rows: Callable[[Any], Iterable[Row]]  # makes the rows of a scheme; each begins with the declared axes after n
    notes: Sequence[str] = ()
    count: Callable[[Scheme], int] = lambda _: 1  # the most rows that a scheme has
    cost: Callable[[Scheme], Cost] = lambda _: Cost(0)  # the cost of proving the rows of a scheme
    is_half: bool = False  # the ranks that symmetry gives are left out
    title: str | None = None  # in place of the declared one

    def make_table(self) -> TableModel:
        """Return the table, after checking that it can be made. Its rows are made only when they are read."""
        is_certified = self.schemes.formatter.decimals is not None
        cost = self._forecast_cost() if is_certified else Cost(0)
        with without_forecast():  # only to refuse, before the rows are counted
            announce(cost)
        row_count = self._count_rows()
        table = self._assemble(row_count)
        self.schemes.request.rehearse(table)
        if is_certified:
            writing_seconds = row_count * (ROW_SECONDS + len(self.columns) * CELL_SECONDS)
            announce(cost._replace(seconds=cost.seconds + writing_seconds))
        return table

    def _count_rows(self) -> int:
        """Return the number of rows, or refuse the table as soon as they are too many."""
        total = 0
        for scheme in self.schemes:
            total += self.count(scheme)
            if total > MAX_ROWS:
                raise UsageError(f"This table would have over {MAX_ROWS:,} rows; ask for fewer sample sizes or ranks.")
        return total

    def _assemble(self, row_count: int) -> TableModel:
        """Put the title, columns, rows and notes together."""
        schemes, declaration = self.schemes, self.schemes.request.declaration
        stubs, notes = [], list(self.notes)
        if len(schemes.sizes) > 1:
            stubs.append(stub("n"))
        if schemes.all_schemes:
            stubs += [stub("left"), stub("right")]
            notes.insert(0, "The counts {left} and {right} are the values censored below and above.")
        fixed, title_ending = _describe_shared(schemes)
        title = (self.title or declaration.title) + title_ending
        columns = [*stubs, *declaration.axes[1:], *self.columns]
        rows = self._stream_rows(stubs, row_count)
        table = schemes.formatter.table(declaration.name, title, columns, rows, notes, fixed)

        metadata = dict(table.metadata)
        if schemes.from_largest:
            metadata["from_largest"] = True
        return replace(
            table,
            is_half=self.is_half or schemes.omits_mirror_images,
            grid=declaration.grid,
            metadata=metadata,
            extents=self._measure_stubs(columns),
        )

    def _stream_rows(self, stubs: Sequence[Column], row_count: int) -> Stream:
        """Return the rows of all the schemes. Each begins with the `stubs`, which tell the schemes apart."""

        def make_rows() -> Iterator[Row]:
            for scheme in self.schemes:
                stub_cells = tuple(str(getattr(scheme, column.key)) for column in stubs)
                if stub_cells:
                    yield from ((*stub_cells, *row) for row in filter(any, self.rows(scheme)))
                else:
                    yield from self.rows(scheme)

        def make_batches() -> Iterator[list[Row]]:
            remaining = batches(progress(make_rows(), self.schemes.request.declaration.name, row_count))

            # The whole table has had its forecast, so its look-ups give none. Between batches, other work may.
            def next_batch() -> list[Row]:
                with without_forecast():
                    return next(remaining, [])

            return iter(next_batch, [])

        return Stream(lambda: chain.from_iterable(make_batches()), row_count)

    def _measure_stubs(self, columns: Sequence[Column]) -> dict[str, Extent]:
        """Return the extent of each stub of whole numbers, from the largest sample size and without making a row."""
        schemes, n = self.schemes, max(self.schemes.sizes)
        ranks = schemes.shown_ranks(schemes.of_size(n)[0])
        left_counts = n // 2 if schemes.omits_mirror_images else n - 1
        middle_rank = (n + 1) // 2
        all_ranks = Extent(len(ranks), ranks[-1])
        extents = {
            "n": Extent(len(schemes.sizes), n),
            "left": Extent(left_counts, left_counts - 1),
            "right": Extent(n - 1, n - 2),
            "i": Extent(middle_rank, middle_rank) if self.is_half else all_ranks,
            "j": all_ranks,
        }
        return {column.key: extents[column.key] for column in columns if column.is_stub and column.key in extents}

    def _forecast_cost(self) -> Cost:
        """Return the cost of proving the whole table. A few sizes, and a few schemes of each, stand for all."""
        all_sizes = self.schemes.sizes
        sampled_sizes = all_sizes[::-1][:: 1 + len(all_sizes) // SAMPLED_SIZES]
        seconds = memory = 0.0
        for n in sampled_sizes:
            # The first scheme is counted apart, since it pays for the moments that the rest share.
            first, *rest = self.schemes.of_size(n)
            first_cost = self.cost(first)
            costs = [self.cost(scheme) for scheme in rest[:: 1 + len(rest) // SAMPLED_SCHEMES]]
            seconds += first_cost.seconds + sum(cost.seconds for cost in costs) * len(rest) / max(len(costs), 1)
            memory = max(memory, first_cost.memory, *(cost.memory for cost in costs))
        return Cost(seconds * len(all_sizes) / len(sampled_sizes), memory)


def _describe_shared(schemes: Schemes) -> tuple[dict[str, int | str], str]:
    """Return what all the schemes share: as the table's fixed values, and as words to end its title."""
    fixed: dict[str, int | str] = {}
    words = ""
    if len(schemes.sizes) == 1:
        fixed["n"] = schemes.sizes[0]
        words += f", {{n={schemes.sizes[0]}}}"
    if schemes.censoring:
        censoring, censoring_words = _describe_censoring(schemes)
        fixed |= censoring
        words += censoring_words
    if schemes.from_largest:
        words += ", counted from the largest"
    return fixed, words


def _describe_censoring(schemes: Schemes) -> tuple[dict[str, int | str], str]:
    """Return the censoring that the user gave: as fixed values, and as words for the title."""
    scheme = schemes.first
    if isinstance(scheme, Progressive):
        removals = list(map(str, scheme.removals))
        return {"removals": ",".join(removals)}, f", progressive removals {', '.join(removals)}"
    # At several sizes, the same ranks leave different counts censored.
    if not scheme.is_window or ("ranks" in schemes.censoring and len(schemes.sizes) > 1):
        ranks = format_numbers(schemes.shown_ranks(scheme))
        return {"ranks": ranks}, f", ranks {ranks.replace(',', ', ').replace('-', '–')}"
    ends = [f"{count} {end}" for count, end in ((scheme.left, "smallest"), (scheme.right, "largest")) if count]
    words = f", the {' and '.join(ends)} censored" if ends else ""
    return {"left": scheme.left, "right": scheme.right}, words
