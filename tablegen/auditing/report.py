"""The result of an audit, and its table."""

from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from typing import NamedTuple

from tablegen.auditing.headings import AUDITED, PLACES, QUANTITIES
from tablegen.inputs.limits import MAX_DECIMALS
from tablegen.results.display import Displayed
from tablegen.results.pickles import public
from tablegen.tables.model import Column, Phrase, Table, stub

SCHEME = ("left", "right", "ranks", "removals", "method")


@public
class Wrong(NamedTuple):
    line: int
    place: dict[str, str]  # n, i, quantity and the like, by their names in CSV
    printed: Decimal
    correct: Decimal  # to as many decimals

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
class Audit(Displayed):
    """The cells of a printed table that are not correctly rounded: `slips` of the last digit, and real `errors`."""

    name: str
    checked: int
    wrong: tuple[Wrong, ...]
    notes: tuple[str, ...] = ()

    @property
    def passed(self) -> bool:
        return not self.wrong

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


def audit_table(result: Audit) -> Table:
    matters = SCHEME if "method" in AUDITED[result.name].options else ("removals",)
    blank = blank_table(result.name, tuple(key for key in matters if any(key in cell.place for cell in result.wrong)))
    keys = [column.key for column in blank.columns[1:-3]]
    rows = [
        [str(c.line), *(c.place.get(key, "") for key in keys), f"{c.printed:f}", f"{c.correct:f}", f"{c.error:.1e}"]
        for c in result.wrong
    ]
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
