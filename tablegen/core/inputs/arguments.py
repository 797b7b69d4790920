"""The checks of single arguments at the door. Python would quietly convert much that they refuse."""

import math
import operator
import os
from collections.abc import Collection, Iterable
from contextlib import suppress
from numbers import Rational, Real
from pathlib import Path
from typing import Any

import numpy as np

from tablegen.errors import UsageError

LONGEST_SHOWN = 40

Whole = int | np.integer[Any]
Names = str | Iterable[str]  # text may have commas between them


def shown(value: Any) -> str:
    """A user's value in a message: short, and with its type if it only looks like a number."""
    if isinstance(value, Rational) and max(abs(int(value.numerator)), int(value.denominator)) >= 10**LONGEST_SHOWN:
        return f"a number of over {LONGEST_SHOWN} digits"
    text = str(value) if is_number(value) else repr(value)
    text = text if len(text) <= LONGEST_SHOWN else text[: LONGEST_SHOWN - 3] + "..."
    return f"the text {text}" if isinstance(value, str) else text


def is_number(value: Any) -> bool:
    return isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    with suppress(TypeError):
        if not isinstance(value, bool | np.bool_) and least <= (number := operator.index(value)) <= most:
            return number
    raise UsageError(f"{name} must be a whole number from {least} to {most:,}, not {shown(value)}.")


def real_number(value: Any, rule: str, above: float = -math.inf, below: float = math.inf) -> float:
    """`rule` says in words what the value must be."""
    with suppress(OverflowError):
        if is_number(value) and above < float(value) < below:
            return float(value)
    raise UsageError(f"{rule}, not {shown(value)}.")


def true_or_false(name: str, value: Any) -> bool:
    if value is None or (isinstance(value, int | np.integer | np.bool_) and value in (0, 1)):
        return bool(value)
    raise UsageError(f"{name} must be True or False, not {shown(value)}.")


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    if not (isinstance(value, str) and value in choices):
        raise UsageError(f"There is no {name} {value!r}; choose from {', '.join(choices)}.")
    return value


def text_or_none(name: str, value: Any) -> str | None:
    if isinstance(value, str | None):
        return value
    raise UsageError(f"{name} must be text, not {shown(value)}.")


def file_path(value: Any) -> Path:
    if isinstance(value, str | bytes | os.PathLike) and "\0" not in (text := os.fsdecode(value)):
        return Path(text)
    raise UsageError(f"Give the path of a file, not {shown(value)}.")


def one_or_many(given: object) -> list[Any]:
    """Text is one value, and None is none."""
    if isinstance(given, Iterable) and not isinstance(given, str | bytes) and getattr(given, "ndim", None) != 0:
        return [*given]
    return [] if given is None else [given]


def listed(values: Any) -> list[Any]:
    """One value, a list of them, or text with commas between."""
    items: list[Any] = []
    for value in one_or_many(values):
        items += [item.strip().lower() for item in value.split(",")] if isinstance(value, str) else [value]
    # A row of an array cannot even be compared with a name.
    return [tuple(item) if isinstance(item, np.ndarray) and item.ndim else item for item in items if item is not None]
