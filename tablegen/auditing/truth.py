"""What each cell of a printed table should be, from the catalogue's own tables."""

from collections.abc import Sequence
from decimal import Decimal
from typing import Any

from tablegen.auditing.cells import MARGIN_ROWS, Cell, Place, figures_of
from tablegen.certified.distributions.studentized_range import DF_RULE
from tablegen.certified.lookup.reader import Tables
from tablegen.core.inputs.exact import exact_or_infinite
from tablegen.core.inputs.limits import MAX_DECIMALS
from tablegen.core.inputs.scheme import Censoring
from tablegen.core.system.progress import progress
from tablegen.datafiles.sheets.sheet import Sheet
from tablegen.errors import TablegenError, UsageError
from tablegen.publishing.catalogue import CATALOGUE
from tablegen.publishing.catalogue.coefficients import MARGINS
from tablegen.publishing.declarations.commands import command_of
from tablegen.publishing.declarations.declaration import Declaration, Request
from tablegen.publishing.model.table import TableModel

WITHIN = ("i", "j", "df", "quantity")  # the cells of one look-up differ only in these, and share most of the work


def right_values(
    name: str, tables: Tables, sheet: Sheet, cells: Sequence[Cell], decimals: Sequence[int]
) -> list[Decimal]:
    """Return the certified value of each cell, to its own decimals."""
    groups: dict[tuple[Any, ...], list[int]] = {}
    for k, (cell, shown) in enumerate(zip(cells, decimals, strict=True)):
        if shown > MAX_DECIMALS:
            raise sheet.error(cell.line, f"the value has over {MAX_DECIMALS} decimals; shorten it")
        ranks = [int(cell.place[key]) for key in "ij" if key in cell.place and not _is_margin(cell.place)]
        if not all(1 <= rank <= int(cell.place["n"]) for rank in ranks):
            raise sheet.error(cell.line, f"ranks must lie from 1 to n = {cell.place['n']}; check the row and TABLE")
        groups.setdefault((shown, *(item for item in cell.place.items() if item[0] not in WITHIN)), []).append(k)

    found: dict[int, Decimal] = {}
    for (shown, *_), indices in progress(groups.items(), "auditing", len(groups)):
        some = [cells[k] for k in indices]
        try:
            table = _request(CATALOGUE[name], tables, [cell.place for cell in some], shown).make(is_export=True)
            figures = {_address(place): figure for place, figure in figures_of(table)}
        except TablegenError as error:
            raise sheet.error(some[0].line, str(error)[0].lower() + str(error)[1:-1]) from error
        for k, cell in zip(indices, some, strict=True):
            right = _margin(table, cell.place, shown) if _is_margin(cell.place) else figures.get(_address(cell.place))
            if not right:
                key = cell.place["quantity"]
                raise sheet.error(cell.line, f"the table {name} has no {key} in this place; check the row and TABLE")
            found[k] = Decimal(right)
    return [found[k] for k in range(len(cells))]


def _address(place: Place) -> tuple[Any, ...]:
    """Return what tells a cell from the others of its look-up. A matrix is symmetric, and df has many spellings."""
    ranks = sorted(int(place[key]) for key in "ij" if key in place)
    return place["quantity"], *ranks, f"{float(exact_or_infinite(place.get('df', 1), DF_RULE)):.10g}"


def _is_margin(place: Place) -> bool:
    return place.get("i") in MARGIN_ROWS


def _margin(table: TableModel, place: Place, decimals: int) -> str | None:
    """Return a figure that stands under a column of coefficients, such as its variance."""
    (summary,) = table.metadata["summary"].values()
    if place["i"] == "Offset":
        return str(summary.get("offset", ""))
    key = MARGINS[place["i"]][place["quantity"] == "sigma"] or "cov"
    return str(summary.get(key, f"0e-{decimals}" if key.startswith("bias") else ""))


def command_for(name: str, places: list[Place], decimals: int) -> str:
    """One that shows these cells, and perhaps others beside them."""
    table = CATALOGUE[name]
    values = {key: [*dict.fromkeys(place[key] for place in places if key in place)] for key in table.options}
    if len(values.get("left", [])) > 1 or len(values.get("right", [])) > 1:
        values |= {"left": [], "right": [], "all_schemes": ["yes"]}
    if "method" not in table.options and "ranks" in table.options and {place.get("i") for place in places} == {"1"}:
        values["ranks"] = ["1"] * ("j" not in places[0])
    asked = _asked(table, [place for place in places if not _is_margin(place)])
    values |= {key: texts for key, texts in asked.items() if key != "columns" or len(table.quantities) > 1}
    options: dict[str, Any] = {key: texts for key, texts in values.items() if texts and key in table.options}
    options |= {key: True for key in options if table.options[key].kind is bool}
    options |= {"n": sorted(map(int, options["n"]))} if "n" in options else {}
    return command_of(name, options | {"decimals": decimals})


def _request(table: Declaration, tables: Tables, places: list[Place], decimals: int) -> Request:
    """A place names the options that lead to it."""
    known, first = table.options, places[0]
    options: dict[str, Any] = {key: known[key].kind(first[key]) for key in first.keys() & known.keys()}
    if "method" in known and not (known["method"].default or "method" in first):
        raise UsageError("Nothing names the method that these values belong to; give --method.")
    if "ranks" in known and "method" not in known and "removals" not in options:  # only these ranks matter
        options |= {"left": None, "right": None}
        options["ranks"] = {int(place[key]) for place in places for key in "ij" if key in place}
    elif "all_schemes" in known and not options.keys() & Censoring.__annotations__.keys():
        options["left"] = 0
    if "df" in options:
        options["df"] = [*dict.fromkeys(place["df"] for place in places)]
    options |= {key: ",".join(texts) for key, texts in _asked(table, places).items()}
    return table.request(**options, decimals=decimals, tables=tables)


def _asked(table: Declaration, places: list[Place]) -> dict[str, list[str]]:
    """The options that bring these quantities into the table."""
    keys, options = [*dict.fromkeys(place["quantity"] for place in places)], {}
    for quantity in table.quantities:
        start = quantity.key.partition("#")[0]
        if quantity.each and (values := [key.removeprefix(start) for key in keys if key.startswith(start)]):
            options[quantity.each.name] = values
    is_chosen = any(quantity.key in keys for quantity in table.quantities)
    return options | ({"columns": keys} if is_chosen else {})
