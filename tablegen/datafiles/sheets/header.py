"""Finding the header among a sheet's first rows, without ever passing over a row of data."""

import re

from tablegen.datafiles.sheets.cells import MISSING, Row, is_value, marks_that_fit
from tablegen.datafiles.sheets.vocabulary import folded, role_of, says

_BRACKETED = re.compile(r"[(\[][^\d<>.]\D*[)\]]")
_RDB_FORMAT = re.compile(r"\d+[sdn]", re.IGNORECASE)  # USGS files define each column under its heading, as in 12s
_MISTYPED = re.compile(r"[<>]|\W{0,2}\d*[.,]\d|\W{0,2}\d[\d.,]*\S{0,2}$|#[A-Z/0]+[!?]")
_YEAR = re.compile(r"(19|20)\d\d")


def find_header(rows: list[Row], wanted: str | None) -> int:
    """Its index, or -1 if there is none. `wanted` is a name that it should have."""
    candidates: list[int] = []
    for index, (_, cells) in enumerate(rows):
        is_under_header = any(_width(rows[k]) >= _width(rows[index]) for k in candidates)
        if not _data_positions(cells) or (not is_under_header and _is_worded_header(rows, index)):
            if any(map(_MISTYPED.match, cells)) and not is_units(cells):
                break  # it must be reported
            candidates.append(index)
        elif is_under_header and not _is_unlike_data(rows, index):
            break
        elif _has_numeric_headings(cells, rows[index + 1 :]):
            return index
        elif _is_title(rows, index):
            candidates = []
        else:
            break
    if named := [index for index in candidates if wanted and folded(wanted) in map(folded, rows[index][1])]:
        return named[-1]
    if len(candidates) > 1 and is_units(rows[candidates[-1]][1]):
        candidates.pop()
    widest = [index for index in candidates if _width(rows[index]) == max(_width(rows[k]) for k in candidates)]
    if known := [k for k in widest if any(role_of(cell) not in (None, "label", "flag") for cell in rows[k][1])]:
        return known[-1]
    while len(widest) > 1 and _may_be_data(rows, widest[-1], widest[-2]):
        widest.pop()
    return widest[-1] if widest else -1


def is_units(cells: list[str]) -> bool:
    """A second line of headings, such as "(hours)" or "mg/L"."""
    units = [cell for cell in cells if cell.strip("-")]
    if len(units) > 1 and all(map(_RDB_FORMAT.fullmatch, units)):
        return True
    if not units:
        return sum(map(bool, cells)) > 1  # dashes for "none"
    known = all(_BRACKETED.fullmatch(cell) or says("units", "measure", cell) for cell in units)
    return known and not _data_positions([cell.strip("()[]") for cell in units])


def _is_worded_header(rows: list[Row], index: int) -> bool:
    """Headings such as ND, BLQ and Na could be values; but not beside a word that has only numbers under it."""
    cells, below = rows[index][1], [row for _, row in rows[index + 1 : index + 6]]
    positions = _data_positions(cells)
    if any(marks_that_fit(cells[k]) for k in positions):
        return False
    words = (k for k, cell in enumerate(cells) if k not in positions and re.match(r"[^\W\d]", cell))
    is_over_numbers = any(below and all(k < len(row) and is_value(row[k]) for row in below) for k in words)
    return is_over_numbers or (len(cells) > 1 and any(role_of(cell) not in (None, "flag", "label") for cell in cells))


def _width(row: Row) -> int:
    return sum(map(bool, row[1]))


def _data_positions(cells: list[str]) -> list[int]:
    return [k for k, cell in enumerate(cells) if is_value(cell) or (cell.strip("-*") and MISSING.fullmatch(cell))]


def _has_numeric_headings(cells: list[str], below: list[Row]) -> bool:
    """Years over other numbers, as in "Well,2023"; or the header of a pandas Series that has no name."""
    years = _data_positions(cells)
    under = [cell for _, row in below for k, cell in enumerate(row) if k in years]
    is_years = years[0] > 0 and all(_YEAR.fullmatch(cells[k]) for k in years)
    return cells == ["", "0"] or (is_years and bool(under) and not any(re.match(r"\W*\d{3}", cell) for cell in under))


def _next_header(rows: list[Row], index: int) -> int | None:
    """A later row of words with data under it."""
    later = range(index + 1, len(rows) - 1)
    return next((k for k in later if not _data_positions(rows[k][1]) and _data_positions(rows[k + 1][1])), None)


def _is_unlike_data(rows: list[Row], index: int) -> bool:
    """A row such as "Units,20": it starts with a word, and a header with other rows under it follows."""
    header, positions = _next_header(rows, index), _data_positions(rows[index][1])
    if header is None or positions[0] == 0:
        return False
    data = rows[header + 1][1]
    return positions != _data_positions(data) or len(rows[index][1]) != len(data)


def _is_title(rows: list[Row], index: int) -> bool:
    """Or it has the data's shape, but a blank line parts it from the header."""
    header = _next_header(rows, index)
    is_apart = header is not None and any(rows[k + 1][0] > rows[k][0] + 1 for k in range(index, header))
    return _is_unlike_data(rows, index) or (is_apart and _data_positions(rows[index][1])[0] > 0)


def _may_be_data(rows: list[Row], index: int, earlier: int) -> bool:
    """Whether a row of words, straight under another that could be the header, may be a unit with an unknown mark."""
    if rows[index][0] > rows[earlier][0] + 1:
        return False
    is_terse = all(len(re.sub(r"\(.*\)", "", cell).split()) <= 1 for cell in rows[earlier][1])
    shapes = ([re.sub(r"\d+|^[A-Z]$", "#", cell) for cell in cells] for _, cells in rows[index : index + 2])
    return is_terse or any(len(set(pair)) == 1 and pair[0] for pair in zip(*shapes, strict=False))
