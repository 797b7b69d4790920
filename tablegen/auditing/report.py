"""The result of an audit, and its table."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from decimal import Decimal, localcontext
from itertools import groupby
from typing import NamedTuple

from tablegen.auditing.headings import AUDITED, PLACES, QUANTITIES
from tablegen.core.inputs.limits import MAX_DECIMALS
from tablegen.core.inputs.lists import format_numbers
from tablegen.core.results.display import Displayed
from tablegen.core.results.pickles import public
from tablegen.publishing.model.table import Column, Phrase, TableModel, stub
from tablegen.publishing.rendering.style import Style

SCHEME = ("left", "right", "ranks", "removals", "method")
VERDICT = [
    Column("printed", "printed"),
    Column("correct", "correct"),
    Column("error", "error", "text"),
    Column("kind", "kind", "text"),
]
# What fits one line of a report; JSON has it all.
MOST_SLIPS = 3
MOST_RANGES = 10
MOST_NAMED = 20  # files of data that were passed over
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
class PassedOver(NamedTuple):
    """A file or a folder that an audit did not read."""

    file: str
    reason: str  # "binary", "data" for a binary format that often holds tables, or a sentence
    is_named: bool = False  # by the user, and not merely found in a folder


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
    diff: str = ""  # bytes that are not UTF-8 are held as surrogate escapes
    passed_over: tuple[PassedOver, ...] = ()
    allow_slips: bool = False

    @property
    def passed(self) -> bool:
        """Whether a table was found, all of it was checked, and no cell is wrong beyond what is allowed."""
        is_complete = not self.unchecked and not any(file.is_named for file in self.passed_over)
        is_right = not (self.errors if self.allow_slips else self.wrong)
        return bool(self.name or self.found) and is_complete and is_right

    @property
    def slips(self) -> int:
        return sum(cell.is_slip for cell in self.wrong)

    @property
    def errors(self) -> int:
        return len(self.wrong) - self.slips


def blank_table(name: str, scheme: tuple[str, ...] = SCHEME) -> TableModel:
    keys = [*PLACES[name][:1], *scheme, *PLACES[name][1:], *["quantity"] * (len(QUANTITIES[name]) > 1)]
    whole = {"n", "j", "left", "right", *["i"] * (name != "coefficients")}
    columns = [Column("line", "line", "integer", is_stub=True)]
    columns += [stub(key) if key in whole else Column(key, key, "text", is_stub=True) for key in keys]
    columns += [Column("printed", "printed"), Column("correct", "correct"), Column("error", "error", "text")]
    return TableModel("audit", "", columns, [], rows_name="wrong")


def audit_table(result: Audit, style: Style) -> TableModel:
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


def _search_table(result: Audit, is_export: bool) -> TableModel:
    """Return the report on a search. An export has every wrong cell, and a reader only the real errors."""
    columns, rows = _every_wrong_cell(result) if is_export else _real_errors(result)
    notes = [note for table in result.found for note in _describe(table)]
    if result.wrong:
        notes.append(f"Slips of one unit in the last digit: {result.slips}. Real errors: {result.errors}.")
    warnings = [*_not_checked(result), *_not_read(result.passed_over)]
    if not (result.found or result.unchecked):
        warnings.append(NOTHING_FOUND)
    metadata = {
        "checked": result.checked,
        "slips": result.slips,
        "errors": result.errors,
        "found": [{key: x for key, x in vars(table).items() if key != "unexplained"} for table in result.found],
        "unchecked": [dict(zip(("file", "line", "printed"), cell, strict=True)) for cell in result.unchecked],
        "passed_over": [{"file": file.file, "reason": file.reason} for file in result.passed_over],
    }
    tables = _count(len(result.found), "table")
    title = Phrase(f"Audit of {tables}: {len(result.wrong)} of {result.checked} cells are not correctly rounded")
    return TableModel(
        "audit", title, columns, rows, [*notes, *warnings], metadata=metadata, rows_name="wrong", warnings=warnings
    )


def _every_wrong_cell(result: Audit) -> tuple[list[Column], list[list[str]]]:
    keys = [*dict.fromkeys(key for cell in result.wrong for key in cell.place)]
    whole = {"line", "n", "j", "left", "right"}
    if all(cell.place.get("i", "1").isdecimal() for cell in result.wrong):
        whole.add("i")
    stubs = [
        Column(key, key, "integer" if key in whole else "text", is_stub=True)
        for key in ("file", "line", "table", *keys)
    ]
    rows = [
        [cell.file, str(cell.line), cell.table, *(cell.place.get(key, "") for key in keys), *_verdict(cell)]
        for cell in result.wrong
    ]
    return [*stubs, *VERDICT], rows


def _real_errors(result: Audit) -> tuple[list[Column], list[list[str]]]:
    """Return those that no remark on their table explains. In each table the grossest come first."""
    rows = []
    for table in result.found:
        errors = sorted((cell for cell in table.unexplained if not cell.is_slip), key=_digits_in_common)
        rows += [[f"{cell.file}:{cell.line}", cell.table, _in_words(cell.place), *_verdict(cell)] for cell in errors]
    return [*(Column(key, key, "text", is_stub=True) for key in ("where", "table", "cell")), *VERDICT], rows


def _digits_in_common(cell: Wrong) -> int:
    return cell.correct.adjusted() - cell.error.adjusted()


def _verdict(cell: Wrong) -> list[str]:
    return [f"{cell.printed:f}", f"{cell.correct:f}", f"{cell.error:.1e}", "slip" if cell.is_slip else "error"]


def _in_words(place: dict[str, str]) -> str:
    axes = [f"{key}={text}" for key, text in place.items() if key not in ("quantity", "from_largest")]
    return " ".join([place["quantity"], *axes])


def _describe(found: Found) -> list[str]:
    """Return the notes on one table: what it is, its slips, and the command that remakes it."""
    lines = "-".join(map(str, dict.fromkeys(found.lines)))
    what = f"{found.table} ({found.quantities})" if found.quantities else found.table
    notes = [f"{found.file}:{lines}: {what}, {_count(found.checked, 'cell')}. {found.remark}".strip()]
    slips = [cell for cell in found.unexplained if cell.is_slip]
    if len(slips) > MOST_SLIPS:
        notes.append(f"    {len(slips)} slips, on {_line_ranges([cell.line for cell in slips])}.")
    elif slips:
        each = [f"{cell.printed:f} for {cell.correct:f} on line {cell.line}" for cell in slips]
        notes.append(f"    {_count(len(slips), 'slip')}: {'; '.join(each)}.")
    return [*notes, f"    {found.command}"]


def _not_checked(result: Audit) -> Iterator[str]:
    for file, group in groupby(result.unchecked, key=lambda cell: cell[0]):
        cells = [*group]
        what = ", ".join(cell[2] for cell in cells) if len(cells) <= MOST_SLIPS else f"{len(cells)} numbers"
        where = _line_ranges([cell[1] for cell in cells])
        yield f"{file}: not checked, for want of a sure place in a table: {what}, on {where}."


def _not_read(passed_over: tuple[PassedOver, ...]) -> Iterator[str]:
    binaries = [file for file in passed_over if file.reason in ("binary", "data")]
    if binaries:
        data = [file.file for file in binaries if file.reason == "data"]
        more = f" and {len(data) - MOST_NAMED} more" if len(data) > MOST_NAMED else ""
        named = f" These may hold tables; export them as CSV: {', '.join(data[:MOST_NAMED])}{more}." if data else ""
        yield f"Passed over {_count(len(binaries), 'binary file')}.{named}"
    yield from (f"Passed over: {file.reason}" for file in passed_over if file.reason not in ("binary", "data"))


def _line_ranges(lines: list[int]) -> str:
    runs = format_numbers(sorted({*lines})).replace(" ", "").split(",")
    more = f" and others to {max(lines)}" if len(runs) > MOST_RANGES else ""
    return f"{'line' if len({*lines}) == 1 else 'lines'} {', '.join(runs[:MOST_RANGES])}{more}"


def _count(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
