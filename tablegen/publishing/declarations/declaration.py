"""All that the rest of the package knows of a table of the catalogue, and one request for it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple, TypeVar

from tablegen.certified.lookup.reader import Tables, load
from tablegen.core.system.progress import no_effect
from tablegen.errors import UsageError
from tablegen.publishing.declarations.parameters import COLUMNS, DECIMALS, HALF, STORE, Parameter, flag_of
from tablegen.publishing.model.figures import NumberFormatter
from tablegen.publishing.model.table import Column, Grid, Phrase, Spanner, TableModel

T = TypeVar("T")


class Quantity(NamedTuple):
    """A column of figures. If there is one for each value of a parameter, # stands for that value."""

    key: str
    heading: str  # a `Phrase`
    each: Parameter[Any] | None = None
    is_odd: bool = False  # its sign shows which way the ranks run

    def column(self, value: object = "", group: Spanner | None = None) -> Column:
        key, heading = (text.replace("#", str(value)) for text in (self.key, self.heading))
        return Column(key, Phrase(heading), group=group)


def quantities(*keys: str) -> list[Quantity]:
    """Each headed by the symbol of its own name."""
    return [Quantity(key, f"{{{key}}}") for key in keys]


class Survey(NamedTuple):
    """A part of a table by whose values the audit knows it.

    The part is held as an array, with one axis for each stub that varies and one for the quantities. An axis may
    instead join several stubs, written as "n i"; it then runs through them in order, as a flat list does.
    """

    options: Mapping[str, Any] | Sequence[Mapping[str, Any]]  # of `show`; several requests make one part
    along: Sequence[str] = ("n",)  # the axes along which people list the values
    scale: str = ""  # as is customary: "square root", "square" or "over sqrt(2)"
    is_common: bool = False  # people paste it, so that less evidence is needed to recognise it
    is_approximate: bool = False  # it holds the table's `Approximation` in place of the true values


class Approximation(NamedTuple):
    """Values that are widely printed in place of a table's own, and that the audit must not patch."""

    remark: str
    value_at: Callable[[Mapping[str, str]], float]  # of a cell, from its stubs and its quantity


@dataclass(frozen=True)
class Declaration:
    make: Callable[["Request"], TableModel]
    name: str
    title: str
    parameters: Sequence[Parameter[Any]]
    axes: Sequence[Column] = ()  # the stubs that tell its cells apart; the last may run across the page
    quantities: Sequence[Quantity] = ()
    grid: Grid | None = None
    decimals: int = 10  # that it is printed to, unless it is told
    surveys: Sequence[Survey] = ()
    approximation: Approximation | None = None

    @property
    def options(self) -> dict[str, Parameter[Any]]:
        return {parameter.name: parameter for parameter in (*self.parameters, COLUMNS)}

    @property
    def is_certified(self) -> bool:
        return DECIMALS in self.parameters

    def request(self, **options: Any) -> "Request":
        """The door: each option is checked here, and never again. None leaves one out."""
        known = {HALF.name: HALF, STORE.name: STORE} | self.options  # any table tolerates these two
        if idle := [name for name, value in options.items() if name not in known and value is not None]:
            raise UsageError(f"{flag_of(min(idle))} does not apply to the table {self.name}; leave it out.")
        if options.get(STORE.name) is not None and STORE not in self.parameters:
            no_effect(STORE.flag, f"the table {self.name} needs no store")
        given = {name: known[name].read(x) for name, x in options.items() if name in known and x is not None}
        return Request(self, given, given.get(STORE.name) or load())


def declared(
    name: str, title: str, parameters: Sequence[Parameter[Any]], **shape: Any
) -> Callable[[Callable[["Request"], TableModel]], Declaration]:
    """For the function that makes a table. `shape` has the other fields of `Declaration`."""
    return lambda make: Declaration(make, name, title, parameters, **shape)


@dataclass(frozen=True)
class Request:
    declaration: Declaration
    given: Mapping[str, Any]
    tables: Tables
    # The rest depends on where the table goes.
    certify: bool = False  # even without decimals, and at a size that is not stored
    is_export: bool = False  # without decimals, an export keeps every digit there is
    half: bool = False  # leave out what symmetry gives
    layout: str | None = "list"  # "list" or "grid"; None is whichever suits the page
    rehearse: Callable[[TableModel], None] = lambda _: (
        None
    )  # refuses a table that could not be written, before the work

    def __getitem__(self, parameter: Parameter[T]) -> T:
        value: T = self.given[parameter.name] if parameter.name in self.given else parameter.value(None)
        return value

    def make(self, **destination: Any) -> TableModel:
        request = replace(self, **destination)
        if not self[COLUMNS] or "all" in self[COLUMNS]:
            return self.declaration.make(request)
        known = [quantity.key for quantity in self.declaration.quantities if not quantity.each]
        chosen = partial(TableModel.with_columns, keys=self[COLUMNS], others=known)
        return chosen(self.declaration.make(replace(request, rehearse=lambda table: request.rehearse(chosen(table)))))

    def shown(self, usual: Sequence[Quantity], others: Sequence[Quantity]) -> list[Quantity]:
        """The others are computed only if they are asked for."""
        return [*usual, *(quantity for quantity in others if {quantity.key, "all"} & {*self[COLUMNS]})]

    def figures(self, sizes: Sequence[int] = ()) -> NumberFormatter:
        """For a table that needs the moments of these sizes."""
        usual = self.declaration.decimals
        if not self.declaration.is_certified:
            return NumberFormatter(None, None)
        if self[DECIMALS] is not None:
            return NumberFormatter(self[DECIMALS], self[DECIMALS])
        if self.certify or all(n == 1 or n in self.tables.sizes for n in sizes):
            decimals = self.tables.decimals if self.is_export else usual
            return NumberFormatter(decimals, decimals)
        return NumberFormatter(None, None if self.is_export else min(usual + len(str(max(sizes))) - 2, 10))
