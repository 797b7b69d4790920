"""Options that the command line gives as text, and Python as it likes."""

import re
from copy import copy
from typing import Any

from tablegen.errors import UsageError
from tablegen.inputs.arguments import is_number, one_or_many, real_number
from tablegen.inputs.limits import MAX_N
from tablegen.inputs.lists import listed_sizes
from tablegen.inputs.scheme import Censoring, Progressive, parse_removals
from tablegen.lookup.tables import Tables, load
from tablegen.system.files import PathLike


def listed(values: Any) -> list[Any]:
    """One value, a list of them, or text with commas between."""
    items: list[Any] = []
    for value in one_or_many(values):
        items += [item.strip().lower() for item in value.split(",")] if isinstance(value, str) else [value]
    return [item for item in items if item is not None]


def percents(values: Any) -> list[float]:
    found = []
    for value in listed(values):
        if is_number(value):
            found.append(real_number(value, "A percentile must lie between 0 and 100", 0, 100))
        elif re.fullmatch(r"[bp]?(\d\d?(\.\d+)?|\.\d+)%?", text := str(value)) and float(text.strip("bp%")):
            found.append(float(text.strip("bp%")))
        else:
            raise UsageError(
                f"Cannot read the percentile {text!r}; give a per cent between 0 and 100, as in 10 or B10."
            )
    return list(dict.fromkeys(found))


def sample_sizes(n: Any, censoring: Censoring, most: int = MAX_N, least: int = 2) -> tuple[int, ...]:
    """Removals imply their sample size."""
    if n is not None:
        return listed_sizes(n, most, least)
    removals = censoring.get("removals")
    return () if removals is None else (Progressive(parse_removals(removals)).n,)


def opened(tables: Tables | PathLike | None) -> Tables:
    """A handle of our own, which closes without harm to the caller's."""
    return copy(tables) if isinstance(tables, Tables) else load(tables)


def taken(options: dict[str, Any], kind: Any) -> dict[str, Any]:
    """Remove the options that are fields of a class, and return those that were given."""
    return {name: value for name in kind.__annotations__ if (value := options.pop(name, None)) is not None}


def numbers(option: str, given: Any) -> tuple[float, ...]:
    return tuple(dict.fromkeys(real_number(x, f"Each {option} must be a finite number") for x in one_or_many(given)))
