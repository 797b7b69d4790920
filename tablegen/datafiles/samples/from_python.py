"""Makes a sample from whatever a Python caller passes as data."""

import math
from typing import Any

import numpy as np

from tablegen.datafiles.samples.numeric import as_items, as_number
from tablegen.datafiles.samples.sample import Sample
from tablegen.datafiles.sheets.cells import marks_that_fit, read_cell
from tablegen.errors import DataError


def as_sample(data: Any) -> Sample:
    """Return the data as a sample. They may be one already, SciPy's `CensoredData`, or a column such as [1.2, "<5"]."""
    if isinstance(data, Sample):
        return data
    if hasattr(data, "num_censored"):
        return _from_scipy(data)
    items = as_items(data, "data")
    if items.ndim == 2 and 1 in items.shape:
        items = items.ravel()
    if items.ndim != 1:
        raise DataError(
            f"The data must be one column, not of shape {items.shape}; for intervals use Sample.from_bounds."
        )
    if items.dtype.kind in "fiu":
        return Sample.from_bounds(items, items)
    bounds = [_read_item(position, item) for position, item in enumerate(items.tolist(), 1)]
    lower, upper = np.reshape(bounds, (-1, 2)).T
    return Sample.from_bounds(lower, upper)


def _read_item(position: int, item: Any) -> tuple[float, float]:
    """Return the bounds of one item, which is a number or text such as "<5". Positions count from 1."""
    if not isinstance(item, str):
        number = as_number(item, f"Item {position}")
        return number, number
    try:
        marks = marks_that_fit(item)
        if "," in item and len(marks) > 1:
            raise DataError(f"the comma in {item!r} may mark decimals or thousands; use a point and no separators")
        return read_cell(item, marks[0] if marks else ".")
    except DataError as error:
        raise DataError(f"Item {position}: {error}.") from None


def _from_scipy(data: Any) -> Sample:
    """Return the sample that a `scipy.stats.CensoredData` holds."""
    # CensoredData has no public way to get its values back.
    exact, left, right, between = data._uncensored, data._left, data._right, data._interval
    lower = np.concatenate((exact, np.full(len(left), -math.inf), right, between[:, 0]))
    upper = np.concatenate((exact, left, np.full(len(right), math.inf), between[:, 1]))
    return Sample.from_bounds(lower, upper)
