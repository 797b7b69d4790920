"""How closely printed numerals agree with the values that a model expects of them. All functions take arrays."""

import numpy as np

from tablegen.auditing.finding.atlas import PRECISION
from tablegen.core.arithmetic.arrays import Array

# A numeral agrees if it is right or has a slip of one unit, which puts it within 1.5 units of the value. Old tables of
# many digits are worse than that, but have their first four or five digits right.
SLIP_UNITS = 1.5
SLIP_SHARE = 3e-5

# A score is in bits. The neighbours in a smooth table foretell about this share of a cell, so agreeing to it is free.
FORETOLD_SHARE = 1 / 40
WORST_SCORE = -3.0  # so that a typo costs little
BEST_SCORE = 10.0  # so that no one cell outweighs the order of a whole list
EXACT_BONUS = 2.0  # right cells are several times as common as slips
LOOSE_PENALTY = 2.0  # for a numeral that is only close
WHOLE_SCORE = 1.0  # the most that a small whole number earns, since it is more often a key or a filler

MOST_DECIMALS = 8  # the atlas has no more


def evident_decimals(values: Array) -> Array:
    """Return the decimals of each value up to its last digit that is not zero."""
    decimals = np.full(len(values), MOST_DECIMALS)
    finite = np.nan_to_num(abs(values), nan=0, posinf=0).clip(0, 1e9)
    for count in reversed(range(MOST_DECIMALS)):
        scaled = finite * 10.0**count
        decimals[abs(scaled - np.rint(scaled)) <= PRECISION / 2 * scaled] = count
    return decimals


def units_of(values: Array, written: Array | int = 0) -> Array:
    """Return the unit of each numeral's last digit, as far as its neighbours in the text can tell.

    Zeros at the end may be digits, padding, or left out. They count as digits where a neighbour goes as far. A numeral
    that has lost them is taken to have three significant digits, so that 2.5 does not agree with nearly anything.
    """
    evident = evident_decimals(values)
    around = np.lib.stride_tricks.sliding_window_view(np.pad(evident, 3), 7).max(axis=1)
    with np.errstate(all="ignore"):
        three_digits = np.nan_to_num(2 - np.floor(np.log10(abs(values))), nan=0, posinf=3, neginf=0)
    around = np.where(evident == 0, np.maximum(around, three_digits), around)  # even among other whole numbers
    units: Array = 10.0 ** -np.maximum(evident, np.minimum(around, np.maximum(written, three_digits)))
    return units


def agrees(values: Array, units: Array, expected: Array) -> Array:
    """Return whether each numeral is right or nearly so. A zero agrees only with zero."""
    is_near = abs(values - expected) <= np.maximum(SLIP_UNITS * units, SLIP_SHARE * abs(expected))
    found: Array = np.where(values == 0, abs(expected) < 1e-9, is_near)
    return found


def is_exact(values: Array, units: Array, expected: Array) -> Array:
    """Return whether each numeral is the expected value, rounded."""
    found: Array = agrees(values, units, expected) & (abs(values - expected) <= units / 2 + PRECISION * abs(expected))
    return found


def score(values: Array, units: Array, expected: Array) -> Array:
    """Return the bits by which each numeral speaks for its expected value. Blanks and fillers of zero say nothing."""
    with np.errstate(all="ignore"):
        error = np.maximum(abs(values - expected), units / 2)
        bits = np.minimum(np.log2(FORETOLD_SHARE * abs(values) / error), BEST_SCORE)
        is_small_whole = (values == np.rint(values)) & (abs(values) < 100)
    does_agree = agrees(values, units, expected)
    agreeing = np.fmax(bits, 1) + EXACT_BONUS * is_exact(values, units, expected)
    bits = np.where(does_agree, agreeing, np.fmax(np.minimum(bits, BEST_SCORE / 2) - LOOSE_PENALTY, WORST_SCORE))
    bits = np.where(is_small_whole, np.minimum(bits, WHOLE_SCORE), bits)
    found: Array = np.where(np.isnan(values) | ((values == 0) & ~does_agree), 0, bits)
    return found
