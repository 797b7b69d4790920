"""The names, versions and precisions on which the writer and the reader of a store agree."""

import hashlib

import numpy as np

from tablegen.core.arithmetic.arrays import Array

FORMAT_VERSION = 1
STORE_FORMAT = "tablegen moments"
STORE_NAME = "tables.h5"
STUDY_NAME = "simulations.h5"

DEFAULT_SIZES = "2-100"
DEFAULT_DECIMALS = 50
DEFAULT_SCHEMES_UP_TO = 30  # the largest n with all (left, right) solved; their coefficients grow in number as n^3

GUARD_DIGITS = (
    15  # stored beyond those asked for: solving for coefficients costs some, and the rest decide the rounding
)
FEWEST_DECIMALS = 25  # even a coarse build must know the nearest float64
ASYMPTOTIC_STEPS = 20  # asymptotic variances are stored for proportions in steps of 1/20


def stored_decimals(decimals: int) -> int:
    """Return the decimals that a store holds if it is built for so many."""
    return max(decimals, FEWEST_DECIMALS) + GUARD_DIGITS


def checksum(data: Array) -> str:
    """Return the SHA-256 of an array's little-endian bytes, which is the same on every machine."""
    return hashlib.sha256(np.ascontiguousarray(data, data.dtype.newbyteorder("<")).tobytes()).hexdigest()
