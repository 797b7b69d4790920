"""At how many decimals a printed number is judged. One that is shorter than its neighbours has dropped its zeros."""

from collections.abc import Sequence
from decimal import Decimal

from tablegen.auditing.cells import Cell

NEIGHBOURS = 4  # on either side
MOST_DROPPED = 3  # zeros; a figure that is shorter still came from another source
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


def from_floats(cells: Sequence[Cell]) -> set[int]:
    """The cells whose last digits may be those of the nearest float64, and not of the true value."""
    digits = [len(cell.value.as_tuple().digits) for cell in cells]
    columns = (column for column in _columns(cells) if max(digits[k] for k in column) in FLOAT_DIGITS)
    return {k for column in columns for k in column if digits[k] > 12}


def _columns(cells: Sequence[Cell]) -> list[list[int]]:
    columns: dict[str, list[int]] = {}
    for k, cell in enumerate(cells):
        columns.setdefault(cell.place["quantity"], []).append(k)
    return [*columns.values()]
