"""What the output says about how a file was read."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.lists import format_numbers
from tablegen.datafiles.readings.reading import IDLE, Reading, having
from tablegen.datafiles.sheets.columns import MOST_LISTED, Frame, listing

WARNING = "Warning: "
ROLE_NAMES = {"above": "right-censored values", "below": "left-censored values", "named limit": "limit"}


@dataclass
class Report:
    read: int  # rows
    used: Counter[str] = field(default_factory=Counter)  # by what they are
    left_out: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    idle: list[tuple[str, str]] = field(default_factory=list)  # options with no effect, and why

    def count(self, lower: Array, upper: Array, is_used: Array) -> None:
        kinds = {"exact": lower == upper, "left-censored": np.isinf(lower), "right-censored": np.isinf(upper)}
        self.used.update({name: int((rows & is_used).sum()) for name, rows in kinds.items()})
        self.used["otherwise censored"] = int(is_used.sum()) - self.used.total()

    def leave_out(self, lines: Sequence[int], why: str) -> None:
        if lines:
            self.left_out.append(f"{len(lines):,} {why} ({_lines(lines)})")

    def note_lines(self, words: str, lines: Sequence[int]) -> None:
        if lines:
            self.notes.append(f"{words} ({_lines(lines)}).")

    def warn_of_lines(self, words: str, lines: Sequence[int]) -> None:
        self.note_lines(WARNING + words, lines)

    def warn(self, warnings: Iterable[str]) -> None:
        self.notes += [WARNING + words for words in warnings]

    def sentences(self, in_full: bool = False) -> list[str]:
        used = "all used" if self.used.total() == self.read else f"{self.used.total():,} used"
        used += f" ({', '.join(f'{count:,} {kind}' for kind, count in (+self.used).items())})" * in_full
        left_out = f"; left out: {', '.join(self.left_out)}" * bool(self.left_out)
        return [f"Rows: {self.read:,} read, {used}{left_out}.", *self.notes]


def layout_notes(frame: Frame, reading: Reading) -> list[str]:
    notes = [f"Read in the format {reading.format}."] * bool(reading.format)
    if frame.passed_over:
        notes.append(f"Taken as a title or as units, not as data: {_lines(frame.passed_over)}.")
    if frame.has_header or len(frame.columns) > 1:
        unused = [frame[name] for name in having(reading, *IDLE, "analyte", "unit", "limit unit")]
        roles = ((frame[name], role) for name, role in reading.columns.items() if frame[name] not in unused)
        read = ", ".join(f"{column} as the {ROLE_NAMES.get(role, role)}" for column, role in roles)
        rest = f"{len(unused)} others" if len(unused) > MOST_LISTED else listing(unused)
        notes.append(f"Columns read: {read}{f'; not used: {rest}' if unused else ''}.")
    if hidden := sorted(frame.sheet.hidden_lines.intersection(frame.lines)):
        notes.append(f"{WARNING}Rows that are hidden in the workbook are included ({_lines(hidden)}).")
    if frame.sheet.hidden_sheets:
        notes.append(f"Hidden sheets were not read: {listing([*map(repr, frame.sheet.hidden_sheets)])}.")
    return notes + ["The comma is the decimal mark."] * (reading.decimal == ",")


def _lines(numbers: Sequence[int]) -> str:
    runs = format_numbers(numbers).split(",")
    return f"line{'s' * (len(numbers) > 1)} {','.join(runs[:MOST_LISTED])}{',...' * (len(runs) > MOST_LISTED)}"
