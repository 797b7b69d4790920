"""A doubt about a file, and its answers. Each step of an answer is both an option and a line of a reading."""

import re
import shlex
from collections.abc import Iterable
from typing import Any, NamedTuple

from tablegen.datafiles.readings.reading import Key
from tablegen.datafiles.sheets.cells import place
from tablegen.datafiles.sheets.columns import Frame, SheetColumn
from tablegen.errors import DataError

SOME_LIMIT = 1e-300  # stands for the LIMIT that the user must fill in


class Step(NamedTuple):
    option: str
    text: Any  # True for an option that takes none
    key: Key = ()
    value: Any = None

    def __str__(self) -> str:
        return f"--{self.option.replace('_', '-')}" + f" {shlex.quote(str(self.text))}" * (self.text is not True)


class Answer(NamedTuple):
    steps: tuple[Step, ...]
    case: str  # in which it is the right one

    def __str__(self) -> str:
        return f"{' '.join(dict.fromkeys(str(step) for step in self.steps if step.option))} if {self.case}"


class Doubt(DataError):
    """The likeliest answer stands first. With no row, it is about the columns."""

    stops_all_groups = False

    def __init__(self, frame: Frame, row: int | None, words: str, *answers: Answer) -> None:
        line = frame.first_line if row is None else frame.lines[row]
        self.words, self.answers = f"{place(frame.sheet.name, line)}: {words}", answers
        message = f"{self.words}; give {either(answers)}."
        super().__init__(re.sub(r"[\x00-\x1f]", lambda match: repr(match[0])[1:-1], message))  # one line each


def either(answers: Iterable[Answer]) -> str:
    return "; or ".join(map(str, answers))


def when(case: str, *steps: Step) -> Answer:
    return Answer(steps, case)


def setting(name: str, value: Any = True) -> Step:
    return Step(name, f"{value:.15g}" if isinstance(value, float) else value, (name,), value)


def decimal(mark: str) -> Step:
    return Step("decimal", "point" if mark == "." else "comma", ("decimal",), mark)


def role(name: str, column: SheetColumn) -> Step:
    option, text = {"value": ("column", ""), "ignore": ("ignore", "")}.get(name, ("role", f"{name}="))
    return Step(option, text + column.label, ("columns", column.label), name)


def code(column: SheetColumn, cell: str, meaning: str, is_named: bool) -> Step:
    text = f"{column.label}:" * is_named + f"{cell or 'blank'}={meaning}"
    return Step("code", text, ("codes", column.label, cell), meaning)


def grouping(column: SheetColumn, label: str) -> list[Answer]:
    name = column.label
    return [
        when("each is to have its own fit", Step("by", name, ("groups", name), "by")),
        when("only that is wanted", Step("where", f"{name}={label}", ("keep", name), [label])),
        when("they belong together", Step("pool", name, ("groups", name), "pool")),
    ]
