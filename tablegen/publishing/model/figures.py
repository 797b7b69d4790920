"""The writing of numbers as the text of a table's cells, and the note that says whether they are certified."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain

from tablegen.core.arithmetic.arrays import Array
from tablegen.publishing.model.rows import BATCH, Rows
from tablegen.publishing.model.table import Column, Phrase, TableModel
from tablegen.version import __version__

UNCERTIFIED = "Not certified: computed in float64, because the store lacks a sample size."


@dataclass(frozen=True)
class NumberFormatter:
    """The decimals to which a table's numbers are looked up, and those to which they are written."""

    decimals: int | None  # to ask of the look-ups; None asks for float64, which is not certified
    shown: int | None  # to write of a float64; None writes as many as are needed to read it back exactly

    def __call__(self, value: Decimal | float | None) -> str:
        """Return the text of one number, with no exponent. A `Decimal` is rounded already, and keeps its digits."""
        if value is None:
            return ""
        if isinstance(value, Decimal):
            return f"{value:f}"
        if self.shown is not None:
            return f"{value:z.{self.shown}f}"
        text = repr(float(value) + 0.0)  # the sum turns -0.0 into 0.0
        return f"{Decimal(text):f}" if "e" in text else text

    def each(self, values: Array) -> Iterator[str]:
        """Return the text of each number of an array. A long array is converted a batch at a time."""
        parts = (values[start : start + BATCH].tolist() for start in range(0, len(values), BATCH))
        numbers = chain.from_iterable(parts)
        if self.shown is not None and values.dtype == float:
            return map(f"{{:z.{self.shown}f}}".format, numbers)  # the same text as from `__call__`, but sooner
        return map(self, numbers)

    def table(
        self,
        name: str,
        title: str,
        columns: list[Column],
        rows: Rows,
        notes: Iterable[str],
        fixed: dict[str, int | str],
    ) -> TableModel:
        """Return a table of numbers that this formatter wrote. Its last note says whether they are certified."""
        is_certified = self.decimals is not None
        if is_certified:
            accuracy = f"Certified: every value is correctly rounded to {self.decimals} decimals."
        else:
            accuracy = UNCERTIFIED
        return TableModel(
            name,
            Phrase(title),
            columns,
            rows,
            notes=[Phrase(note) for note in (*notes, accuracy)],
            fixed=fixed,
            metadata={"generator": f"tablegen {__version__}", "certified": is_certified, "decimals": self.shown},
            warnings=[] if is_certified else [UNCERTIFIED],
        )
