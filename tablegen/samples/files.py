"""A user's file as a sample. What is ambiguous is asked about, never guessed, and no row is dropped silently."""

import gc
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace
from typing import TypeVar

from tablegen.arguments import one_of, real_number, true_or_false, whole_number
from tablegen.files import PathLike
from tablegen.limits import MAX_UNITS
from tablegen.progress import busy
from tablegen.samples.cells import MISSING
from tablegen.samples.columns import Frame, make_frame
from tablegen.samples.flags import SIDES
from tablegen.samples.roles import Roles, assign_roles
from tablegen.samples.sample import Sample
from tablegen.samples.sheet import Sheet, read_sheet
from tablegen.samples.values import Reader, decimal_mark
from tablegen.scheme import format_numbers

T = TypeVar("T")


@contextmanager
def _collector_paused() -> Iterator[None]:
    """The rows form no cycles, and searching a million of them for some doubles the time."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@busy("reading")
@_collector_paused()
def read_sample(
    path: PathLike,
    *,
    column: str | None = None,
    roles: Mapping[str, str | None] | None = None,
    censored: str | None = None,
    side: str | None = None,
    limit: float | None = None,
    skip_empty: bool = False,
    decimal: str | None = None,
    delimiter: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    header_line: int | None = None,
) -> Sample:
    """Read CSV, TSV, a plain list or .xlsx; "-" is standard input. docs/files.md explains each option."""
    if side is not None:
        one_of("side", side, SIDES)
    if limit is not None:
        limit = real_number(limit, "--limit must be a finite number")
    if header_line is not None:
        header_line = whole_number("--header-line", header_line, 0, MAX_UNITS)
    skip_empty = true_or_false("skip_empty", skip_empty)
    given = {role: None if name is None else str(name) for role, name in (roles or {}).items()}
    if column is not None:
        given["value"] = str(column)
    if limit is not None:
        given.setdefault("limit", None)

    rows = read_sheet(path, encoding, delimiter, sheet)
    frame = make_frame(rows, given.get("value"), header_line)
    if frame.header_line is None:
        _question_plain_list(frame, is_split=delimiter is None and decimal is None, is_headed=header_line is None)
        if given.get("value") == "all" or (not any(given.values()) and len(frame.lines) == 1):
            cells = [(line, [cell]) for line, row in rows.rows for cell in _without_trailing_blanks(row)]
            frame, given = make_frame(Sheet(rows.name, cells, rows.delimiter), None, 0), {}
    found = assign_roles(frame, given, has_flags=censored is not None or side is not None)

    notes = _layout_notes(frame, found)
    if skip_empty:
        frame, found, skipped = _without_empty_rows(frame, found)
        notes += [f"Left out as empty: {_lines(skipped)}."] * bool(skipped)
    reader = Reader(frame, found, decimal_mark(frame, found, decimal))
    if reader.mark == ",":
        notes.append("The comma is the decimal mark.")
    censored = None if censored is None else str(censored)
    lower, upper = reader.values(censored, side, limit) if "value" in found else reader.bounds()
    return replace(reader.sample(lower, upper), notes=tuple(notes))


def _question_plain_list(frame: Frame, is_split: bool, is_headed: bool) -> None:
    """The doubts that a header would have settled. Each flag says whether that doubt is still open."""
    if len(frame.columns) > 1:
        return
    first, *rest = cells = frame.columns[0].cells
    if is_split and frame.sheet.delimiter == "":
        if all(re.fullmatch(r"\d{3}(,\d{3})*|\d{1,3}( \d{3})*", cell) for cell in cells) and len(first) > 3:
            raise frame.error(
                f"{first!r} may be one number or several; give --decimal point, or --delimiter with --column all"
            )
        if all(re.fullmatch(r"-?[1-9]\d*,(0|[1-9]\d*)|0,\d", cell) for cell in cells):
            raise frame.error(
                f"the comma in {first!r} may mark decimals or thousands, or part two columns; give --decimal comma, "
                "--decimal point or --delimiter ,"
            )
    if (
        is_headed
        and first == "0"
        and rest
        and "0" not in rest
        and (frame.sheet.delimiter is None or all("." in cell for cell in rest))
    ):
        raise frame.error(
            "0 may be a value, or the heading that pandas writes; give --header-line 0 or --header-line 1"
        )


def _without_trailing_blanks(cells: list[str]) -> list[str]:
    return cells[: max((k + 1 for k, cell in enumerate(cells) if cell), default=1)]


def _lines(numbers: list[int]) -> str:
    return f"line{'s' * (len(numbers) > 1)} {format_numbers(numbers)}"


def _layout_notes(frame: Frame, roles: Roles) -> list[str]:
    notes = []
    if frame.passed_over:
        notes.append(f"Taken as a title or as units, not as data: {_lines(frame.passed_over)}.")
    if frame.header_line or len(frame.columns) > 1:
        used = [column.position for column in roles.values()]
        unused = ", ".join(str(column) for column in frame.columns if column.position not in used)
        read = ", ".join(f"{column} as the {role}" for role, column in roles.items())
        notes.append(f"Columns read: {read}{f'; not used: {unused}' if unused else ''}.")
    return notes


def _without_empty_rows(frame: Frame, roles: Roles) -> tuple[Frame, Roles, list[int]]:
    measured = [roles[role].cells for role in ("value", "lower", "upper") if role in roles]
    is_empty = [all(map(MISSING.fullmatch, cells)) for cells in zip(*measured, strict=True)]

    def kept(items: Sequence[T]) -> list[T]:
        return [item for item, empty in zip(items, is_empty, strict=True) if not empty]

    skipped = [line for line, empty in zip(frame.lines, is_empty, strict=True) if empty]
    roles = {role: column._replace(cells=kept(column.cells)) for role, column in roles.items()}
    return replace(frame, lines=kept(frame.lines)), roles, skipped
