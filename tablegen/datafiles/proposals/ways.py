"""The ways in which another column may bear on the values. They only ever raise a doubt, and order its answers."""

from collections.abc import Iterator, Sequence
from itertools import compress
from operator import not_
from typing import NamedTuple

import numpy as np

from tablegen.datafiles.proposals import evidence
from tablegen.datafiles.readings.doubts import Answer, role, setting
from tablegen.datafiles.sheets.columns import SheetColumn

# A way of this weight is asked about even if the values were chosen. One of more is likelier than no bearing at all.
ASKED = 2


class RoleCandidate(NamedTuple):
    weight: float
    case: str
    roles: dict[SheetColumn, str]
    is_under_limit: bool = False

    def answer(self, chosen: SheetColumn | None = None) -> Answer:
        steps = [role(name, column) for column, name in self.roles.items() if (column, name) != (chosen, "value")]
        case = self.case + ", in place of --column" * bool(chosen and self.roles.get(chosen) != "value")
        return Answer((*steps, *[setting("under_limit")] * self.is_under_limit), case)


def life_table(times: SheetColumn, rest: list[SheetColumn]) -> list[RoleCandidate]:
    """Beside each time, how many failed then and how many were withdrawn."""
    others = (c for c in rest if c is not times and not c.hints("group") and not evidence.resemblance(c))
    whole = [column for column in others if all(map(str.isdecimal, column.distinct))]
    removed = [c for c in whole if c.hints("censored_values") and evidence.numbers(c).min() < 2]
    failed = [c for c in whole if c not in removed]
    if len(removed) == len(failed) == 1:
        roles = {times: "value", failed[0]: "count", removed[0]: "removals"}
        return [RoleCandidate(ASKED + 3, "they count failures and withdrawals", roles)]
    return []


def ways(
    value: SheetColumn,
    other: SheetColumn,
    flags: Sequence[SheetColumn] = (),
    is_bound: bool = False,
    is_last: bool = False,
) -> Iterator[RoleCandidate]:
    """`is_bound` says that `value` is the lower of two bounds, and `is_last` that no further column is left."""

    def way(weight: float, name: str, case: str) -> RoleCandidate:
        return RoleCandidate(weight, case, {value: "value", other: name})

    values, is_unsaid = evidence.numbers(value), not (flags or is_bound or evidence.has_marks(value))
    if not (flags or other.role == "limit" or other.hints("analyte") or evidence.is_unit(other)):
        is_tied = is_unsaid and evidence.singles_out_ties(other, values)
        if (
            evidence.resemblance(other)
            or is_tied
            or (is_unsaid and evidence.is_coded(other) and not other.hints("group"))
        ):
            signs = (is_tied, other.position == value.position + 1, bool(evidence.resemblance(other)))
            yield way(
                ASKED + 0.5 * signs[0] + 0.2 * signs[1] + 0.3 * signs[2],
                "flag",
                f"{other} says which of {value} are censored",
            )
    if not other.is_numeric:
        return
    if evidence.is_whole(other) and not other.hints("group") and other.role not in ("label", "limit"):
        is_likely = evidence.looks_like_counts(other, values) or (is_bound and is_last)
        if is_likely or np.median(evidence.numbers(other)):
            yield way(
                (ASKED + 0.4 * other.hints("count")) * is_likely, "count", f"{other} counts the units in each row"
            )
    if is_bound:
        return
    is_list = other.hints("censored_values") or evidence.is_complement(value, other)
    if not evidence.resemblance(other) and (is_list or evidence.is_ragged(value, other)):
        for side in [side for side in ("above", "below") if other.hints(side)] or ["above", "below"]:
            yield way((ASKED + 1) * is_list, side, f"{other} lists units censored {side} its values")
    for lower, upper in (
        ((value, other), (other, value)) if is_unsaid and not (is_list or evidence.resemblance(other)) else ()
    ):
        if likeness := evidence.as_bounds(lower, upper):
            is_likely = likeness == "sure" or (lower.hints("lower") and upper.hints("upper"))
            if is_likely and lower is other and len(other.distinct) < len(values) / 2:
                yield way(ASKED + 1, "limit", f"values at {other} are non-detects")._replace(is_under_limit=True)
            yield RoleCandidate(
                (ASKED + 2) * is_likely, f"each unit lies between {lower} and {upper}", {lower: "lower", upper: "upper"}
            )
    lower_ends, upper_ends = evidence.bounds(other)
    if is_unsaid and evidence.has_marks(other) and not (lower_ends != values)[lower_ends == upper_ends].any():
        yield RoleCandidate(ASKED + 1, f"the marks in {other} say what is censored", {other: "value"})
    halves = (np.isclose(2 * values, upper_ends) & (values > 0)).tolist()
    is_filled = any({*compress(flag.cells, halves)} - {*compress(flag.cells, map(not_, halves))} for flag in flags)
    if is_filled and len(other.distinct) < len(values) / 2 and not other.hints("group"):
        yield way(ASKED + 1, "limit", f"{other} holds the limits, of which flagged values are a half")
