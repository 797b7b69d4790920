"""The roles that a further column might have beside the values, each with a weight.

A *candidate* is one such possibility, as "the column Status says which of the times are censored". No candidate is ever
applied in silence: `roles.py` raises a doubt, and offers the candidates as its answers, the heaviest first.

The weights are ranks, and not probabilities: only their order matters. The more a candidate explains of the cells, and
the less likely that pattern is by chance, the more it weighs. `evidence.py` defines the terms *mark* and *flag*.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.datafiles.proposals import evidence
from tablegen.datafiles.readings.doubts import Answer, role_step, setting_step
from tablegen.datafiles.sheets.columns import SheetColumn

# The cells allow it, but nothing suggests it. It is offered only if the file has just two columns to choose from.
CONCEIVABLE = 0
# One column holds the values, and the others do not matter. This yields to anything that the file suggests.
VALUES_ALONE = 1
# The file suggests it, so it is asked about even if the user chose the values. Ordinary columns often look like this,
# so only a greater weight stands before the answer that the column does not matter.
SUSPECTED = 2
# A heading says so, or the two columns fit together row by row, as unrelated columns seldom do.
LIKELY = 3
# The cells or both headings show a pair of bounds. That explains two columns, so it stands first whichever of them
# looks more like the values.
PAIR_OF_BOUNDS = 4
# Three columns are explained at once. This must outweigh taking one of the two counts by itself.
LIFE_TABLE = 5

# Signs that add to `SUSPECTED`, the strongest first. The three for flags together just reach `LIKELY`.
TIES_BONUS = 0.5  # a code goes with tied values, so the values themselves bear out that it is a flag
COUNT_HEADING_BONUS = 0.4  # the heading suggests counts, which outweighs either of the weaker signs of flags
FLAG_WORDS_BONUS = 0.3  # the words or the heading are like those of flags
NEIGHBOUR_BONUS = 0.2  # the column follows the values, as flags usually do; but some column must stand there

ROWS_PER_LIMIT = 2  # on average; a column whose numbers repeat no more than this is rather another measurement


class RoleCandidate(NamedTuple):
    """Roles that some columns might have together."""

    weight: float
    case: str  # the words that follow "if" in the answer
    roles: dict[SheetColumn, str]
    is_under_limit: bool = False  # the answer needs --under-limit too

    def answer(self, chosen: SheetColumn | None = None) -> Answer:
        """Return the options that give these roles. `chosen` is the column that is taken for the values so far."""
        steps = [role_step(name, column) for column, name in self.roles.items() if (column, name) != (chosen, "value")]
        if self.is_under_limit:
            steps.append(setting_step("under_limit"))
        case = self.case
        if chosen and self.roles.get(chosen) != "value":
            case += ", in place of --column"
        return Answer(tuple(steps), case)


def life_table_candidates(times: SheetColumn, rest: list[SheetColumn]) -> list[RoleCandidate]:
    """Return the candidate, if there is one, that two columns count the failures and the withdrawals at each time."""
    others = (c for c in rest if c is not times and not c.hints("group") and not evidence.flag_likeness(c))
    whole = [column for column in others if all(map(str.isdecimal, column.distinct))]
    # Counts of withdrawals come down to 0 or 1 somewhere, and censored times hardly do.
    removed = [column for column in whole if column.hints("censored_values") and evidence.numbers(column).min() < 2]
    failed = [column for column in whole if column not in removed]
    if len(removed) == len(failed) == 1:
        roles = {times: "value", failed[0]: "count", removed[0]: "removals"}
        return [RoleCandidate(LIFE_TABLE, "they count failures and withdrawals", roles)]
    return []


def role_candidates(
    value: SheetColumn,
    other: SheetColumn,
    flags: Sequence[SheetColumn] = (),
    is_bound: bool = False,
    is_last: bool = False,
) -> Iterator[RoleCandidate]:
    """Yield each role that the column `other` might have beside the column `value`.

    `flags` are the columns of flags that are already known. `is_bound` says that `value` is the lower of two bounds,
    and `is_last` that `other` is the only column without a role.
    """
    values = evidence.numbers(value)
    shows_censoring = bool(flags) or is_bound or evidence.has_marks(value)
    if not flags:
        yield from _flag_candidates(value, other, values, shows_censoring)
    if not other.is_numeric:
        return
    yield from _count_candidates(value, other, values, is_expected=is_bound and is_last)
    if is_bound:
        return
    if not evidence.flag_likeness(other):
        is_list = other.hints("censored_values") or evidence.is_complement(value, other)
        if is_list or evidence.is_ragged(value, other):
            yield from _censored_list_candidates(value, other, LIKELY if is_list else CONCEIVABLE)
        if not (is_list or shows_censoring):
            yield from _bound_candidates(value, other, values)
    if not shows_censoring and _is_marked_copy(other, values):
        yield RoleCandidate(LIKELY, f"the marks in {other} say what is censored", {other: "value"})
    are_halves = _are_flagged_values_halves(values, other, flags)
    if are_halves and _repeats_like_limits(other, values) and not other.hints("group"):
        case = f"{other} holds the limits, of which flagged values are a half"
        yield RoleCandidate(LIKELY, case, {value: "value", other: "limit"})


def _flag_candidates(
    value: SheetColumn, other: SheetColumn, values: Array, shows_censoring: bool
) -> Iterator[RoleCandidate]:
    """Yield the candidate that `other` holds flags. If censoring is shown already, only words like flags suggest it."""
    if other.role == "limit" or other.hints("analyte") or evidence.is_unit(other):
        return
    is_like_flags = evidence.flag_likeness(other)
    has_ties = not shows_censoring and evidence.singles_out_ties(other, values)
    if is_like_flags or has_ties or (not shows_censoring and evidence.is_coded(other) and not other.hints("group")):
        weight: float = SUSPECTED
        if has_ties:
            weight += TIES_BONUS
        if other.position == value.position + 1:
            weight += NEIGHBOUR_BONUS
        if is_like_flags:
            weight += FLAG_WORDS_BONUS
        yield RoleCandidate(weight, f"{other} says which of {value} are censored", {value: "value", other: "flag"})


def _count_candidates(
    value: SheetColumn, other: SheetColumn, values: Array, is_expected: bool
) -> Iterator[RoleCandidate]:
    """Yield the candidate that `other` holds counts. That `is_expected` of the only column beside two bounds."""
    if not evidence.is_whole(other) or other.hints("group") or other.role in ("label", "limit"):
        return
    if evidence.looks_like_counts(other, values) or is_expected:
        weight = SUSPECTED + COUNT_HEADING_BONUS if other.hints("count") else SUSPECTED
    elif np.median(evidence.numbers(other)) != 0:
        weight = CONCEIVABLE
    else:
        return
    yield RoleCandidate(weight, f"{other} counts the units in each row", {value: "value", other: "count"})


def _censored_list_candidates(value: SheetColumn, other: SheetColumn, weight: float) -> Iterator[RoleCandidate]:
    """Yield the candidates that `other` lists the censored units, on the side that its heading names or on either."""
    named_sides = [side for side in ("above", "below") if other.hints(side)]
    for side in named_sides or ["above", "below"]:
        yield RoleCandidate(weight, f"{other} lists units censored {side} its values", {value: "value", other: side})


def _bound_candidates(value: SheetColumn, other: SheetColumn, values: Array) -> Iterator[RoleCandidate]:
    """Yield the candidates that the columns are two bounds, or that `other` is a limit which no value is under."""
    for lower, upper in ((value, other), (other, value)):
        likeness = evidence.bounds_likeness(lower, upper)
        if not likeness:
            continue
        is_likely = likeness == "sure" or (lower.hints("lower") and upper.hints("upper"))
        if is_likely and lower is other and _repeats_like_limits(other, values):
            roles = {value: "value", other: "limit"}
            yield RoleCandidate(LIKELY, f"values at {other} are non-detects", roles, is_under_limit=True)
        weight = PAIR_OF_BOUNDS if is_likely else CONCEIVABLE
        yield RoleCandidate(weight, f"each unit lies between {lower} and {upper}", {lower: "lower", upper: "upper"})


def _repeats_like_limits(column: SheetColumn, values: Array) -> bool:
    return len(column.distinct) < len(values) / ROWS_PER_LIMIT


def _is_marked_copy(column: SheetColumn, values: Array) -> bool:
    """Return whether a column has marks, and equals the values wherever it has none."""
    lower, upper = evidence.bounds(column)
    return bool((lower < upper).any()) and not (lower != values)[lower == upper].any()


def _are_flagged_values_halves(values: Array, limits: SheetColumn, flags: Sequence[SheetColumn]) -> bool:
    """Return whether some flag occurs only where the value is half its limit, a common stand-in for a non-detect."""
    _, upper = evidence.bounds(limits)
    are_halves = (np.isclose(2 * values, upper) & (values > 0)).tolist()
    for column in flags:
        pairs = set(zip(column.cells, are_halves, strict=False))
        if any(is_half and (cell, False) not in pairs for cell, is_half in pairs):
            return True
    return False
