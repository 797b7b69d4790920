"""The type of NumPy's arrays, and a way to make arrays of Python objects."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


def objects(values: Iterable[Any]) -> Array:
    """Return a one-dimensional array that keeps its elements as they are: big integers, balls or decimals."""
    return np.fromiter(values, dtype=object)
