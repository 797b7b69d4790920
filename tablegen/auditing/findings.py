"""A table that has been found in a text, before its cells are judged."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from tablegen.auditing.cells import Place
from tablegen.auditing.finding.numerals import Numeral


class PrintedCell(NamedTuple):
    """A number in a text, and the cell that it stands for."""

    start: int  # in the text
    numeral: Numeral | None  # None if the number is written in pieces, and so cannot be patched
    value: Decimal
    place: Place
    is_proven: Callable[[], bool] = lambda: True  # that its place is sure enough for a correction
    estimate: float = math.nan  # of its value, to seven digits
    is_beyond: bool = False  # its key names a size that the atlas lacks, so that nothing has yet borne out its place


@dataclass
class Finding:
    """The cells of one table."""

    table: str
    cells: list[PrintedCell]
    scale: str = ""  # as in a survey
    sign: int = 1
    # The rows and columns whose cells are printed to like precision, as indices. None stands for each quantity.
    lines: list[list[int]] | None = None
    remarks: list[str] = field(default_factory=list)
    is_disputed: bool = False  # a row or a column repeats another, or holds what its name or key does not say
    span: tuple[int, int] | None = None  # in the text, where that is more than its cells'


class Findings(NamedTuple):
    """The tables of a text, and the numerals among them that could not be placed."""

    tables: list[Finding]
    unplaced: list[Numeral]
