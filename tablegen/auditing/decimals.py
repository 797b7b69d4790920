"""At how many decimals a printed number is judged and corrected. Its neighbours tell what its own zeros cannot.

A number that is shorter than its neighbours has dropped its zeros: 2.97 among three decimals is 2.970. A number whose
neighbours all end in zeros as it does is padded: 1.1280 among 1.6930 and 2.0590 is 1.128.
"""

import math
from collections.abc import Collection, Iterator, Sequence
from decimal import Decimal
from itertools import chain
from statistics import median_high

NEIGHBOURS = 3  # on each side; so many all end in zero once in a thousand times
FURTHEST = 12  # cells along a line, in which to look for them
LEAST_ON_A_SIDE = 2  # neighbours, for a side to show that the table grows shorter there; one may have dropped a zero
LEAST_FOR_PADDING = 3  # neighbours on one side that must end in zeros
MOST_DROPPED = 3  # zeros; a number that is shorter still came from another source
RAW_ERROR = 2e-14  # of a program's unrounded output, after a few operations in float64
FLOAT_DIGITS = (16, 17)  # a list whose longest numbers have so many was printed from float64


def written_decimals(value: Decimal) -> int:
    return max(0, -int(value.as_tuple().exponent))


def _evident_decimals(value: Decimal) -> int:
    """Return the decimals up to the last digit that is not zero."""
    return len(f"{value:f}".partition(".")[2].rstrip("0"))


class Precision:
    """The precision of each number of a table. `lines` lists the rows and the columns, as indices of the values."""

    def __init__(self, values: Sequence[Decimal], lines: Sequence[Sequence[int]]) -> None:
        self._values, self._lines = values, lines
        self._evident = [_evident_decimals(value) for value in values]
        self._magnitudes = [value.adjusted() for value in values]
        self._places: list[list[tuple[Sequence[int], int]]] = [[] for _ in values]
        for line in lines:
            for position, k in enumerate(line):
                self._places[k].append((line, position))

    def intended_decimals(self, k: int) -> int:
        """Return the decimals at which a number is judged."""
        value, written = self._values[k], written_decimals(self._values[k])
        sides = self._decimals_by_side(k, value)
        # No side may be shorter throughout. The median counts too, since one longer neighbour may be a typo.
        shortest = _least(sides, LEAST_ON_A_SIDE) or _least(sides, 1) or 0
        usual = min(shortest, median_high([*chain(*sides)] or [0]))
        if usual > written:
            return usual if usual - written <= MOST_DROPPED or written < 2 else written
        unpadded = _least(sides, LEAST_FOR_PADDING) or _least([[*chain(*sides)]], LEAST_FOR_PADDING)
        return written if unpadded is None else min(written, max(unpadded, self._evident[k]))

    def doubtful_cells(self, estimates: Sequence[float]) -> set[int]:
        """Return the short numbers that are right as they stand, but real errors if they have dropped zeros.

        That cannot be told in a grid that never writes a last zero, where both their row and their column go further.
        """
        if any(written_decimals(value) > evident for value, evident in zip(self._values, self._evident, strict=True)):
            return set()
        doubtful = set()
        longest = max(self._evident, default=0)
        for k, (value, places) in enumerate(zip(self._values, self._places, strict=True)):
            if value and len(places) > 1 and self._evident[k] < longest:
                alike = ([j for j in line if self._magnitudes[j] == self._magnitudes[k]] for line, _ in places)
                decimals = min(max(self._evident[j] for j in line) for line in alike)
                if decimals > self.intended_decimals(k) and abs(float(value) - estimates[k]) > 1.5 * 10.0**-decimals:
                    doubtful.add(k)
        return doubtful

    def corrected_decimals(self, k: int, right: Decimal, wrong: Collection[int]) -> int:
        """Return the decimals of the correction of a real error: those of its right neighbours."""
        own = self.intended_decimals(k)
        sides = [max(side) for side in self._decimals_by_side(k, right, wrong)]
        if not sides:
            return own
        if right.adjusted() != self._magnitudes[k]:
            return max(sides)
        most = max(self._evident[j] for side in self._sides(k) for j in side if j not in wrong)
        return min(max(own, min(sides)), most)

    def float_errors(self) -> dict[int, float]:
        """Return what float64 excuses. At fixed decimals that is its last bit, and in raw output the last few."""
        digits = [len(value.as_tuple().digits) for value in self._values]
        excused: dict[int, float] = {}
        for line in self._lines:
            if max((digits[k] for k in line), default=0) in FLOAT_DIGITS:
                long = {k: abs(float(self._values[k])) for k in line if digits[k] > 12}
                is_raw = len({written_decimals(self._values[k]) for k in long}) > 1
                for k, size in long.items():
                    excused[k] = max(excused.get(k, 0), RAW_ERROR * max(size, 1) if is_raw else math.ulp(size))
        return excused

    def _decimals_by_side(self, k: int, value: Decimal, wrong: Collection[int] = ()) -> list[list[int]]:
        """Return, for each side of a number, the decimals that each neighbour there would give a value.

        A table keeps either its decimals or its significant digits. Neighbours of the value's own size settle which.
        """
        sides, magnitude = [[*self._distinct(k, side, wrong)] for side in self._sides(k)], value.adjusted()
        alike = [[j for j in side if self._magnitudes[j] == magnitude or not value][:NEIGHBOURS] for side in sides]
        if sum(map(len, alike)) > 1:
            return [[self._evident[j] for j in side] for side in alike if side]
        nearest = (side[:NEIGHBOURS] for side in sides)
        fewer = [[self._evident[j] - max(magnitude - self._magnitudes[j], 0) for j in side] for side in nearest]
        return [[max(decimals, 0) for decimals in side] for side in fewer if side]

    def _sides(self, k: int) -> Iterator[Sequence[int]]:
        for line, position in self._places[k]:
            yield line[max(position - FURTHEST, 0) : position][::-1]
            yield line[position + 1 : position + 1 + FURTHEST]

    def _distinct(self, k: int, side: Sequence[int], wrong: Collection[int]) -> Iterator[int]:
        """Yield the neighbours that bring news. A slow column may print 0.010 many times over."""
        seen = {self._values[k], Decimal(0)}
        for j in side:
            if self._values[j] not in seen and j not in wrong:
                seen.add(self._values[j])
                yield j


def _least(sides: list[list[int]], fewest: int) -> int | None:
    """Return the decimals of the least precise side that has so many neighbours."""
    return min((max(side) for side in sides if len(side) >= fewest), default=None)
