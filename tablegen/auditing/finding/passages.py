"""The passages of a text that may hold a table. Most files have none, and are read no further than this."""

import re
from collections.abc import Iterator

import numpy as np

from tablegen.auditing.finding.agreement import units_of
from tablegen.auditing.finding.seeds import chained, find_seeds
from tablegen.core.arithmetic.arrays import Array

# Each pattern begins with one fixed character, which makes it quick. The whole part is read by looking behind.
_WHOLE_PART = r"(?:(?<=(\d{4}).)|(?<=(\d{3}).)|(?<=(\d\d).)|(?<=(\d).)|)"
_FRACTION = r"(\d+)(?:[eEdD]([-+]?\d{1,2}))?"
_WITH_POINT = re.compile(rf"\.{_WHOLE_PART}{_FRACTION}")
_WITH_RAISED_POINT = re.compile(rf"·{_WHOLE_PART}{_FRACTION}")
_WITH_COMMA = re.compile(r",(?:(?<=[^\d,.](\d\d),)|(?<=[^\d,.](\d),)|(?<=(\d)\{,)\})()(\d\d+)(?![.,]\d)()")

MOST_FIGURES = 200_000  # in one text: about ten seconds' work, and twenty times the largest table that we have seen

REACH = 3000  # characters around a seed: enough for some empty rows of a wide sheet
FURTHEST = 30_000  # characters from a seed, so that one chance chain does not bring in a whole file of data
WIDEST_GAP = 400  # characters between two figures of one table, even in verbose markup


class TooManyFigures(Exception):
    """A text has more figures than could be searched in some seconds."""


def find_passages(text: str) -> list[tuple[int, int]]:
    """Return the start and the end of each passage, which are those of lines."""
    spans = sorted(span for pattern in (_WITH_POINT, _WITH_RAISED_POINT, _WITH_COMMA) for span in _spans(text, pattern))
    passages: list[tuple[int, int]] = []
    for first, last in spans:
        start = text.rfind("\n", 0, max(first - WIDEST_GAP, 0)) + 1
        stop = text.find("\n", last + WIDEST_GAP) + 1 or len(text)
        if passages and start <= passages[-1][1] + REACH:
            start, earlier_stop = passages.pop()
            stop = max(stop, earlier_stop)
        passages.append((start, stop))
    return passages


def _spans(text: str, pattern: re.Pattern[str]) -> Iterator[tuple[int, int]]:
    """Yield the stretches of close figures that come near a chain of seeds."""
    matches = pattern.findall(text)
    if len(matches) > MOST_FIGURES:
        raise TooManyFigures
    values = np.array([f"{a}{b}{c}{d}.{digits}e{power or 0}" for a, b, c, d, digits, power in matches], float)
    if len(values) < 3:
        return
    (figures,) = np.nonzero(values != np.rint(values))
    seeded = figures[chained(find_seeds(values[figures], units_of(values)[figures]), len(figures)).first]
    if not len(seeded):
        return
    starts = np.array([match.start() for match in pattern.finditer(text)])
    seed_starts = np.sort(starts[seeded])
    starts = starts[_are_near(starts, seed_starts, FURTHEST)]
    for stretch in np.split(starts, np.flatnonzero(np.diff(starts) > WIDEST_GAP) + 1):
        if _are_near(stretch, seed_starts, REACH).any():
            yield int(stretch[0]), int(stretch[-1])


def _are_near(positions: Array, others: Array, distance: int) -> Array:
    """Return whether each position lies within a distance of one of some others, which are in order."""
    found: Array = others.searchsorted(positions + distance) > others.searchsorted(positions - distance)
    return found
