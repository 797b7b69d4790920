"""Proven decimal enclosures, and their correct rounding."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

import numpy as np

from tablegen.core.arithmetic.arrays import Array, objects

NARROW = 10**12  # times less than the last decimal


class Undecided(ArithmeticError):
    """An enclosure is too wide to round."""


class Tie(Undecided):
    """A narrow enclosure straddles a rounding boundary."""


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
        units = objects(int(text.replace(b".", b"")) for text in digits.ravel().tolist())
        return cls(units.reshape(digits.shape), error, places)

    def __getitem__(self, index: Any) -> "Enclosure":
        return Enclosure(self.units[index], self.error[index], self.places)

    def __mul__(self, signs: Array) -> "Enclosure":
        """Multiply by an array of 1 and -1."""
        return Enclosure(self.units * signs.astype(object), self.error, self.places)

    def floats(self) -> Array:
        return np.array(self.units / 10**self.places, dtype=float)

    def digits(self) -> Array:
        """The midpoints as ASCII decimals."""
        return np.array(fixed_point(self.units.ravel().tolist(), self.places), dtype="S").reshape(self.units.shape)

    def rounded(self, decimals: int) -> Array:
        """Decimals to which the whole of each enclosure rounds. Exact ties go to the even digit."""
        step, padding = 10 ** max(self.places - decimals, 0), 10 ** max(decimals - self.places, 0)
        cells = zip(self.units.ravel().tolist(), self.error.ravel().tolist(), strict=True)
        values = (Decimal(f"{_round(units, int(error), step) * padding}e-{decimals}") for units, error in cells)
        return objects(values).reshape(self.units.shape)


def _round(units: int, error: int, step: int) -> int:
    nearest, excess = divmod(2 * units + step, 2 * step)
    if not error:
        return nearest - 1 if excess == 0 and nearest % 2 else nearest
    if not 2 * error < excess < 2 * (step - error):
        raise Tie if error * NARROW < step else Undecided
    return nearest


def fixed_point(units: Iterable[int], places: int) -> list[str]:
    texts = [str(value).zfill(places + 1 + (value < 0)) for value in units]
    return [f"{text[:-places]}.{text[-places:]}" for text in texts]
