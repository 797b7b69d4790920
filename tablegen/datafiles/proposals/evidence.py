"""What a column's cells look like. These only describe; `roles.py` decides."""

import math
import re
from contextlib import suppress
from functools import lru_cache
from itertools import islice
from typing import Literal

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.datafiles.sheets.cells import INFINITE, NONDETECT, is_value, marks_that_fit, read_cell
from tablegen.datafiles.sheets.columns import SAMPLED_CELLS, SheetColumn
from tablegen.datafiles.sheets.labels import as_code
from tablegen.datafiles.sheets.vocabulary import folded, says, usual_meaning
from tablegen.errors import DataError

MOST_CODES = 10


def bounds(column: SheetColumn) -> Array:
    """Of its first cells, as two rows; NaN where there is no number."""
    return np.array([*map(cell_bounds, column.cells[:SAMPLED_CELLS])]).T


@lru_cache(4 * SAMPLED_CELLS)
def cell_bounds(cell: str) -> tuple[float, float]:
    if INFINITE.fullmatch(cell):
        return (-math.inf,) * 2 if cell[0] == "-" else (math.inf,) * 2
    with suppress(DataError, IndexError):
        return read_cell(cell, marks_that_fit(cell)[0])
    return math.nan, math.nan


def numbers(column: SheetColumn) -> Array:
    lower, upper = bounds(column)
    found: Array = np.where(np.isinf(lower), upper, lower)
    return found


def has_marks(column: SheetColumn) -> bool:
    lower, upper = bounds(column)
    return bool((lower < upper).any())


def flags_in(column: SheetColumn) -> list[str]:
    return [*dict.fromkeys(map(as_code, column.distinct))]


def is_switch(column: SheetColumn) -> bool:
    """True and false. F alone is rather a failure."""
    flags = flags_in(column)
    known = all(not flag or says("telling", "true", flag) or says("telling", "false", flag) for flag in flags)
    return known and not set(flags) <= {"", "f"}


def resemblance(column: SheetColumn) -> Literal["plain", "possible"] | None:
    """How much a column looks like censoring flags."""
    flags = flags_in(column)
    words = [flag for flag in flags if flag]
    figures = [word for word in words if is_value(word) and not NONDETECT.fullmatch(word)]
    is_named = column.role == "flag"
    if not words or len(figures) > MOST_CODES or not all(re.fullmatch(r"-?\d\d?", figure) for figure in figures):
        return None
    if is_named:
        repeats = len([*islice(filter(None, column.cells), 2 * len(figures))]) == 2 * len(figures)
        return "plain" if repeats or all(len(figure.lstrip("-")) < 2 for figure in figures) else None
    if not figures and any(says("telling", "plain", word) or NONDETECT.fullmatch(word) for word in words):
        return "plain"
    if is_switch(column):
        return "possible" if len(flags) > 1 and any(says("telling", "true", word) for word in words) else None
    if figures:
        return None
    meanings = [*filter(None, map(usual_meaning, words))]
    is_terse = "" in flags and all(len(word) < 6 for word in words)  # as laboratories' qualifiers are
    is_telling = any(meaning != "exact" for meaning in meanings) and (2 * len(meanings) > len(words) or is_terse)
    is_telling |= "*" in words or ("=" in words and len(words) > 1)
    is_telling |= any(re.search(r"non-?detect|not detected|below (the )?det|censor|suspend|^< ?\d", w) for w in words)
    return "possible" if is_telling or any(len(word) > 1 and says("telling", "seen", word) for word in words) else None


def is_flag_though_chosen(column: SheetColumn) -> bool:
    """Where rows are chosen by it, ND may well be North Dakota."""
    flags = flags_in(column)
    is_shown = any(says("telling", "plain", flag) for flag in flags) or ("" in flags and all(map(usual_meaning, flags)))
    return resemblance(column) == "plain" and (is_shown or (column.role == "flag" and "state" not in column.key))


def plain_side(cell: str) -> str | None:
    """Of a word that can mean nothing else."""
    is_plain = says("telling", "plain", cell) or NONDETECT.fullmatch(cell)
    return side if is_plain and (side := usual_meaning(as_code(cell))) in ("left", "right") else None


def repeats_marks(column: SheetColumn, measured: list[SheetColumn]) -> bool:
    """Its flags part the rows just as the marks on the values do, or their bounds."""
    lower, upper = bounds(measured[0]) if len(measured) == 1 else map(numbers, measured)
    pairs = set(zip(column.cells, (lower != upper).tolist(), strict=False))
    return len({is_marked for _, is_marked in pairs}) > 1 and len(pairs) == len({cell for cell, _ in pairs})


def are_non_detects(value: SheetColumn, flags: SheetColumn, censored: list[str], has_limits: bool) -> bool:
    """The values are concentrations, and the censored ones lie low among them."""
    values = numbers(value)
    is_flagged = np.isin(flags.cells[: len(values)], censored)
    ours, others = (some[~np.isnan(some)] for some in (values[is_flagged], values[~is_flagged]))
    if not (len(ours) and len(others)):
        return bool(has_limits and len(others))
    is_low = bool(ours.max() < others.max() and np.median(ours) <= np.median(others))
    return is_low and (has_limits or says("hints", "substance", folded(value.name)))


def likeness_to_values(column: SheetColumn) -> int:
    named = 2 * (column.role == "value" or column.hints("substance")) - 3 * (
        column.hints("group") or column.role == "label"
    )
    return named + 3 * has_marks(column) + (not all(map(str.isdecimal, column.distinct))) - 2 * is_numbering(column)


def is_worded(column: SheetColumn) -> bool:
    return len(column.distinct) <= MOST_CODES and not column.is_numeric


def is_coded(column: SheetColumn) -> bool:
    """A few small whole numbers, some of them repeated."""
    flags = [flag for flag in flags_in(column) if flag]
    return 1 < len(flags) < min(len(column.cells), 7) and all(re.fullmatch(r"-?\d", flag) for flag in flags)


def can_stand_alone(column: SheetColumn) -> bool:
    """As the only values of a sample."""
    return not (column.hints("censored_values") or is_coded(column) or np.isinf(numbers(column)).any())


def singles_out_ties(column: SheetColumn, values: Array) -> bool:
    """The rows of one of its few codes share their values as limits do, and the other rows do not."""
    if not 1 < len(column.distinct) < 5:
        return False
    cells = np.array(column.cells[:SAMPLED_CELLS])
    for code in column.distinct:
        ours, others = values[cells == code], values[(cells != code) & np.isfinite(values)]
        if len(ours) > 1 and len(others) > 2 and np.isnan(ours).all():
            return True
        if len(ours) > 1 and len(others) > 2 and len(set(others)) > 0.8 * len(others):
            is_extreme = len(set(ours)) == 1 and not others.min() < ours[0] < others.max()
            if is_extreme or 2.5 * len(set(ours)) <= len(ours):
                return True
    return False


def is_numbering(column: SheetColumn) -> bool:
    """A different whole number in every row; consecutive ones, unless the column is named as a label."""
    cells = column.cells[:SAMPLED_CELLS]
    if not all(map(str.isdecimal, cells)) or len(set(cells)) < len(cells):
        return False
    return column.role == "label" or int(cells[-1]) - int(cells[0]) == len(cells) - 1


def is_label(column: SheetColumn, is_beside_marks: bool) -> bool:
    """Where another column shows by its marks that it holds the values, less is enough."""
    if column.role == "label" and is_beside_marks:
        return all(map(str.isdecimal, column.distinct))
    return (is_beside_marks or column.role in ("label", "perhaps_count")) and is_numbering(column)


def is_whole(column: SheetColumn) -> bool:
    return all(re.fullmatch(r"\d+([.,]0+)?", cell) for cell in column.distinct) and not is_numbering(column)


def looks_like_counts(column: SheetColumn, values: Array) -> bool:
    """By its heading, by its many ones, or as the frequencies beside a list of rising values."""
    if not is_whole(column) or column.hints("group") or re.search(r"[(\[]", column.name):
        return False
    counts = numbers(column)
    if column.role == "perhaps_count" or (column.hints("count") and counts.min() <= 1 < counts.max()):
        return True
    is_list = len(values) > 3 and (np.diff(values) > 0).all() and len({*np.sign(np.diff(counts))} - {0}) > 1
    return bool(counts.max() > 1 and (is_list or ((counts == 1).mean() >= 0.4 and counts.max() > 2 and counts.min())))


def as_bounds(first: SheetColumn, second: SheetColumn) -> Literal["sure", "possible"] | None:
    """Whether the two could be a lower and an upper bound; surely so if they show open ends or exact values."""
    lower, upper = numbers(first), numbers(second)
    upper = np.where((upper == -1) & (lower >= 0), math.inf, upper)  # as some reliability programs write it
    both = ~np.isnan(lower + upper) | np.isinf(lower) | np.isinf(upper)
    if (lower > upper).any() or not both.any() or has_marks(first) or has_marks(second):
        return None
    is_open = np.isinf(lower) | np.isinf(upper)
    is_equal = (lower == upper).sum() > (len(lower) > 9) * len(lower) / 20 and (lower != upper).any()
    return "sure" if is_open.any() or is_equal else "possible"


def is_complement(first: SheetColumn, second: SheetColumn) -> bool:
    """Each row has a number in just one of the two."""
    has_first, has_second = (~np.isnan(numbers(column)) for column in (first, second))
    return bool((has_first != has_second).all() and has_first.any() and has_second.any())


def is_ragged(first: SheetColumn, second: SheetColumn) -> bool:
    """One ends before the other."""
    gaps = (np.isnan(numbers(column)).astype(int) for column in (first, second))
    return first.position < second.position and any(gap[-1] and (np.diff(gap) >= 0).all() for gap in gaps)


def is_unit(column: SheetColumn) -> bool:
    cells = [cell for cell in column.distinct if as_code(cell)]
    known = sum(says("units", "measure", cell) and len(cell) > 1 for cell in cells)
    is_named = column.hints("unit") and not column.is_numeric
    return bool(cells) and (2 * known > len(cells) or (is_named and (known > 0 or 3 * len(cells) <= len(column.cells))))


def is_analyte(column: SheetColumn) -> bool:
    substances = sum(says("hints", "substance", cell) and len(cell) > 1 for cell in column.distinct)
    is_named = column.hints("analyte") and not (column.is_numeric and any("." in cell for cell in column.distinct))
    return is_named or (substances > 1 and 2 * substances > len(column.distinct) and not column.hints("group"))
