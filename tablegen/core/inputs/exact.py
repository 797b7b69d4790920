"""Numbers that define a certified value. Each becomes a fraction here, once, and never passes through a float."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from tablegen.core.inputs.arguments import listed, shown
from tablegen.core.inputs.limits import MAX_SIZES
from tablegen.errors import UsageError

Number = int | float | str | Decimal | Fraction | np.integer[Any] | np.floating[Any]
Reals = Number | Iterable[Number]

_WRITTEN = re.compile(r"[-+]?((\d+\.?\d*|\.\d+)([eE][-+]?\d{1,3})?|\d+/0*[1-9]\d*)")
_RANGE = re.compile(r"([^:]*[^:e])[-–]([^:]+)(?::(.+))?")


def exact_number(value: Any, rule: str, holds: Callable[[Fraction], bool] = lambda _: True) -> Fraction:
    """The number as it is written: a float stands for its shortest decimal. `rule` says in words what `holds`."""
    with suppress(ValueError):  # Python's own limit on the digits of an integer
        if _WRITTEN.fullmatch(text := str(value).strip()) and holds(number := Fraction(text)):
            return number
    raise UsageError(f"{rule}, not {shown(value)}.")


def exact_or_infinite(value: Any, rule: str) -> Fraction | float:
    if isinstance(value, Fraction):
        return value
    with suppress(ValueError):
        if infinite := re.fullmatch(r"([-+]?)(inf|infinity|∞)", str(value).strip().lower()):
            return float(f"{infinite[1]}inf")
    return exact_number(value, rule)


def proportion(value: Any) -> Fraction:
    rule = "A proportion must be a number from 0 to 1, of at most 4,000 digits"
    return exact_number(value, rule, lambda number: 0 <= number <= 1)


def percent(value: Any) -> Fraction:
    """Text may be as in B10, p10 or 10%."""
    bare = re.sub(r"(?i)^\s*[bp]|%\s*$", "", value) if isinstance(value, str) else value
    rule = "A percentile must be a per cent between 0 and 100, as in 10 or B10"
    return exact_number(bare, rule, lambda number: 0 < number < 100)


def exact_list(given: Any, read: Callable[[Any], Any]) -> tuple[Any, ...]:
    """Distinct numbers in the order given. Text may have ranges, as in 1-20 or 0-1:0.05."""
    found = []
    for item in listed(given):
        if isinstance(item, str) and (run := _RANGE.fullmatch(item)):
            first, last = read(run[1]), read(run[2])
            step = exact_number(run[3] or 1, "A step must be a positive number", lambda step: step > 0)
            if not 0 <= (last - first) / step < MAX_SIZES:
                raise UsageError(f"The range {item} must rise, and have at most {MAX_SIZES:,} values.")
            found += [first + k * step for k in range(int((last - first) // step) + 1)]
        else:
            found.append(read(item))
    return tuple(dict.fromkeys(found))


def percents(values: Any) -> tuple[Fraction, ...]:
    return exact_list(values, percent)


def decimals_of(number: Fraction) -> int | None:
    """How many it takes to write the number; None if they never end."""
    twos = (number.denominator & -number.denominator).bit_length() - 1
    rest, fives = number.denominator >> twos, 0
    while rest % 5 == 0:
        rest, fives = rest // 5, fives + 1
    return max(twos, fives) if rest == 1 else None


def to_decimals(number: Fraction, decimals: int) -> str:
    return f"{Decimal(f'{round(number * 10**decimals)}e-{decimals}'):f}"


def written(number: Fraction) -> str:
    """For a heading: short, and never rounded."""
    if Fraction(short := f"{float(number):.15g}") == number:
        return short
    return str(number) if (decimals := decimals_of(number)) is None else to_decimals(number, decimals)
