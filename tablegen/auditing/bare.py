"""Values with nothing beside them, as source code holds them: in the order of the sizes, and then of the ranks."""

import re
from collections.abc import Iterator
from itertools import islice, product

from tablegen.auditing.cells import Cell, Place, Reader
from tablegen.auditing.headings import PLACES, quantity_named, stub_named
from tablegen.auditing.lines import is_figure
from tablegen.datafiles.sheets.cells import MISSING, Row


def bare_cells(reader: Reader, lines: list[Row]) -> list[Cell] | None:
    """None if the file says more than that."""
    if PLACES[reader.table][-1] not in ("n", "i", "j"):
        return None
    values: list[tuple[int, str]] = []
    fixed: Place = {}
    for line, cells in lines:
        filled = [text for cell in cells if (text := re.sub(r"^.*[(\[{] *|[)\]};, ]+$", "", cell))]
        named = [cell for cell in cells if quantity_named(reader.table, cell)]
        if len(named) > 1 or (filled and stub_named(filled[0]) and "=" not in filled):
            return None
        has_fraction = any(is_figure(cell) and not cell.isdecimal() for cell in filled)
        if not (values or has_fraction or all(is_figure(cell) or MISSING.fullmatch(cell) for cell in filled)):
            fixed |= {"quantity": named[0]} if named else {}  # a title or a heading
            continue
        if any(cell.isdecimal() and int(cell) > 1 for cell in filled):
            return None
        values += [(line, cell) for cell in filled]
    while values and not (is_figure(values[0][1]) or MISSING.fullmatch(values[0][1])):
        del values[0]  # the name that source code gives the list

    orders = [[*islice(_places(reader, order), len(values) + 1)] for order in range(3)]
    while values and MISSING.fullmatch(values[0][1]) and len(values) not in map(len, orders):
        del values[0]  # it holds the place of a size below those listed
    if (places := next((order for order in orders if len(order) == len(values)), None)) is None:
        raise reader.sheet.error(None, f"its {len(values)} values do not match the sample sizes of --n; correct --n")
    rows = (reader.row(line, [cell], [place], fixed, {}) for (line, cell), place in zip(values, places, strict=True))
    return [cell for row in rows for cell in row]


def _places(reader: Reader, order: int) -> Iterator[Place]:
    """Ranks run to n, to the median or to just short of it. A matrix is square, a triangle, or its distinct cells."""
    keys = PLACES[reader.table]
    for n in reader.sizes:
        last = (n, (n + 1) // 2, n // 2)[order] if len(keys) == 2 else n
        for ranks in product(range(1, last + 1), repeat=len(keys) - 1):
            if len(ranks) < 2 or order == 0 or (ranks[0] <= ranks[1] and (order == 1 or sum(ranks) <= n + 1)):
                yield dict(zip(keys, map(str, (n, *ranks)), strict=True))
