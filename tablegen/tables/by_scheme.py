"""A table that has some rows for each scheme of a request."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate, chain
from typing import Any

from tablegen.errors import UsageError
from tablegen.inputs.lists import format_numbers
from tablegen.inputs.scheme import Progressive, Ranks, Scheme
from tablegen.lookup.needs import Cost, Need, announce, forecast, foretold, guard_digits
from tablegen.lookup.tables import source_of
from tablegen.system.progress import progress
from tablegen.tables.figures import Figures
from tablegen.tables.model import Column, Grid, Table, stub
from tablegen.tables.request import Request
from tablegen.tables.rows import Row, Stream, batches

MAX_ROWS = 15_000_000


@dataclass(frozen=True)
class ByScheme:
    """What varies between the schemes becomes stubs; the rest, the title. Rows are made only when they are read."""

    name: str
    title: str
    figures: Figures
    columns: Sequence[Column]
    rows: Callable[[Any], Iterable[Row]]
    notes: Sequence[str] = ()
    count: Callable[[Scheme], int] = lambda _: 1  # of the rows
    cost: Callable[[Scheme], Cost] = lambda _: Cost(0)  # of proving them
    fewest: int = 2  # observations
    is_half: bool = False
    grid: Grid | None = None

    def table(self, request: Request) -> Table:
        cost = Cost(0) if self.figures.decimals is None else self._whole_cost(request)
        with foretold():  # only to refuse, before the rows are counted
            announce(cost)
        for total in accumulate(map(self.count, self._schemes(request))):
            if total > MAX_ROWS:
                raise UsageError(f"This table would have over {MAX_ROWS:,} rows; ask for fewer sample sizes or ranks.")

        stubs, title, notes = [stub("n")] * (len(request.sizes) > 1), self.title, [*self.notes]
        fixed: dict[str, int | str] = {}
        if not stubs:
            fixed["n"] = request.sizes[0]
            title += f", {{n={request.sizes[0]}}}"
        if request.all_schemes:
            stubs += [stub("left"), stub("right")]
            notes.insert(0, "The counts {left} and {right} are the values censored below and above.")
        elif request.censoring:
            described, words = _describe(request, next(self._schemes(request)))
            fixed, title = fixed | described, title + words
        title += ", counted from the largest" * request.from_largest

        def body() -> Iterator[Row]:
            for scheme in self._schemes(request):
                which, rows = tuple(str(getattr(scheme, column.key)) for column in stubs), self.rows(scheme)
                yield from ((*which, *row) for row in filter(any, rows)) if which else rows

        def some_rows() -> Iterator[list[Row]]:
            remaining = batches(progress(body(), self.name, total))
            return iter(foretold()(lambda: next(remaining, [])), [])

        stream = Stream(lambda: chain.from_iterable(some_rows()), total)
        table = self.figures.table(self.name, title, [*stubs, *self.columns], stream, notes, fixed)
        table.with_user_text(None, None, request.headings)  # fails now rather than after the work
        announce(cost)
        metadata = {**table.metadata, **({"from_largest": True} if request.from_largest else {})}
        is_half = self.is_half or (request.half and request.all_schemes)
        return replace(table, is_half=is_half, grid=self.grid, metadata=metadata)

    def _schemes(self, request: Request) -> Iterator[Scheme]:
        return (scheme for n in request.sizes for scheme in request.schemes(n, self.fewest))

    def _whole_cost(self, request: Request) -> Cost:
        """A few sizes, and a few schemes of each, stand for all."""
        seconds = memory = 0.0
        for n in (sizes := request.sizes[:: -1 - len(request.sizes) // 8]):
            first, *rest = request.schemes(n, self.fewest)
            costs = [*map(self.cost, (first, *rest[:: 1 + len(rest) // 23]))]
            seconds += costs[0].seconds + sum(each.seconds for each in costs[1:]) * len(rest) / max(len(costs) - 1, 1)
            memory = max(memory, *(each.memory for each in costs))
        return Cost(seconds * len(request.sizes) / len(sizes), memory)


def cost_of(request: Request, figures: Figures, need: Need, look_ups: int = 1) -> Callable[[Scheme], Cost]:
    """Of so many certified look-ups for one scheme."""

    def cost(scheme: Scheme) -> Cost:
        store, decimals = source_of(request.tables).store, figures.decimals or 0
        is_stored = scheme.n in store.sizes and decimals < store.places
        if is_stored and isinstance(scheme, Ranks) and (need in (Need.SINGLE, Need.MATRIX) or store.holds(scheme)):
            return Cost(0)
        places, is_shared = decimals + guard_digits(scheme, need), request.all_schemes and len(scheme.ranks) < scheme.n
        seconds, memory = forecast(scheme, places, need, is_stored or is_shared)
        return Cost(seconds + (look_ups - 1) * forecast(scheme, places, need, True).seconds, memory)

    return cost


def _describe(request: Request, scheme: Scheme) -> tuple[dict[str, int | str], str]:
    if isinstance(scheme, Progressive):
        removals = list(map(str, scheme.removals))
        return {"removals": ",".join(removals)}, f", progressive removals {', '.join(removals)}"
    if not scheme.is_window or ("ranks" in request.censoring and len(request.sizes) > 1):
        ranks = format_numbers(request.labels(scheme))
        return {"ranks": ranks}, f", ranks {ranks.replace(',', ', ').replace('-', '–')}"
    ends = [f"{count} {end}" for count, end in ((scheme.left, "smallest"), (scheme.right, "largest")) if count]
    return {"left": scheme.left, "right": scheme.right}, f", the {' and '.join(ends)} censored" if ends else ""
