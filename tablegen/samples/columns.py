"""Finding the header of a sheet, and what each column is for."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from tablegen.samples.cells import MISSING, is_value, shortened
from tablegen.samples.flags import looks_like_flags
from tablegen.samples.sheet import Row, Sheet

MAX_TITLE_ROWS = 40
SAMPLED_CELLS = 2000

_ROLES = {
    "value": r"values?|results?|x|y|time|times|hours|lifetimes?|life|measurements?|observations?|conc|concentration",
    "rank": r"ranks?",
    "count": r"counts?|freq|frequency|quantity|qty|multiplicity",
    "removals": r"removals?|removed|withdrawn|withdrawals?",
    "lower": r"(lower|low|lo|left)( ?(bound|limit|end))?|from",
    "upper": r"(upper|high|hi|right)( ?(bound|limit|end))?|to",
    "limit": r"lod|loq|dl|mdl|rl|((detection|reporting) ?)?limit",
    "flag": r"(.* )?(cens|cen|censor(ed|ing)?|flags?|qual|qualifiers?|status|state|events?|delta|failed|"
    r"failure|suspended|detect(ed)?|non ?detects?|nd|observed|(left|right)censored)( .*)?",
    "label": r"|id|.* id|no|nr|index|row|unit|item|specimen|serial|sample|obs",
}
_TOTAL = re.compile(r"(grand )?totals?|sum|mean|average|avg|median|sd|st ?dev|std|min|max", re.IGNORECASE)


class Column(NamedTuple):
    name: str  # as written; "" without a header
    position: int  # from 1
    cells: Sequence[str]

    @property
    def key(self) -> str:
        return _key(self.name)

    @property
    def role(self) -> str | None:
        return _role(self.name)

    @property
    def is_numeric(self) -> bool:
        filled = [cell for cell in self.cells[:SAMPLED_CELLS] if not MISSING.fullmatch(cell)]
        return sum(map(is_value, filled)) * 2 >= max(len(filled), 1)

    def __str__(self) -> str:
        return repr(self.name) if self.name else str(self.position)


@dataclass(frozen=True)
class Frame:
    sheet: Sheet
    lines: Sequence[int]
    columns: list[Column]
    header_line: int | None
    title_lines: list[int]

    def find(self, wanted: str, option: str) -> Column:
        """By name, in any letter case, or by position."""
        for matches in (
            [column for column in self.columns if column.name == wanted],
            [column for column in self.columns if _folded(column.name) == _folded(wanted)],
            [column for column in self.columns if str(column.position) == wanted],
            [column for column in self.columns if column.key == _key(wanted) != ""],
        ):
            if len(matches) == 1:
                return matches[0]
            if matches:
                positions = " or ".join(str(column.position) for column in matches)
                raise self.sheet.error(
                    self.header_line, f"several columns are named {wanted!r}; give {option} {positions}"
                )
        names = ", ".join(map(str, self.columns))
        raise self.sheet.error(self.header_line, f"there is no column {wanted!r}; give {option} one of {names}")


def _folded(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def _key(name: str) -> str:
    """The name without its unit."""
    return _folded(re.sub(r"\(.*\)|\[.*\]", "", name))


def _role(name: str) -> str | None:
    return next((role for role, pattern in _ROLES.items() if re.fullmatch(pattern, _key(name))), None)


def make_frame(sheet: Sheet, wanted: str | None, header_line: int | None) -> Frame:
    """`wanted` is a name that the header should have. A `header_line` of 0 says that there is no header."""
    rows = sheet.rows
    if header_line is None:
        start = _find_header(rows[: MAX_TITLE_ROWS + 1], wanted) + 1
    else:
        start = sum(line <= header_line for line, _ in rows)
    line, names = rows[start - 1] if start else (None, [])
    body = [row for row in rows[start:] if row[1] != names]
    if names and body and _is_units(body[0][1]):
        del body[0]
    if not body:
        raise sheet.error(line, "there are no values under the header")
    widths = {len(cells) for _, cells in body}
    if names and sheet.delimiter in (" ", "\t") and widths == {len(names) + 1} and all(cells[-1] for _, cells in body):
        names = ["", *names]  # R writes no heading over the row names
    width = max(len(names), *widths)
    if widths != {width}:
        body = [(number, cells + [""] * (width - len(cells))) for number, cells in body]
    lines = [number for number, _ in body]
    columns = [Column(names[k] if k < len(names) else "", k + 1, [cells[k] for _, cells in body]) for k in range(width)]
    frame = Frame(
        sheet,
        lines,
        [column for column in columns if any(column.cells) or column.name],
        line,
        [n for n, _ in rows[: max(start - 1, 0)]],
    )
    _check_shape(frame, len(names), widths)
    return frame


def _check_shape(frame: Frame, named: int, widths: set[int]) -> None:
    for column in frame.columns:
        if named and column.position > named and frame.sheet.delimiter is not None:
            line = next(line for line, cell in zip(frame.lines, column.cells, strict=True) if cell)
            raise frame.sheet.error(
                line, "there are more cells than headings; check for a stray comma, or give --delimiter"
            )
        if len(frame.columns) > 1 and _TOTAL.fullmatch(last := column.cells[-1].rstrip(":")):
            raise frame.sheet.error(frame.lines[-1], f"{last!r} looks like a summary of the rows above; remove it")
    if frame.sheet.delimiter == " " and named > 2 and widths != {named}:
        line = next(line for line, cells in frame.sheet.rows if line in frame.lines and len(cells) != named)
        raise frame.sheet.error(line, "a cell is missing, and spaces do not show which; use commas or tabs")


def _find_header(rows: list[Row], wanted: str | None) -> int:
    """The index of the header among the first rows, or -1. No row that looks like the data is ever passed over."""
    shapes = [[*map(_is_datum, cells)] for _, cells in rows]
    candidates: list[int] = []
    for index, shape in enumerate(shapes):
        if any(shape):
            if _is_body(index, shapes):
                break
            candidates = []
        elif not any(re.match(r"[<>]|[-+]?[.,]?\d[\d.,]*\S{0,2}$", cell) for cell in rows[index][1]):
            candidates.append(index)
        else:
            break  # a mistyped value, which must be reported
    candidates = [index for index in candidates if not _is_units(rows[index][1])]
    if not candidates:
        return -1
    filled = {index: sum(map(bool, rows[index][1])) for index in candidates}
    widest = [index for index in candidates if filled[index] == max(filled.values())]
    named = [index for index in candidates if wanted and _folded(wanted) in map(_folded, rows[index][1])]
    known = [index for index in widest if any(_role(cell) not in (None, "label", "flag") for cell in rows[index][1])]
    return (named or known or widest)[-1]


def _is_units(cells: list[str]) -> bool:
    """A second line of headings, such as "(hours)"."""
    return any(cells) and all(re.fullmatch(r"|[(\[][^\d<>.]\D*[)\]]", cell) for cell in cells)


def _is_datum(cell: str) -> bool:
    return is_value(cell) or bool(cell.strip("-") and MISSING.fullmatch(cell))


def _is_body(index: int, shapes: list[list[bool]]) -> bool:
    """A row with a number belongs to the title, as in "Units,20", only if a header and unlike rows follow."""
    for later in range(index + 1, len(shapes) - 1):
        if not any(shapes[later]) and any(shapes[later + 1]):
            data = shapes[later + 1]
            return shapes[index][0] or (
                _positions(shapes[index]) == _positions(data) == _positions(shapes[-1])
                and len(shapes[index]) == len(data)
            )
    return True


def _positions(shape: list[bool]) -> list[int]:
    return [position for position, is_datum in enumerate(shape) if is_datum]


def assign_roles(frame: Frame, column: str | None, flag_column: str | None) -> dict[str, Column]:
    """The columns that describe the sample, by role. Either "value", or "lower" and "upper", is always among them."""
    roles: dict[str, Column] = {}
    if column is not None:
        roles["value"] = frame.find(column, "--column")
    if flag_column not in (None, "none"):
        roles["flag"] = frame.find(str(flag_column), "--flag-column")
    chosen = [column.position for column in roles.values()]
    rest = [column for column in frame.columns if column.position not in chosen]
    if len(frame.columns) == 1:
        return roles or {"value": rest[0]}

    has_bounds = "value" not in roles and {"lower", "upper"} <= {column.role for column in rest}
    for role in ["rank", "count", "removals", "limit"] + ["lower", "upper"] * has_bounds:
        if len(matches := [column for column in rest if column.role == role]) > 1 and role != "limit":
            raise frame.sheet.error(
                frame.header_line, f"{matches[0]} and {matches[1]} both look like the {role}; rename one"
            )
        if len(matches) == 1:
            roles[role] = matches[0]
        rest = [column for column in rest if column.role != role]

    flags = [column for column in rest if looks_like_flags(column.cells, is_named=column.role == "flag")]
    if "value" not in roles and not has_bounds:
        numeric = [column for column in rest if column.is_numeric]
        unflagged = [column for column in numeric if column not in flags] or numeric
        roles["value"] = _value_column(frame, unflagged)
        flags = [column for column in flags if column != roles["value"]]
    if flags and flag_column is None:
        named = [column for column in flags if column.role == "flag"] or flags
        if len(named) > 1:
            raise frame.sheet.error(
                frame.header_line,
                f"{named[0]} and {named[1]} both look like censoring flags; choose with --flag-column",
            )
        roles["flag"] = named[0]
    return roles


def _value_column(frame: Frame, numeric: list[Column]) -> Column:
    measured = [column for column in numeric if not _is_numbering(column, frame)] or numeric
    if len(measured) == 1:
        return measured[0]
    if not measured:
        first = shortened(", ".join(column.cells[0] for column in frame.columns))
        raise frame.sheet.error(
            frame.lines[0], f"no column holds numbers, as in {first}; check --delimiter or name one with --column"
        )
    cure = "choose one with --column" + ("" if frame.header_line else ", or pool them with --column all")
    raise frame.sheet.error(
        frame.header_line or frame.lines[0], f"several columns hold numbers ({', '.join(map(str, measured))}); {cure}"
    )


def _is_numbering(column: Column, frame: Frame) -> bool:
    """Named as a label, with a different whole number in every row."""
    is_named = frame.header_line is not None and column.role == "label"
    return is_named and all(map(str.isdigit, column.cells)) and len(set(column.cells)) == len(column.cells)
