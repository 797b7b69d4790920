"""The one check that what a Python caller passes as numbers really is numbers.

Throughout, `name` is what a message calls the data, such as "lower bounds".
"""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from datetime import date, time, timedelta
from typing import Any

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.arguments import quote_value
from tablegen.errors import DataError, UsageError

Stages = str | Mapping[float, int] | Iterable[tuple[float, int]]

# These types convert to floats without complaint, but are no measurements. Each has the reason that the user is given.
REFUSED_TYPES: dict[tuple[type, ...], str] = {
    (bool, np.bool_): "True and False are no measurements; pass the values themselves",
    (bytes, bytearray): "bytes are no numbers; decode them to text, or pass the path of the file",
    (date, time, timedelta, np.datetime64, np.timedelta64): (
        "dates and durations have no unit of their own; convert them to numbers, such as hours"
    ),
    (complex, np.complexfloating): "complex numbers have no order; pass their real parts or their sizes",
    (type(np.ma.masked),): "some are masked, and may be censored units; give their limits, or remove them",
}


def as_items(data: Any, name: str) -> Array:
    """Return an array whose items are real numbers, or else text or objects that `as_number` has yet to read."""
    is_view_of_bytes = isinstance(data, memoryview) and data.format == "B"
    _check_types([type(data.obj if is_view_of_bytes else data)], name)
    if isinstance(data, str | Mapping) or not isinstance(data, Iterable) or getattr(data, "ndim", 1) == 0:
        raise DataError(f"Cannot use a {type(data).__name__} as the {name}; pass a list, an array or a Series.")
    if hasattr(data, "columns") and len(data.columns) > 1:
        raise DataError(f"The {name} are a table of {len(data.columns)} columns; pass the one that you mean.")
    if np.ma.is_masked(data):
        _check_types([type(np.ma.masked)], name)
    items = np.asarray(data) if hasattr(data, "__array__") else np.array(list(data), dtype=object)
    _check_types({*map(type, items.flat)} if items.dtype == object else [items.dtype.type], name)
    return items


def _check_types(types: Iterable[type], name: str) -> None:
    """Raise an error if any of the types is among the `REFUSED_TYPES`."""
    for found in types:
        for refused, cause in REFUSED_TYPES.items():
            if issubclass(found, refused):
                raise DataError(f"Cannot use the {name}: {cause}.")


def as_number(item: Any, where: str) -> float:
    """Return one item as a float. `where` names the item in the error, if it is no number."""
    with suppress(TypeError, ValueError, OverflowError):
        return float(item)
    raise DataError(f"{where} ({quote_value(item)}) is not a number; correct or remove it.")


def as_numbers(data: Any, name: str) -> Array:
    """Return a flat list of numbers as an array of floats."""
    items = as_items(data, name)
    if items.ndim != 1:
        raise DataError(f"The {name} must be a flat list, not of shape {items.shape}.")
    if items.dtype.kind in "fiu":
        return items.astype(float)
    return np.array([as_number(item, f"Item {k} of the {name}") for k, item in enumerate(items.tolist(), 1)])


def as_stages(stages: Stages | None) -> list[tuple[float, int]]:
    """Return the stages of a life test as pairs (time, units withdrawn), in order of time.

    They may be given as such pairs, as a mapping, or as text such as "36.5:10,44.5:10".
    """
    given: Any = () if stages is None else stages
    if isinstance(given, str):
        given = [stage.split(":") for stage in given.split(",") if given]
    try:
        pairs = as_items(given.items() if hasattr(given, "items") else given, "stages")
        if pairs.size and pairs.shape[1:] != (2,):
            raise DataError("Write the stages as TIME:UNITS pairs: 36.5:10,44.5:10, or in Python {36.5: 10, 44.5: 10}.")
        times, units = (as_numbers(column, "stages' TIME:UNITS") for column in pairs.reshape(-1, 2).T)
        is_valid = np.isfinite(times + units) & (units >= 0) & (units == np.floor(units))
        if not is_valid.all():
            raise DataError("Write the stages as TIME:UNITS, each with a finite time and a whole number of units.")
        if len(set(times)) < len(times):
            raise DataError("A time is repeated in the stages; give each once.")
    except DataError as error:
        raise StagesError(str(error)) from None
    return sorted(zip(times.tolist(), map(int, units), strict=True))


class StagesError(UsageError, DataError):
    """This error is of both kinds, as stages are an argument of a simulation but part of the data of a summary."""
