"""At how many decimals a printed number is judged. One that is shorter than its neighbours has dropped its zeros."""

import math
from collections.abc import Sequence
from decimal import Decimal

from tablegen.auditing.cells import Cell

NEIGHBOURS = 4  # on either side
MOST_DROPPED = 3  # zeros; a figure that is shorter still came from another source
RAW_ERROR = 2e-14
FLOAT_DIGITS = (16, 17)  # a list whose longest have so many was printed from float64


def shown(value: Decimal) -> int:
    return max(0, -int(value.as_tuple().exponent))


def meant(cells: Sequence[Cell]) -> list[int]:
    """Neighbours are those of the same quantity. They keep either their decimals or their significant digits."""
    found = [shown(cell.value) for cell in cells]
    for column in _columns(cells):
        figures = [k for k in column if cells[k].value]
        counts = [(found[k], found[k] + cells[k].value.adjusted()) for k in figures]
        passed = 0
        for k in column:
            value, before = cells[k].value, counts[max(0, passed - NEIGHBOURS) : passed]
            passed += bool(value)
            sides = [side for side in (before, counts[passed : passed + NEIGHBOURS]) if side]
            usual = min((max(decimals for decimals, _ in side) for side in sides), default=0)
            if value and sides:
                usual = min(usual, *(max(digits for _, digits in side) - value.adjusted() for side in sides))
            if usual > found[k] and (usual - found[k] <= MOST_DROPPED or found[k] < 2):
                found[k] = usual
    return found


def float_errors(cells: Sequence[Cell]) -> dict[int, float]:
    """What float64 excuses. At fixed decimals that is its last bit; in a program's raw output, the last few."""
    digits = [len(cell.value.as_tuple().digits) for cell in cells]
    found: dict[int, float] = {}
    for column in _columns(cells):
        if max(digits[k] for k in column) in FLOAT_DIGITS:
            long = {k: abs(float(cells[k].value)) for k in column if digits[k] > 12}
            is_raw = len({shown(cells[k].value) for k in long}) > 1
            found |= {k: RAW_ERROR * max(x, 1) if is_raw else math.ulp(x) for k, x in long.items()}
    return found


def _columns(cells: Sequence[Cell]) -> list[list[int]]:
    columns: dict[str, list[int]] = {}
    for k, cell in enumerate(cells):
        columns.setdefault(cell.place["quantity"], []).append(k)
    return [*columns.values()]
