"""The result of an audit, and its table."""

from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from typing import NamedTuple

from tablegen.auditing.headings import AUDITED, PLACES, QUANTITIES
from tablegen.inputs.limits import MAX_DECIMALS
from tablegen.rendering.style import Style
from tablegen.results.display import Displayed
from tablegen.results.pickles import public
from tablegen.tables.model import Column, Phrase, Table, stub

SCHEME = ("left", "right", "ranks", "removals", "method")
MOST_UNCHECKED = 20  # that are named in notes
NOTHING_FOUND = (
    "No table was found. To check a list that is too short to recognise, name it: tablegen audit TABLE FILE."
)


class _Figures(NamedTuple):
    line: int
    place: dict[str, str]  # n, i, quantity and the like, by their names in CSV
    printed: Decimal
    correct: Decimal  # to as many decimals


@public
class Wrong(_Figures):
    """A cell that is not correctly rounded. It unpacks to four fields; `file` and `table` stand beside them."""

    file = ""
    table = ""

    def of(self, file: str, table: str) -> "Wrong":
        self.file, self.table = file, table
        return self

    @property
    def error(self) -> Decimal:
        with localcontext(prec=2 * MAX_DECIMALS):
            return abs(self.printed - self.correct)

    @property
    def is_slip(self) -> bool:
        """Off by one unit of the last digit, as truncating or rounding twice would make it."""
        return self.error <= Decimal(f"1e{self.correct.as_tuple().exponent}")


@public
@dataclass(frozen=True)
class Found:
    """A table that was recognised in a file."""

    file: str
    lines: tuple[int, int]  # the first and the last
    table: str
    quantities: str
    checked: int
    command: str  # that remakes it
    remark: str  # on a fault of the whole table
    unexplained: tuple[Wrong, ...]  # by the remark


@public
@dataclass(frozen=True)
class Audit(Displayed):
    """The cells of a printed table that are not correctly rounded: `slips` of the last digit, and real `errors`."""

    name: str  # of the table, if one was named
    checked: int
    wrong: tuple[Wrong, ...]
    notes: tuple[str, ...] = ()
    found: tuple[Found, ...] = ()
    unchecked: tuple[tuple[str, int, str], ...] = ()  # the file, the line and the figure
    diff: str = ""

    @property
    def passed(self) -> bool:
        return bool(self.name or self.found) and not (self.wrong or self.unchecked)

    @property
    def slips(self) -> int:
        return sum(cell.is_slip for cell in self.wrong)

    @property
    def errors(self) -> int:
        return len(self.wrong) - self.slips


def blank_table(name: str, scheme: tuple[str, ...] = SCHEME) -> Table:
    keys = [*PLACES[name][:1], *scheme, *PLACES[name][1:], *["quantity"] * (len(QUANTITIES[name]) > 1)]
    whole = {"n", "j", "left", "right", *["i"] * (name != "coefficients")}
    columns = [Column("line", "line", "integer", is_stub=True)]
    columns += [stub(key) if key in whole else Column(key, key, "text", is_stub=True) for key in keys]
    columns += [Column("printed", "printed"), Column("correct", "correct"), Column("error", "error", "text")]
    return Table("audit", "", columns, [], rows_name="wrong")


def audit_table(result: Audit, style: Style) -> Table:
    if not result.name:
        return _search_table(result, style.is_export)
    matters = SCHEME if "method" in AUDITED[result.name].options else ("removals",)
    blank = blank_table(result.name, tuple(key for key in matters if any(key in cell.place for cell in result.wrong)))
    keys = [column.key for column in blank.columns[1:-3]]
    rows = [
        [str(c.line), *(c.place.get(key, "") for key in keys), f"{c.printed:f}", f"{c.correct:f}", f"{c.error:.1e}"]
        for c in result.wrong
    ]
    if style.form == "json":
        blank = replace(
            blank, columns=[*blank.columns, Column("file", "file", "text"), Column("table", "table", "text")]
        )
        rows = [[*row, cell.file, result.name] for row, cell in zip(rows, result.wrong, strict=True)]
    title = f"Audit of {result.name.replace('-', ' ')}: {len(rows)} of {result.checked} cells are not correctly rounded"
    summary = []
    if result.wrong:
        worst = max(result.wrong, key=lambda cell: cell.error)
        summary.append(
            f"Slips of one unit in the last digit: {result.slips}. Real errors: {result.errors}. "
            f"The worst is {worst.error:.1e}, on line {worst.line}."
        )
    metadata = {"checked": result.checked, "slips": result.slips, "errors": result.errors}
    notes = [*summary, *result.notes]
    return replace(blank, title=Phrase(title), rows=rows, notes=notes, metadata=metadata, warnings=result.notes)


def _search_table(result: Audit, is_export: bool) -> Table:
    """An export has every wrong cell. A reader is spared those that a remark on their table explains."""
    listed = result.wrong if is_export else [cell for table in result.found for cell in table.unexplained]
    texts = [*dict.fromkeys(key for cell in result.wrong for key in cell.place)]
    if is_export:
        keys = ["file", "line", "table", *texts]
        stubs = [[c.file, str(c.line), c.table, *(c.place.get(key, "") for key in texts)] for c in listed]
    else:
        keys, listed = ["where", "table", "cell"], sorted(listed, key=lambda cell: cell.is_slip)
        stubs = [[f"{c.file}:{c.line}", c.table, _in_words(c.place)] for c in listed]
    whole = {"line", "n", "j", "left", "right", *["i"] * all(cell.place.get("i", "1").isdecimal() for cell in listed)}
    columns = [Column(key, key, "integer" if key in whole else "text", is_stub=True) for key in keys]
    columns += [Column("printed", "printed"), Column("correct", "correct")]
    columns += [Column("error", "error", "text"), Column("kind", "kind", "text")]
    rows = [
        [*place, f"{c.printed:f}", f"{c.correct:f}", f"{c.error:.1e}", "slip" if c.is_slip else "error"]
        for place, c in zip(stubs, listed, strict=True)
    ]
    notes = [note for table in result.found for note in (_described(table), f"    {table.command}")]
    unchecked = [
        f"{file}:{line}: {figure} stands in a table, and was not checked." for file, line, figure in result.unchecked
    ]
    if result.wrong:
        notes.append(f"Slips of one unit in the last digit: {result.slips}. Real errors: {result.errors}.")
    more = [f"Nor were {len(unchecked) - MOST_UNCHECKED} more."] * (len(unchecked) > MOST_UNCHECKED)
    warnings = [*unchecked[:MOST_UNCHECKED], *more] if result.found or unchecked else [NOTHING_FOUND]
    found = [{key: x for key, x in vars(table).items() if key != "unexplained"} for table in result.found]
    metadata = {"checked": result.checked, "slips": result.slips, "errors": result.errors, "found": found}
    metadata["unchecked"] = [dict(zip(("file", "line", "printed"), cell, strict=True)) for cell in result.unchecked]
    count = f"{len(result.found)} table{'s' * (len(result.found) != 1)}"
    title = Phrase(f"Audit of {count}: {len(result.wrong)} of {result.checked} cells are not correctly rounded")
    return Table(
        "audit", title, columns, rows, [*notes, *warnings], metadata=metadata, rows_name="wrong", warnings=warnings
    )


def _in_words(place: dict[str, str]) -> str:
    axes = [f"{key}={text}" for key, text in place.items() if key not in ("quantity", "from_largest")]
    return " ".join([place["quantity"], *axes])


def _described(found: Found) -> str:
    lines = "-".join(map(str, dict.fromkeys(found.lines)))
    return f"{found.file}:{lines}: {found.table} ({found.quantities}), {found.checked} cells. {found.remark}".strip()
