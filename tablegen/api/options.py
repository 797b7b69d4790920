"""Options that the command line gives as text, and Python as it likes."""

from typing import Any

from tablegen.core.inputs.arguments import one_or_many, real_number
from tablegen.core.inputs.limits import MAX_N
from tablegen.core.inputs.lists import listed_sizes
from tablegen.core.inputs.scheme import Censoring, Progressive, parse_removals


def sample_sizes(n: Any, censoring: Censoring, most: int = MAX_N, least: int = 2) -> tuple[int, ...]:
    """Removals imply their sample size."""
    if n is not None:
        return listed_sizes(n, most, least)
    removals = censoring.get("removals")
    return () if removals is None else (Progressive(parse_removals(removals)).n,)


def taken(options: dict[str, Any], kind: Any) -> dict[str, Any]:
    """Remove the options that are fields of a class, and return those that were given."""
    return {name: value for name in kind.__annotations__ if (value := options.pop(name, None)) is not None}


def numbers(option: str, given: Any) -> tuple[float, ...]:
    return tuple(dict.fromkeys(real_number(x, f"Each {option} must be a finite number") for x in one_or_many(given)))
