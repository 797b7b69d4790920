"""Finds the header among a sheet's first rows, without ever passing over a row of data.

The rows are read from the top until the data begin. Each row of words on the way is a *candidate*, and one of those is
chosen. The rows above it are the *title*, which may hold numbers too, as in "Units,20". Each row is a pair of its line
number and its cells; blank lines are not among the rows, and show only as gaps in the numbers.
"""

import re

from tablegen.datafiles.sheets.cells import MISSING, Row, is_value, marks_that_fit
from tablegen.datafiles.sheets.vocabulary import fold_name, matches_vocabulary, role_of

ROWS_UNDER_HEADING = 5  # that must hold values to show that a word is a heading; more may meet a gap or a footnote

_BRACKETED = re.compile(r"[(\[][^\d<>.]\D*[)\]]")  # a unit of measure, as in "(hours)"
_RDB_FORMAT = re.compile(r"\d+[sdn]", re.IGNORECASE)  # USGS files define each column under its heading, as in 12s
# A value gone wrong, such as "<x", "1.2.3", "12o" or "#DIV/0!".
_MISTYPED = re.compile(r"[<>]|\W{0,2}\d*[.,]\d|\W{0,2}\d[\d.,]*\S{0,2}$|#[A-Z/0]+[!?]")
_YEAR = re.compile(r"(19|20)\d\d")


def find_header(rows: list[Row], wanted: str | None) -> int:
    """Return the index of the header among the rows, or -1 if there is none. `wanted` is a name that it should have."""
    candidates: list[int] = []
    for index, (_, cells) in enumerate(rows):
        is_under_header = any(_width(rows[k]) >= _width(rows[index]) for k in candidates)
        if not _data_positions(cells) or (not is_under_header and _is_worded_header(rows, index)):
            if any(map(_MISTYPED.match, cells)) and not is_units(cells):
                break  # the data begin with a mistyped value, which must be reported
            candidates.append(index)
        elif is_under_header and not _is_unlike_data(rows, index):
            break
        elif _has_numeric_headings(cells, rows[index + 1 :]):
            return index
        elif _is_title(rows, index):
            candidates = []
        else:
            break
    return _choose_header(rows, candidates, wanted)


def _choose_header(rows: list[Row], candidates: list[int], wanted: str | None) -> int:
    """Return the index of the header among the candidates, or -1 if there are none.

    It is the last that has the wanted name. Failing that, it is one of the widest: the last that has a known heading,
    or else the last that cannot be data.
    """
    named = [k for k in candidates if wanted and fold_name(wanted) in map(fold_name, rows[k][1])]
    if named:
        return named[-1]
    if not candidates:
        return -1
    if len(candidates) > 1 and is_units(rows[candidates[-1]][1]):
        candidates = candidates[:-1]
    greatest_width = max(_width(rows[k]) for k in candidates)
    widest = [k for k in candidates if _width(rows[k]) == greatest_width]
    known = [k for k in widest if _has_known_heading(rows[k][1])]
    if known:
        return known[-1]
    while len(widest) > 1 and _may_be_data(rows, widest[-1], widest[-2]):
        widest.pop()
    return widest[-1]


def _has_known_heading(cells: list[str]) -> bool:
    """Return whether a cell is a heading such as "result". Those of flags and labels, such as ND, could be data."""
    return any(role_of(cell) not in (None, "flag", "label") for cell in cells)


def is_units(cells: list[str]) -> bool:
    """Return whether the cells are a second line of headings, such as "(hours)" or "mg/L"."""
    units = [cell for cell in cells if cell.strip("-")]
    if len(units) > 1 and all(map(_RDB_FORMAT.fullmatch, units)):
        return True
    if not units:
        return sum(map(bool, cells)) > 1  # dashes for "none"
    known = all(_BRACKETED.fullmatch(cell) or matches_vocabulary("units", "measure", cell) for cell in units)
    return known and not _data_positions([cell.strip("()[]") for cell in units])


def _is_worded_header(rows: list[Row], index: int) -> bool:
    """Return whether a row is a header, although some of its words could be values, as ND, BLQ and Na could.

    It is if it has no number, and has either a known heading or a word with only values under it.
    """
    cells, below = rows[index][1], [row for _, row in rows[index + 1 : index + 1 + ROWS_UNDER_HEADING]]
    positions = _data_positions(cells)
    if any(marks_that_fit(cells[k]) for k in positions):
        return False
    words = (k for k, cell in enumerate(cells) if k not in positions and re.match(r"[^\W\d]", cell))
    is_over_numbers = any(below and all(k < len(row) and is_value(row[k]) for row in below) for k in words)
    return is_over_numbers or (len(cells) > 1 and _has_known_heading(cells))


def _width(row: Row) -> int:
    """Return the number of cells in a row that are not empty."""
    return sum(map(bool, row[1]))


def _data_positions(cells: list[str]) -> list[int]:
    """Return the indices of the cells that look like data: values, and signs for a missing one, such as NA."""
    return [k for k, cell in enumerate(cells) if is_value(cell) or (cell.strip("-*") and MISSING.fullmatch(cell))]


def _has_numeric_headings(cells: list[str], below: list[Row]) -> bool:
    """Return whether the cells are years over smaller numbers, as in "Well,2023", or head an unnamed pandas Series."""
    years = _data_positions(cells)
    under = [cell for _, row in below for k, cell in enumerate(row) if k in years]
    is_years = years[0] > 0 and all(_YEAR.fullmatch(cells[k]) for k in years)
    return cells == ["", "0"] or (is_years and bool(under) and not any(re.match(r"\W*\d{3}", cell) for cell in under))


def _next_header(rows: list[Row], index: int) -> int | None:
    """Return the index of the first later row of words that has data under it, or None."""
    later = range(index + 1, len(rows) - 1)
    return next((k for k in later if not _data_positions(rows[k][1]) and _data_positions(rows[k + 1][1])), None)


def _is_unlike_data(rows: list[Row], index: int) -> bool:
    """Return whether a row starts with a word, as "Units,20" does, and differs from the data under a later header."""
    header, positions = _next_header(rows, index), _data_positions(rows[index][1])
    if header is None or positions[0] == 0:
        return False
    data = rows[header + 1][1]
    return positions != _data_positions(data) or len(rows[index][1]) != len(data)


def _is_title(rows: list[Row], index: int) -> bool:
    """Return whether a row with a number is part of the title: unlike the data, or parted from them by a blank line."""
    header = _next_header(rows, index)
    is_apart = header is not None and any(rows[k + 1][0] > rows[k][0] + 1 for k in range(index, header))
    return _is_unlike_data(rows, index) or (is_apart and _data_positions(rows[index][1])[0] > 0)


def _may_be_data(rows: list[Row], index: int, earlier: int) -> bool:
    """Return whether a row of words, straight under another candidate, may be data with an unknown censoring mark."""
    if rows[index][0] > rows[earlier][0] + 1:
        return False
    is_terse = all(len(re.sub(r"\(.*\)", "", cell).split()) <= 1 for cell in rows[earlier][1])
    # Two cells have one shape if only their numbers differ, as in "Well 1" and "Well 2", or both are single capitals.
    shapes = ([re.sub(r"\d+|^[A-Z]$", "#", cell) for cell in cells] for _, cells in rows[index : index + 2])
    return is_terse or any(len(set(pair)) == 1 and pair[0] for pair in zip(*shapes, strict=False))
