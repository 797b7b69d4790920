"""How a table's numbers are obtained and written."""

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
    decimals: int | None  # for the look-ups; None is float64, which is not certified
    shown: int | None  # None is as many as a float64 needs

    def __call__(self, value: Decimal | float | None) -> str:
        if value is None:
            return ""
        if isinstance(value, Decimal):
            return f"{value:f}"
        if self.shown is not None:
            return f"{value:z.{self.shown}f}"
        text = repr(float(value) + 0.0)
        return f"{Decimal(text):f}" if "e" in text else text

    def each(self, values: Array) -> Iterator[str]:
        some = (values[start : start + BATCH].tolist() for start in range(0, len(values), BATCH))
        is_plain = self.shown is not None and values.dtype == float
        return map(f"{{:z.{self.shown}f}}".format if is_plain else self, chain.from_iterable(some))

    def table(
        self,
        name: str,
        title: str,
        columns: list[Column],
        rows: Rows,
        notes: Iterable[str],
        fixed: dict[str, int | str],
    ) -> TableModel:
        certified = self.decimals is not None
        accuracy = (
            f"Certified: every value is correctly rounded to {self.decimals} decimals." if certified else UNCERTIFIED
        )
        metadata = {"generator": f"tablegen {__version__}", "certified": certified, "decimals": self.shown}
        return TableModel(
            name,
            Phrase(title),
            columns,
            rows,
            [*map(Phrase, [*notes, accuracy])],
            fixed=fixed,
            metadata=metadata,
            warnings=[] if certified else [UNCERTIFIED],
        )
