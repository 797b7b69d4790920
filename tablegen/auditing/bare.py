"""Reading *bare* values: a list with no sizes or ranks beside it, as source code holds one.

The user gives the sizes with --n. The values run through the sizes, and within each size through the ranks. A list may
leave out what symmetry gives, and the number of its values shows how much it has left out.
"""

import re
from collections.abc import Iterator
from itertools import islice, product

from tablegen.auditing.cells import Cell, Place, Reader
from tablegen.auditing.headings import PLACES, quantity_named, stub_named
from tablegen.auditing.lines import is_figure, is_fraction
from tablegen.datafiles.sheets.cells import MISSING, Row

# Source code around a value: all up to an opening bracket, and closing brackets and separators at the end.
_CODE = re.compile(r"^.*[(\[{] *|[)\]};, ]+$")

# How much of each size a list holds, in the order in which these are tried:
#
#                      one rank, i                two ranks, i and j
#     "all"            1 to n                     the square matrix
#     "half"           up to the median           the triangle i <= j
#     "distinct"       short of the median        the part of that triangle with i + j <= n + 1
COVERAGES = ("all", "half", "distinct")

NumberedText = tuple[int, str]  # a line's number, and the text of one value on it


def bare_cells(reader: Reader, lines: list[Row]) -> list[Cell] | None:
    """Return the cells of a bare list, or None if the file is not one."""
    if PLACES[reader.table][-1] not in ("n", "i", "j"):
        return None
    collected = _collect_values(reader.table, lines)
    if collected is None:
        return None
    values, fixed = collected
    while values and not _is_value(values[0][1]):
        del values[0]  # the name that source code gives the list

    # One place more than there are values is enough to show that a coverage is too long.
    candidates = [[*islice(_list_places(reader, coverage), len(values) + 1)] for coverage in COVERAGES]
    while values and MISSING.fullmatch(values[0][1]) and len(values) not in map(len, candidates):
        del values[0]  # it holds the place of a size below those listed
    places = next((candidate for candidate in candidates if len(candidate) == len(values)), None)
    if places is None:
        raise reader.sheet.error(None, f"its {len(values)} values do not match the sample sizes of --n; correct --n")
    cells: list[Cell] = []
    for (line, text), place in zip(values, places, strict=True):
        cells += reader.read_row(line, [text], [place], fixed, {})
    return cells


def _collect_values(table: str, lines: list[Row]) -> tuple[list[NumberedText], Place] | None:
    """Return the values, and the quantity if a heading names it. Return None if the file has stubs or columns."""
    values: list[NumberedText] = []
    fixed: Place = {}
    for line, cells in lines:
        stripped = (_CODE.sub("", cell) for cell in cells)
        filled = [text for text in stripped if text]
        named = [cell for cell in cells if quantity_named(table, cell)]
        if len(named) > 1 or (filled and stub_named(filled[0]) and "=" not in filled):
            return None
        is_heading = not (values or any(map(is_fraction, filled)) or all(map(_is_value, filled)))
        if is_heading:
            if named:
                fixed["quantity"] = named[0]
            continue
        if any(text.isdecimal() and int(text) > 1 for text in filled):  # a size or a rank
            return None
        values += [(line, text) for text in filled]
    return values, fixed


def _is_value(text: str) -> bool:
    """Return whether the text is a number, or the mark of a missing one."""
    return is_figure(text) or bool(MISSING.fullmatch(text))


def _list_places(reader: Reader, coverage: str) -> Iterator[Place]:
    """Yield the places of a list with one of the `COVERAGES`, in order."""
    keys = PLACES[reader.table]
    for n in reader.sizes:
        for ranks in _list_ranks(n, len(keys) - 1, coverage):
            yield dict(zip(keys, map(str, (n, *ranks)), strict=True))


def _list_ranks(n: int, count: int, coverage: str) -> Iterator[tuple[int, ...]]:
    """Yield the ranks of each cell of one size, in a table whose cells have `count` ranks."""
    last = {"all": n, "half": (n + 1) // 2, "distinct": n // 2}[coverage] if count == 1 else n
    for ranks in product(range(1, last + 1), repeat=count):
        if count < 2 or coverage == "all" or (ranks[0] <= ranks[1] and (coverage == "half" or sum(ranks) <= n + 1)):
            yield ranks
