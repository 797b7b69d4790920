"""A table that has some rows for each scheme of a request."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain
from typing import Any

from tablegen.core.inputs.lists import format_numbers
from tablegen.core.inputs.scheme import Progressive, Scheme
from tablegen.core.system.forecasts import Cost, announce, without_forecast
from tablegen.core.system.progress import progress
from tablegen.errors import UsageError
from tablegen.publishing.declarations.schemes import Schemes
from tablegen.publishing.model.rows import Row, Stream, batches
from tablegen.publishing.model.table import Column, Extent, TableModel, stub

MAX_ROWS = 15_000_000
ROW_SECONDS, CELL_SECONDS = 1e-6, 4e-6  # to round and write, even what is stored


@dataclass(frozen=True)
class ByScheme:
    """What varies between the schemes becomes stubs; the rest, the title. Rows are made only when they are read."""

    samples: Schemes
    columns: Sequence[Column]  # of figures
    rows: Callable[[Any], Iterable[Row]]  # each begins with the declared axes after n
    notes: Sequence[str] = ()
    count: Callable[[Scheme], int] = lambda _: 1  # of the rows
    cost: Callable[[Scheme], Cost] = lambda _: Cost(0)  # of proving them
    is_half: bool = False
    title: str | None = None  # in place of the declared one

    def table(self) -> TableModel:
        samples, request, declaration = self.samples, self.samples.request, self.samples.request.declaration
        cost = Cost(0) if samples.figures.decimals is None else self._whole_cost()
        with without_forecast():  # only to refuse, before the rows are counted
            announce(cost)
        for total in accumulate(map(self.count, samples)):
            if total > MAX_ROWS:
                raise UsageError(f"This table would have over {MAX_ROWS:,} rows; ask for fewer sample sizes or ranks.")

        stubs, title, notes = [stub("n")] * (len(samples.sizes) > 1), self.title or declaration.title, [*self.notes]
        fixed: dict[str, int | str] = {}
        if not stubs:
            fixed["n"] = samples.sizes[0]
            title += f", {{n={samples.sizes[0]}}}"
        if samples.all_schemes:
            stubs += [stub("left"), stub("right")]
            notes.insert(0, "The counts {left} and {right} are the values censored below and above.")
        elif samples.censoring:
            described, words = _describe(samples, next(iter(samples)))
            fixed, title = fixed | described, title + words
        title += ", counted from the largest" * samples.from_largest

        def body() -> Iterator[Row]:
            for scheme in samples:
                which, rows = tuple(str(getattr(scheme, column.key)) for column in stubs), self.rows(scheme)
                yield from ((*which, *row) for row in filter(any, rows)) if which else rows

        def some_rows() -> Iterator[list[Row]]:
            remaining = batches(progress(body(), declaration.name, total))
            return iter(without_forecast()(lambda: next(remaining, [])), [])

        stream = Stream(lambda: chain.from_iterable(some_rows()), total)
        columns = [*stubs, *declaration.axes[1:], *self.columns]
        table = samples.figures.table(declaration.name, title, columns, stream, notes, fixed)
        metadata = {**table.metadata, **({"from_largest": True} if samples.from_largest else {})}
        is_half = self.is_half or samples.omits_mirror_images
        table = replace(
            table, is_half=is_half, grid=declaration.grid, metadata=metadata, extents=self._extents(columns)
        )
        request.rehearse(table)
        if samples.figures.decimals is not None:
            announce(cost._replace(seconds=cost.seconds + total * (ROW_SECONDS + len(self.columns) * CELL_SECONDS)))
        return table

    def _extents(self, columns: Sequence[Column]) -> dict[str, Extent]:
        samples, n = self.samples, max(self.samples.sizes)
        ranks = samples.labels(samples.schemes(n)[0])
        lefts, rows = n // 2 if samples.omits_mirror_images else n - 1, (n + 1) // 2 if self.is_half else None
        extents = {
            "n": Extent(len(samples.sizes), n),
            "left": Extent(lefts, lefts - 1),
            "right": Extent(n - 1, n - 2),
            "i": Extent(rows or len(ranks), rows or ranks[-1]),
            "j": Extent(len(ranks), ranks[-1]),
        }
        return {column.key: extents[column.key] for column in columns if column.is_stub and column.key in extents}

    def _whole_cost(self) -> Cost:
        """A few sizes, and a few schemes of each, stand for all."""
        seconds = memory = 0.0
        for n in (sizes := self.samples.sizes[:: -1 - len(self.samples.sizes) // 8]):
            first, *rest = self.samples.schemes(n)
            costs = [*map(self.cost, (first, *rest[:: 1 + len(rest) // 23]))]
            seconds += costs[0].seconds + sum(each.seconds for each in costs[1:]) * len(rest) / max(len(costs) - 1, 1)
            memory = max(memory, *(each.memory for each in costs))
        return Cost(seconds * len(self.samples.sizes) / len(sizes), memory)


def _describe(samples: Schemes, scheme: Scheme) -> tuple[dict[str, int | str], str]:
    if isinstance(scheme, Progressive):
        removals = list(map(str, scheme.removals))
        return {"removals": ",".join(removals)}, f", progressive removals {', '.join(removals)}"
    if not scheme.is_window or ("ranks" in samples.censoring and len(samples.sizes) > 1):
        ranks = format_numbers(samples.labels(scheme))
        return {"ranks": ranks}, f", ranks {ranks.replace(',', ', ').replace('-', '–')}"
    ends = [f"{count} {end}" for count, end in ((scheme.left, "smallest"), (scheme.right, "largest")) if count]
    return {"left": scheme.left, "right": scheme.right}, f", the {' and '.join(ends)} censored" if ends else ""
