"""How a file is written: whether it has a header, which decimal mark it uses, and what begins a comment."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import chain

from tablegen.datafiles.readings.doubts import Doubt, Step, decimal_step, setting_step, when
from tablegen.datafiles.readings.reading import IDLE, Reading
from tablegen.datafiles.sheets.cells import MISSING, Typed, decisive_mark, is_value, marks_that_fit
from tablegen.datafiles.sheets.columns import SAMPLED_CELLS, Frame, make_frame

GROUPS_OF_THREE = r"\d{3}(,\d{3})*|\d{1,3}( \d{3})*"  # as 120,450 or 1 250
TWO_WHOLE_NUMBERS = r"-?[1-9]\d*,(0|[1-9]\d*)|0,\d"  # as 12,5; but 12,05 can only be a decimal
ROLES_WITHOUT_NUMBERS = (*IDLE, "flag", "analyte", "unit", "limit unit")


def ask_about_plain_list(frame: Frame, reading: Reading) -> None:
    """Raise the doubts about a single column of numbers that a header would have settled."""
    if len(frame.columns) > 1:
        return
    if frame.sheet.delimiter == "" and reading.delimiter is None and reading.decimal is None:
        _ask_about_separators(frame)
    first, *rest = frame.columns[0].cells
    is_like_pandas = rest and "0" not in rest and (frame.sheet.delimiter is None or all("." in cell for cell in rest))
    if reading.header_line is None and first == "0" and is_like_pandas:
        answers = (
            when("it is the heading", setting_step("header_line", 1)),
            when("it is a value", setting_step("header_line", 0)),
        )
        raise Doubt(frame, None, "0 may be a value, or the heading that pandas writes", *answers)


def _ask_about_separators(frame: Frame) -> None:
    """Raise a doubt if every line may be one number or several."""
    cells = frame.columns[0].cells
    first = cells[0]
    if all(re.fullmatch(GROUPS_OF_THREE, cell) for cell in cells) and not first.isdecimal():
        block = setting_step("delimiter", "," if "," in first else "space"), Step("column", "all", ("block",), True)
        answers = when("it is one", decimal_step(".")), when("they are several", *block)
        raise Doubt(frame, None, f"{first!r} may be one number or several", *answers)
    if all(re.fullmatch(TWO_WHOLE_NUMBERS, cell) for cell in cells):
        answers = when("it marks decimals", decimal_step(",")), when("it marks thousands", decimal_step("."))
        parting = when("it parts two columns", setting_step("delimiter", ","))
        raise Doubt(frame, None, f"the comma in {first!r} has several readings", *answers, parting)


def stack_cells(frame: Frame) -> Frame:
    """Return all the cells of a block as one column, row after row, without the blanks that end a row."""
    rows = []
    for line, row in frame.sheet.rows:
        length = max((k + 1 for k, cell in enumerate(row) if cell), default=1)
        rows += [(line, [cell]) for cell in row[:length]]
    return make_frame(replace(frame.sheet, rows=rows), None, 0)


def comment_marks(frame: Frame, marks: Sequence[str]) -> list[str]:
    """Return those of a format's marks that begin a comment in this file.

    A letter does so only where the other rows begin with numbers: C01 may name a subject.
    """
    others = [cell for cell in frame.columns[0].distinct if not cell.startswith(tuple(marks))]
    are_numbers = others and all(is_value(cell) or MISSING.fullmatch(cell) for cell in others)
    return [mark for mark in marks if are_numbers or not mark.isalpha()]


def decimal_mark(frame: Frame, reading: Reading) -> str | None:
    """Return the decimal mark, or None if no number has one. Raise a doubt if it may mark thousands."""
    used = [frame[name] for name, purpose in reading.columns.items() if purpose not in ROLES_WITHOUT_NUMBERS]
    # Searching one text for each column is faster than searching each cell.
    texts = {column: "\n".join(("", *column.cells, "")) for column in used}
    text = "".join(texts[column] for column in used if column.role not in ("rank", "count"))
    has_hundreds = re.search(r"\n\d{3}\n", text)
    if frame.sheet.delimiter != ";" and not has_hundreds and not any("," in each for each in texts.values()):
        return "." if "." in text and frame.sheet.delimiter is not None else None
    mark = decisive_mark(chain(*(c.cells for c in used), *(c.cells[:SAMPLED_CELLS] for c in frame.columns)))
    if mark:
        return mark

    # Every number with a separator is like 1,234 or 1.234, which either convention can read.
    doubtful = [
        (row, cell)
        for column in used
        for row, cell in enumerate(column.cells)
        if ("," in cell or "." in cell) and not isinstance(cell, Typed) and marks_that_fit(cell)
    ]
    separators = {"," if "," in cell else "." for _, cell in doubtful}
    # Beside 987, 1.234 may well be 1234; but 128.887 is hardly 128887.
    is_decimal = not has_hundreds or re.search(r"\d{3}[.,]", text) or not doubtful
    if is_decimal and (separators <= {"."} or (separators == {","} and frame.sheet.delimiter == ";")):
        return min(separators, default=None)
    row, cell = doubtful[0]
    own, other = (",", ".") if "," in cell else (".", ",")
    answers = when("it marks thousands", decimal_step(other)), when("it marks decimals", decimal_step(own))
    raise Doubt(frame, row, f"the separator in {cell!r} may mark decimals or thousands", *answers)
