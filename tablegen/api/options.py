"""Reading the values of options, which the command line gives as text and Python as numbers, lists or text."""

from typing import Any

from tablegen.core.inputs.arguments import one_or_many, real_number
from tablegen.core.inputs.limits import MAX_N
from tablegen.core.inputs.lists import parse_sample_sizes
from tablegen.core.inputs.scheme import Censoring, Progressive, parse_removals


def read_sample_sizes(n: Any, censoring: Censoring, most: int = MAX_N, least: int = 2) -> tuple[int, ...]:
    """Return the sizes that `n` lists. Without `n`, return the size that the removals imply, or else no size."""
    if n is not None:
        return parse_sample_sizes(n, most, least)
    removals = censoring.get("removals")
    if removals is None:
        return ()
    return (Progressive(parse_removals(removals)).n,)


def pop_fields(options: dict[str, Any], kind: Any) -> dict[str, Any]:
    """Remove the options that are fields of the class `kind`, and return those of them that are not None."""
    popped = {name: options.pop(name, None) for name in kind.__annotations__}
    return {name: value for name, value in popped.items() if value is not None}


def read_distinct_numbers(option: str, given: Any) -> tuple[float, ...]:
    """Return the one or many finite numbers of an option, in order and without repeats."""
    return tuple(dict.fromkeys(real_number(x, f"Each {option} must be a finite number") for x in one_or_many(given)))
