"""`tablegen.audit`."""

from collections.abc import Iterable
from decimal import Decimal
from typing import Any

from tablegen.auditing.bare import bare_cells
from tablegen.auditing.cells import Cell, Reader
from tablegen.auditing.headings import AUDITED, METHODS, PLACES, QUANTITIES, quantity_named
from tablegen.auditing.lines import lines_of
from tablegen.auditing.report import Audit, Wrong
from tablegen.auditing.search import audit_files
from tablegen.auditing.verdicts import Judge
from tablegen.certified.lookup.reader import Tables, opened
from tablegen.core.inputs.arguments import Whole, file_path, one_of, text_or_none, true_or_false, whole_number
from tablegen.core.inputs.limits import MAX_DECIMALS
from tablegen.core.inputs.lists import Sizes, listed_sizes
from tablegen.core.system.files import PathLike
from tablegen.core.system.light_install import naming_what_is_missing
from tablegen.core.system.progress import no_effect
from tablegen.datafiles.sheets.sheet import read_sheet
from tablegen.errors import UsageError


@naming_what_is_missing
def audit(
    table: PathLike | Iterable[PathLike] | None = None,
    path: PathLike | None = None,
    *,
    column: str | None = None,
    n: Sizes | None = None,
    from_largest: bool = False,
    method: str | None = None,
    decimals: Whole | None = None,
    tables: Tables | PathLike | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    allow_slips: bool = False,
) -> Audit:
    """Check printed tables against certified values, as `tablegen audit` does; see docs/errata.md.

    `audit(paths)` finds the tables in files and folders. `audit(table, path)` reads one file as the table named.
    """
    allow_slips = true_or_false("allow_slips", allow_slips)
    if table is None or path is None:
        for_one = {"column": column, "n": n, "method": method, "decimals": decimals, "delimiter": delimiter}
        for_one |= {"sheet": sheet, "from-largest": true_or_false("from_largest", from_largest) or None}
        if option := next((option for option, value in for_one.items() if value is not None), None):
            raise UsageError(f"--{option} applies to a table that is named; write audit TABLE FILE, or leave it out.")
        return _search(path if table is None else table, tables, text_or_none("encoding", encoding), allow_slips)
    name = one_of("certified table", table, AUDITED)
    wanted = None if column is None else quantity_named(name, str(column))
    if column is not None and wanted is None:
        elsewhere = [other for other in AUDITED if quantity_named(other, str(column))]
        cure = f"audit the table {elsewhere[0]}" if elsewhere else f"choose from {', '.join(QUANTITIES[name])}"
        raise UsageError(f"The table {name} has no column {column!r}; {cure}.")
    stated = {"from_largest": "largest"} if true_or_false("from_largest", from_largest) else {}
    stated |= {} if method is None else {"method": METHODS[one_of("linear method", method, METHODS)]}
    for option in stated.keys() - AUDITED[name].options.keys():
        no_effect(f"--{option.replace('_', '-')}", f"the table {name} has no such choice")
        del stated[option]
    if decimals is not None:
        decimals = whole_number("--decimals", decimals, 0, MAX_DECIMALS)
    sizes = () if n is None else listed_sizes(n, least=1)

    with opened(tables) as store:
        file = read_sheet(path, encoding, delimiter, sheet)
        reader, lines = Reader(name, file, wanted, sizes), lines_of(file, delimiter is not None)
        cells = (bare_cells(reader, lines) if sizes else None) or reader.cells(lines)
        if not cells:
            raise file.error(None, f"there are no rows of the form {', '.join(PLACES[name])}, value")
        cells = [cell._replace(place=stated | cell.place) for cell in cells]
        judge = Judge(name, store, file)
        if decimals is None:
            rights = judge.correct(cells)
        else:
            rights = [*judge.round_at(cells, dict.fromkeys(range(len(cells)), decimals)).values()]
        judged = [*zip(cells, rights, strict=True)]

    wrong = [Wrong(*cell, right).of(file.name, name) for cell, right in judged if cell.value != right]
    notes = [f"Columns not checked: {', '.join(dict.fromkeys(reader.unused))}."] * bool(reader.unused)
    return Audit(name, len(cells), tuple(wrong), (*_direction(name, judged), *notes), allow_slips=allow_slips)


def _search(paths: Any, tables: Tables | PathLike | None, encoding: str | None, allow_slips: bool) -> Audit:
    is_many = isinstance(paths, Iterable) and not isinstance(paths, str | bytes)
    files = [file_path(path) for path in (paths if is_many else [paths])]
    with opened(tables) as store:
        return audit_files(files, store, encoding, allow_slips)


def _direction(name: str, judged: list[tuple[Cell, Decimal]]) -> list[str]:
    keys = [quantity.key for quantity in AUDITED[name].quantities if quantity.is_odd]
    odd = [(cell, right) for cell, right in judged if cell.place["quantity"] in keys and "i" in cell.place]
    signs = [(cell.value < 0) != (right < 0) for cell, right in odd if cell.value and right]
    if 2 * sum(signs) <= len(signs):
        return []
    end, cure = ("smallest", "leave out") if "from_largest" in odd[0][0].place else ("largest", "give")
    return [f"Most cells have the wrong sign, so the ranks seem to run from the {end}; {cure} --from-largest."]
