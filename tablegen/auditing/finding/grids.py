"""The numerals of one arrangement, as arrays of rows and columns."""

from typing import NamedTuple

import numpy as np

from tablegen.auditing.finding.arrangements import EMPTY
from tablegen.auditing.finding.extents import Passage
from tablegen.core.arithmetic.arrays import Array


class NumeralGrid(NamedTuple):
    """Arrays of one shape. Whatever is done to rows is done to columns by way of `transposed`."""

    numerals: Array  # indices into the passage, or `EMPTY`
    values: Array  # NaN where there is no number
    units: Array  # of the last digit
    is_figure: Array  # it has a fraction, or is garbled
    is_level: Array
    is_operand: Array
    pieces: Array  # of the passage

    @classmethod
    def of(cls, passage: Passage, numerals: Array) -> "NumeralGrid":
        """Return the grid in which a passage's numerals stand at these places."""

        def spread(each: Array, empty: object) -> Array:
            return np.where(numerals == EMPTY, empty, each[numerals])  # type: ignore[call-overload, no-any-return]

        return cls(
            numerals,
            spread(passage.values, np.nan),
            spread(passage.units, 1.0),
            spread(passage.is_figure | passage.is_garbled, False),
            spread(passage.is_level, False),
            spread(passage.is_operand, False),
            spread(passage.pieces, EMPTY),
        )

    def transposed(self) -> "NumeralGrid":
        return NumeralGrid(*(array.T for array in self))

    def rows(self, chosen: Array) -> "NumeralGrid":
        """Return the rows that a mask or a list of indices chooses."""
        return NumeralGrid(*(array[chosen] for array in self))

    def columns(self, chosen: Array) -> "NumeralGrid":
        """Return the columns that a mask or a list of indices chooses."""
        return NumeralGrid(*(array[:, chosen] for array in self))
