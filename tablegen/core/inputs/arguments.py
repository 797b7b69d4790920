"""The checks of single arguments of the public functions.

Each check returns the value in a plain type, or raises a `UsageError` that names the argument. They refuse much that
Python would quietly convert, such as True for a sample size.
"""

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

LONGEST_SHOWN = 40  # characters of a user's value in a message: enough to know it by, and the message stays short

Whole = int | np.integer[Any]
Names = str | Iterable[str]  # text may have commas between them


def quote_value(value: Any) -> str:
    """Return a user's value as a message quotes it: short, and with its type if it only looks like a number."""
    if isinstance(value, Rational) and max(abs(int(value.numerator)), int(value.denominator)) >= 10**LONGEST_SHOWN:
        return f"a number of over {LONGEST_SHOWN} digits"
    text = str(value) if is_number(value) else repr(value)
    if len(text) > LONGEST_SHOWN:
        text = text[: LONGEST_SHOWN - len("...")] + "..."
    return f"the text {text}" if isinstance(value, str) else text


def is_number(value: Any) -> bool:
    """Return whether the value is a real number. Truth values and spans of time do not count."""
    return isinstance(value, Real) and not isinstance(value, bool | np.timedelta64)


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    """Return the value as an `int`, if it is an integer from `least` to `most`."""
    if not isinstance(value, bool | np.bool_):
        with suppress(TypeError):
            number = operator.index(value)
            if least <= number <= most:
                return number
    raise UsageError(f"{name} must be a whole number from {least} to {most:,}, not {quote_value(value)}.")


def real_number(value: Any, rule: str, above: float = -math.inf, below: float = math.inf) -> float:
    """Return the value as a `float`, if it lies strictly between the bounds. `rule` states them in words."""
    with suppress(OverflowError):
        if is_number(value) and above < float(value) < below:
            return float(value)
    raise UsageError(f"{rule}, not {quote_value(value)}.")


def true_or_false(name: str, value: Any) -> bool:
    """Return the value as a `bool`. The integers 0 and 1 are allowed, and None means False."""
    if value is None or (isinstance(value, int | np.integer | np.bool_) and value in (0, 1)):
        return bool(value)
    raise UsageError(f"{name} must be True or False, not {quote_value(value)}.")


def one_of(name: str, value: Any, choices: Collection[str]) -> str:
    """Return the value, if it is one of the choices."""
    if not (isinstance(value, str) and value in choices):
        raise UsageError(f"There is no {name} {value!r}; choose from {', '.join(choices)}.")
    return value


def text_or_none(name: str, value: Any) -> str | None:
    """Return the value, if it is text or None."""
    if isinstance(value, str | None):
        return value
    raise UsageError(f"{name} must be text, not {quote_value(value)}.")


def file_path(value: Any) -> Path:
    """Return the value as a `Path`, if it could name a file."""
    if isinstance(value, str | bytes | os.PathLike):
        text = os.fsdecode(value)
        if "\0" not in text:
            return Path(text)
    raise UsageError(f"Give the path of a file, not {quote_value(value)}.")


def one_or_many(given: object) -> list[Any]:
    """Return one value or several as a list. Text counts as one value, and None as no value."""
    if isinstance(given, Iterable) and not isinstance(given, str | bytes) and getattr(given, "ndim", None) != 0:
        return [*given]
    return [] if given is None else [given]


def split_at_commas(values: Any) -> list[Any]:
    """Return one value or several as a list, in which text is split at its commas and put in lower case."""
    items: list[Any] = []
    for value in one_or_many(values):
        items += [item.strip().lower() for item in value.split(",")] if isinstance(value, str) else [value]
    # A row of an array cannot even be compared with a name.
    return [tuple(item) if isinstance(item, np.ndarray) and item.ndim else item for item in items if item is not None]
