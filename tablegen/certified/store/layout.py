"""What the writer and the reader agree on."""

import hashlib

import numpy as np

from tablegen.core.arithmetic.arrays import Array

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


def checksum(data: Array) -> str:
    return hashlib.sha256(np.ascontiguousarray(data, data.dtype.newbyteorder("<")).tobytes()).hexdigest()
