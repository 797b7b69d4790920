"""Decimal enclosures and their correct rounding.

An *enclosure* is a decimal number with a proven bound on its error. It needs only Python's integers, so stored
values can be rounded without Arb.
"""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from tablegen.core.arithmetic.arrays import Array, objects

# An enclosure that cannot be rounded is called a tie if its error is so many times smaller than the last decimal
# asked for. A wider one is more likely to have lost digits. This decides only which advice the user is given.
NARROW = 10**12


class Undecided(ArithmeticError):
    """An enclosure is too wide to round."""


class Tie(Undecided):
    """An enclosure is narrow, but it contains the point halfway between two roundings."""


@dataclass(frozen=True)
class Enclosure:
    """An array of real numbers, each within `error` of `units`, both in units of 10**-places.

    `units` holds Python integers and `error` whole float64 numbers. An error of zero marks an exact value.
    """

    units: Array
    error: Array
    places: int

    @classmethod
    def from_digits(cls, digits: Array, error: Array, places: int) -> "Enclosure":
        """Return the enclosure whose midpoints are these ASCII decimals. This is the inverse of `digits`."""
        units = objects(int(text.replace(b".", b"")) for text in digits.ravel().tolist())
        return cls(units.reshape(digits.shape), error, places)

    def __getitem__(self, index: Any) -> "Enclosure":
        return Enclosure(self.units[index], self.error[index], self.places)

    def __mul__(self, signs: Array) -> "Enclosure":
        """Multiply by an array of 1 and -1."""
        return Enclosure(self.units * signs.astype(object), self.error, self.places)

    def floats(self) -> Array:
        """Return the midpoints in float64."""
        return np.array(self.units / 10**self.places, dtype=float)

    def digits(self) -> Array:
        """Return the midpoints as ASCII decimals."""
        return np.array(fixed_point(self.units.ravel().tolist(), self.places), dtype="S").reshape(self.units.shape)

    def rounded(self, decimals: int) -> Array:
        """Return the values as correctly rounded `Decimal`s. An exact value at a tie goes to the even digit.

        Raise `Undecided` unless all of each value's interval rounds to the same figure.
        """
        step, padding = 10 ** max(self.places - decimals, 0), 10 ** max(decimals - self.places, 0)
        cells = zip(self.units.ravel().tolist(), self.error.ravel().tolist(), strict=True)
        values = (Decimal(f"{_round(units, int(error), step) * padding}e-{decimals}") for units, error in cells)
        return objects(values).reshape(self.units.shape)


def _round(units: int, error: int, step: int) -> int:
    """Return the whole number nearest to (units +- error) / step, or raise `Undecided` if there are several."""
    # Doubling keeps half a step whole. `excess` is twice the distance from the rounding boundary below.
    nearest, excess = divmod(2 * units + step, 2 * step)
    if not error:
        return nearest - 1 if excess == 0 and nearest % 2 else nearest
    if not 2 * error < excess < 2 * (step - error):
        raise Tie if error * NARROW < step else Undecided
    return nearest


def fixed_point(units: Iterable[int], places: int) -> list[str]:
    """Return each number of units of 10**-places as a decimal, with at least one digit before the point."""
    width, signed_width = places + 1, places + 2
    texts = [str(value).zfill(signed_width if value < 0 else width) for value in units]
    return [f"{text[:-places]}.{text[-places:]}" for text in texts]
