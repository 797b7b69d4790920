"""What each cell of a printed table should be, from the catalogue's own tables."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from tablegen.auditing.cells import Cell, Place
from tablegen.catalogue import CATALOGUE
from tablegen.catalogue.coefficients import MARGINS
from tablegen.errors import TablegenError, UsageError
from tablegen.inputs.exact import percent, proportion
from tablegen.inputs.limits import MAX_DECIMALS
from tablegen.inputs.scheme import Censoring
from tablegen.lookup.tables import Tables
from tablegen.samples.sheet import Sheet
from tablegen.system.progress import progress
from tablegen.tables.request import Request

WITHIN = ("i", "j", "quantity")  # the cells of one look-up differ only in these


def right_values(
    name: str, tables: Tables, sheet: Sheet, cells: Sequence[Cell], decimals: int | None
) -> Iterator[tuple[Cell, Decimal]]:
    """Each to the decimals that it shows, or to `decimals` if trailing zeros were lost."""
    groups: dict[tuple[Any, ...], list[Cell]] = {}
    for cell in cells:
        shown = max(0, -int(cell.value.as_tuple().exponent)) if decimals is None else decimals
        if shown > MAX_DECIMALS:
            raise sheet.error(cell.line, f"the value has over {MAX_DECIMALS} decimals; shorten it")
        ranks = [int(cell.place[key]) for key in "ij" if cell.place.get(key, "Var") not in MARGINS]
        if not all(1 <= rank <= int(cell.place["n"]) for rank in ranks):
            raise sheet.error(cell.line, f"ranks must lie from 1 to n = {cell.place['n']}; check the row and TABLE")
        source = "variances" if cell.place.get("i") in MARGINS else name
        groups.setdefault((source, shown, *(item for item in cell.place.items() if item[0] not in WITHIN)), []).append(
            cell
        )

    for (source, shown, *_), some in progress(groups.items(), "auditing", len(groups)):
        try:
            table = CATALOGUE[source].make(_request(source, tables, [cell.place for cell in some], shown)).tidy()
            keys = [column.key for column in table.columns]
            ranks = [k for k, key in enumerate(keys) if key in ("i", "j")]
            rows = {tuple(int(row[k]) for k in ranks): row for row in table.rows}
        except TablegenError as error:
            raise sheet.error(some[0].line, str(error)[0].lower() + str(error)[1:-1]) from error
        for cell in some:
            key = cell.place["quantity"]
            if source != name:
                key = MARGINS[cell.place["i"]][key == "sigma"] or "cov"
            row = rows.get(tuple(sorted(int(cell.place[keys[k]]) for k in ranks)))
            right = (row[keys.index(key)] if key in keys else f"0e-{shown}" * key.startswith("bias")) if row else ""
            if not right:
                raise sheet.error(cell.line, f"the table {name} has no {key} in this place; check the row and TABLE")
            yield cell, Decimal(right)


def _request(name: str, tables: Tables, places: list[Place], decimals: int) -> Request:
    first, quantities = places[0], sorted({place["quantity"] for place in places})
    if name == "asymptotic":
        bands = [band.partition("-") for band in first.get("middle", "").split(",") if band]
        middle = [(proportion(low), proportion(high)) for low, _, high in bands]
        ends = proportion(first["below"]), proportion(first["above"])
        return Request(tables, decimals=decimals, proportions=ends, middle=middle)
    if name == "efficiencies" and "method" not in first:
        raise UsageError("Nothing names the method whose efficiency this is; give --method.")
    options = CATALOGUE[name].options
    described = [key for key in Censoring.__annotations__ if key in first and key in options]
    censoring: Any = {key: int(first[key]) if key in ("left", "right") else first[key] for key in described}
    if "ranks" in options and "method" not in options and "removals" not in censoring:  # only these ranks matter
        censoring = {"ranks": {int(place[key]) for place in places for key in "ij" if key in place}}
    return Request(
        tables,
        [int(first["n"])],
        censoring,
        methods=[first.get("method", "blue")],
        decimals=decimals,
        from_largest="from_largest" in first,
        percentiles=[percent(key) for key in quantities if name == "marginals" and key[0] == "p"],
        statistics=[first["statistic"]] if "statistic" in first else [],
        subgroups=[int(key.rpartition("_")[2]) for key in quantities if key.startswith("d2_star")] or [1],
    )
