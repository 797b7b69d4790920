"""What the writer and the reader agree on."""

import hashlib
from collections.abc import Iterable

import numpy as np

from tablegen.enclosure import Array
from tablegen.limits import MAX_DECIMALS
from tablegen.scheme import format_numbers

FORMAT_VERSION = 1
STORE_FORMAT = "tablegen moments"
STORE_NAME = "tables.h5"
STUDY_NAME = "simulations.h5"

DEFAULT_SIZES = "2-100"
DEFAULT_DECIMALS = 50
DEFAULT_SCHEMES_UP_TO = 30

GUARD_DIGITS = 15  # solving for coefficients costs some; the rest decide the rounding
FEWEST_DECIMALS = 25  # even a coarse build must know the nearest float64
ASYMPTOTIC_STEPS = 20


def stored_decimals(decimals: int) -> int:
    return max(decimals, FEWEST_DECIMALS) + GUARD_DIGITS


def build_advice(sizes: Iterable[int], decimals: int) -> str:
    """The cure for a store that lacks these sizes or decimals."""
    options = f"--n {format_numbers(sizes)} --decimals {min(max(decimals, DEFAULT_DECIMALS), MAX_DECIMALS)}"
    return f"run `tablegen build {options} --no-render -o DIR` and use DIR/{STORE_NAME}"


def checksum(data: Array) -> str:
    return hashlib.sha256(np.ascontiguousarray(data, data.dtype.newbyteorder("<")).tobytes()).hexdigest()
