"""Finding the header among a sheet's first rows, without ever passing over a row of data."""

import re

from tablegen.samples.cells import MISSING, Row, is_value
from tablegen.samples.names import folded, role_of

_UNITS = re.compile(
    r"|[(\[][^\d<>.]\D*[)\]]|[mµμunk]?(g|mol|m|bq)/[a-z]{1,3}[23²³]?|%|pp[mbt]|hrs?|hours|days|cycles|[mck][mg]|mpa",
    re.IGNORECASE,
)
_MISTYPED = re.compile(r"[<>]|\W{0,2}\d*[.,]\d|\W{0,2}\d[\d.,]*\S{0,2}$|#[A-Z/0]+[!?]")
_YEAR = re.compile(r"(19|20)\d\d")


def find_header(rows: list[Row], wanted: str | None) -> int:
    """Its index, or -1 if there is none. `wanted` is a name that it should have."""
    candidates: list[int] = []
    for index, (_, cells) in enumerate(rows):
        if not _data_positions(cells):
            if any(map(_MISTYPED.match, cells)):
                break  # it must be reported
            candidates.append(index)
        elif any(_width(rows[k]) >= _width(rows[index]) for k in candidates) and not _is_unlike_data(rows, index):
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
    bare = [cell.strip("()[]") for cell in cells]
    return any(cells) and all(map(_UNITS.fullmatch, cells)) and not _data_positions(bare)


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
