"""What was asked of a table of the catalogue, and the choices that follow from it."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from fractions import Fraction
from itertools import accumulate, chain
from typing import TYPE_CHECKING, Any

from tablegen.arrays import Array
from tablegen.errors import UsageError
from tablegen.lookup.needs import Cost, Need, announce, forecast, foretold, guard_digits
from tablegen.lookup.tables import Tables, source_of
from tablegen.progress import progress
from tablegen.scheme import Censoring, Progressive, Ranks, Scheme, format_numbers, make_scheme, windows
from tablegen.tables.model import Column, Phrase, Table, stub
from tablegen.tables.rows import BATCH, Row, Rows, Stream, batches
from tablegen.version import __version__

if TYPE_CHECKING:
    from tablegen.simulation.study import Study

MAX_ALL_SCHEMES_N = 200
MAX_ROWS = 15_000_000
UNCERTIFIED = "Not certified: computed in float64, because the store lacks a sample size."


@dataclass(frozen=True)
class Request:
    tables: Tables
    sizes: Sequence[int] = ()
    censoring: Censoring = field(default_factory=Censoring)
    all_schemes: bool = False
    methods: Sequence[str] = ()
    decimals: int | None = None  # if given, the values are certified
    certify: bool = False  # they are so even without `decimals`, and at a size that is not stored
    is_export: bool = False  # without `decimals`, an export keeps every digit there is
    half: bool = False  # leave out what symmetry gives
    proportions: tuple[Fraction, Fraction] | None = None
    middle: Sequence[tuple[Fraction, Fraction]] = ()
    step: Fraction = Fraction(1, 10)
    study: "Study | None" = None  # None is the packaged one
    percentiles: Sequence[float] = ()
    seed: int = 0
    headings: Mapping[str, str] = field(default_factory=dict)  # that the user will give the columns

    def schemes(self, n: int, fewest: int = 2) -> list[Scheme]:
        if not self.all_schemes:
            return [make_scheme(n, fewest, **self.censoring)]
        if n > MAX_ALL_SCHEMES_N:
            raise UsageError(f"Every scheme is listed only up to n = {MAX_ALL_SCHEMES_N}; give --left and --right.")
        schemes = windows(n)
        if not self.half:
            schemes += [scheme.mirrored() for scheme in schemes if not scheme.is_symmetric]
        return [*sorted(schemes, key=lambda scheme: (scheme.left, scheme.right))]

    def figures(self, usual: int) -> "Figures":
        """`usual` is the number of decimals that this table is printed to."""
        if self.decimals is not None:
            return Figures(self.decimals, self.decimals)
        if self.certify or all(n in self.tables.sizes for n in self.sizes):
            decimals = self.tables.decimals if self.is_export else usual
            return Figures(decimals, decimals)
        return Figures(None, None if self.is_export else min(usual + len(str(max(self.sizes))) - 2, 10))

    def assemble(
        self,
        name: str,
        title: str,
        figures: "Figures",
        columns: list[Column],
        rows: Callable[[Any], Iterable[Row]],
        notes: Iterable[str] = (),
        fewest: int = 2,
        count: Callable[[Scheme], int] = lambda _: 1,
        is_half: bool = False,
        cost: Callable[[Scheme], Cost] | None = None,
    ) -> Table:
        """A table with `count` of `rows` for each scheme, which are made only when they are read.

        What varies between the schemes becomes stubs; the rest, the title.
        """
        stubs: list[Column] = []
        fixed: dict[str, int | str] = {}

        def schemes() -> Iterator[Scheme]:
            return (scheme for n in self.sizes for scheme in self.schemes(n, fewest))

        whole_cost = self._whole_cost(cost, fewest) if figures.decimals is not None and cost else Cost(0)
        with foretold():  # only to refuse, before the rows are counted
            announce(whole_cost)
        for total in accumulate(map(count, schemes())):
            if total > MAX_ROWS:
                raise UsageError(f"This table would have over {MAX_ROWS:,} rows; ask for fewer sample sizes or ranks.")
        if len(self.sizes) > 1:
            stubs.append(stub("n"))
        else:
            fixed["n"] = self.sizes[0]
            title += f", {{n={self.sizes[0]}}}"
        if self.all_schemes:
            stubs += [stub("left"), stub("right")]
            notes = ["The counts {left} and {right} are the values censored below and above.", *notes]
        elif self.censoring:
            described, words = _describe(next(schemes()), by_ranks="ranks" in self.censoring and len(self.sizes) > 1)
            fixed, title = fixed | described, title + words

        def body() -> Iterator[Row]:
            for scheme in schemes():
                which = tuple(str(getattr(scheme, column.key)) for column in stubs)
                yield from ((*which, *row) for row in filter(any, rows(scheme))) if which else rows(scheme)

        def some_rows() -> Iterator[list[Row]]:
            remaining = batches(progress(body(), name, total))
            return iter(foretold()(lambda: next(remaining, [])), [])

        stream = Stream(lambda: chain.from_iterable(some_rows()), total)
        table = figures.table(name, title, [*stubs, *columns], stream, notes, fixed)
        table.with_user_text(None, None, self.headings)  # fails now rather than after the work
        announce(whole_cost)
        return replace(table, is_half=is_half or (self.half and self.all_schemes))

    def cost(self, figures: "Figures", need: Need, look_ups: int = 1) -> Callable[[Scheme], Cost]:
        """Of so many certified look-ups for one scheme."""

        def cost(scheme: Scheme) -> Cost:
            store, places = source_of(self.tables).store, (figures.decimals or 0) + guard_digits(scheme, need)
            is_stored = scheme.n in store.sizes and (figures.decimals or 0) < store.places
            is_shared = self.all_schemes and len(scheme.ranks) < scheme.n
            if is_stored and (need in (Need.SINGLE, Need.MATRIX) or store.holds(scheme)) and isinstance(scheme, Ranks):
                return Cost(0)
            seconds, memory = forecast(scheme, places, need, is_stored or is_shared)
            return Cost(seconds + (look_ups - 1) * forecast(scheme, places, need, True).seconds, memory)

        return cost

    def _whole_cost(self, cost: Callable[[Scheme], Cost], fewest: int) -> Cost:
        """A few sizes, and a few schemes of each, stand for all."""
        seconds = memory = 0.0
        for n in (sizes := self.sizes[:: -1 - len(self.sizes) // 8]):
            first, *rest = self.schemes(n, fewest)
            costs = [*map(cost, (first, *rest[:: 1 + len(rest) // 23]))]
            seconds += costs[0].seconds + sum(each.seconds for each in costs[1:]) * len(rest) / max(len(costs) - 1, 1)
            memory = max(memory, *(each.memory for each in costs))
        return Cost(seconds * len(self.sizes) / len(sizes), memory)


def _describe(scheme: Scheme, by_ranks: bool) -> tuple[dict[str, int | str], str]:
    if isinstance(scheme, Progressive):
        removals = list(map(str, scheme.removals))
        return {"removals": ",".join(removals)}, f", progressive removals {', '.join(removals)}"
    if by_ranks or not scheme.is_window:
        ranks = format_numbers(scheme.ranks)
        return {"ranks": ranks}, f", ranks {ranks.replace(',', ', ').replace('-', '–')}"
    ends = [f"{count} {end}" for count, end in ((scheme.left, "smallest"), (scheme.right, "largest")) if count]
    return {"left": scheme.left, "right": scheme.right}, f", the {' and '.join(ends)} censored" if ends else ""


def is_halved(request: Request, scheme: Scheme) -> bool:
    """Whether the upper half of the ranks is left out."""
    return request.half and "ranks" not in request.censoring and len(scheme.ranks) == scheme.n


@dataclass(frozen=True)
class Figures:
    """How a table's numbers are obtained and written."""

    decimals: int | None  # for the look-ups; None is float64, which is not certified
    shown: int | None  # None is as many as a float64 needs

    def __call__(self, value: Decimal | float | None) -> str:
        if value is None:
            return ""
        if isinstance(value, Decimal):
            return f"{value:f}"
        if self.shown is not None:
            return f"{value:z.{self.shown}f}"
        text = repr(float(value) + 0.0)
        return f"{Decimal(text):f}" if "e" in text else text

    def each(self, values: Array) -> Iterator[str]:
        some = (values[start : start + BATCH].tolist() for start in range(0, len(values), BATCH))
        is_plain = self.shown is not None and values.dtype == float
        return map(f"{{:z.{self.shown}f}}".format if is_plain else self, chain.from_iterable(some))

    def table(
        self,
        name: str,
        title: str,
        columns: list[Column],
        rows: Rows,
        notes: Iterable[str],
        fixed: dict[str, int | str],
    ) -> Table:
        certified = self.decimals is not None
        accuracy = (
            f"Certified: every value is correctly rounded to {self.decimals} decimals." if certified else UNCERTIFIED
        )
        metadata = {"generator": f"tablegen {__version__}", "certified": certified, "decimals": self.shown}
        return Table(
            name, Phrase(title), columns, rows, [*map(Phrase, [*notes, accuracy])], fixed=fixed, metadata=metadata
        )
