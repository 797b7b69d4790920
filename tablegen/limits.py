"""The stated limits, and the checks of numeric arguments at the door."""

import operator
from collections.abc import Collection
from typing import Any

from tablegen.errors import UsageError

MAX_DECIMALS = 1000
MAX_CERTIFIED_N = 1000
MAX_SCHEMES_UP_TO = 200
MAX_N = 10_000_000
MAX_MATRIX_RANKS = 5000


def whole_number(name: str, value: Any, least: int, most: int) -> int:
    try:
        number = operator.index(value)
    except TypeError:
        number = None
    if number is None or isinstance(value, bool) or not least <= number <= most:
        raise UsageError(f"{name} must be a whole number from {least} to {most:,}, not {value}.")
    return number


def one_of(name: str, value: str, choices: Collection[str]) -> str:
    if value not in choices:
        raise UsageError(f"There is no {name} {value!r}; choose from {', '.join(choices)}.")
    return value
