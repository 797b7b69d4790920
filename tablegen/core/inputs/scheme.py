"""Type-II censoring schemes, which say which order statistics of a sample are seen.

A scheme is either fixed `Ranks` or `Progressive` removals, and `make_scheme` builds one from a user's keywords. A
*window* is a scheme of consecutive ranks: a complete, singly censored or doubly censored sample. Ranks count from 1,
and indices into the observations from 0.
"""

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple, TypedDict

from tablegen.core.inputs.arguments import Whole, whole_number
from tablegen.core.inputs.limits import MAX_N
from tablegen.core.inputs.lists import Numbers, format_numbers, join_runs, parse_runs, whole_numbers
from tablegen.errors import UsageError

# The description of a scheme lists at most so many items in full. Of more, it shows only the first and the last few,
# so that it fits a title.
MOST_LISTED = 20
FIRST_LISTED = 8
LAST_LISTED = 2


class Censoring(TypedDict, total=False):
    """These keywords describe a scheme. Use one way only; with none, the sample is complete."""

    left: Whole | None  # how many of the smallest values are censored
    right: Whole | None  # how many of the largest
    ranks: Numbers | None  # the observed ranks, counted from 1: "3-9,12-18", or any iterable
    removals: Numbers | None  # progressive Type II: the units withdrawn at each failure


class Gap(NamedTuple):
    """A gap holds `size` unseen units between two observations, given by their indices. None is an open end."""

    lower: int | None
    upper: int | None
    size: int


@dataclass(frozen=True)
class Ranks:
    """The observed ranks of a sample of n: complete, or singly, doubly or multiply censored."""

    n: int
    ranks: Sequence[int]  # rising: a range if they are consecutive, or else a tuple

    def __post_init__(self) -> None:
        # Consecutive ranks always become a range, so that equal schemes compare equal.
        ranks = self.ranks
        if ranks and ranks[-1] - ranks[0] < len(ranks):
            object.__setattr__(self, "ranks", range(ranks[0], ranks[-1] + 1))

    @classmethod
    def window(cls, n: int, left: int = 0, right: int = 0) -> "Ranks":
        """Return the scheme that censors the `left` smallest and the `right` largest of n values."""
        return cls(n, range(left + 1, n - right + 1))

    @property
    def left(self) -> int:
        """The number of values that are censored below the first observation."""
        return self.ranks[0] - 1

    @property
    def right(self) -> int:
        """The number of values that are censored above the last observation."""
        return self.n - self.ranks[-1]

    @property
    def is_window(self) -> bool:
        """This is true if no rank is missing between the first and the last."""
        return self.left + len(self.ranks) + self.right == self.n

    @property
    def is_symmetric(self) -> bool:
        """This is true if the scheme is its own mirror image."""
        return self.left == self.right and (self.is_window or self == self.mirrored())

    def mirrored(self) -> "Ranks":
        """Return the mirror image of the scheme, in which rank i becomes rank n + 1 - i."""
        if self.is_window:
            return Ranks.window(self.n, self.right, self.left)
        return Ranks(self.n, tuple(self.n + 1 - rank for rank in reversed(self.ranks)))

    def censoring(self) -> Censoring:
        """Return the keywords that describe this scheme."""
        return {"left": self.left, "right": self.right} if self.is_window else {"ranks": self.ranks}

    def gaps(self) -> list[Gap]:
        """Return the gaps: first those at the two ends, and then those between observations."""
        ends = [Gap(None, 0, self.left), Gap(len(self.ranks) - 1, None, self.right)]
        pairs = () if self.is_window else enumerate(pairwise(self.ranks))
        return [gap for gap in ends if gap.size] + [Gap(k, k + 1, j - i - 1) for k, (i, j) in pairs if j > i + 1]

    def uniform_means(self) -> list[tuple[int, int]]:
        """Return the means of the observed uniform order statistics, each as (numerator, denominator)."""
        return [(rank, self.n + 1) for rank in self.ranks]

    def __str__(self) -> str:
        if len(self.ranks) == self.n:
            return f"a complete sample of {self.n}"
        return f"ranks {_abridge(format_numbers(self.ranks))} of {self.n}"


@dataclass(frozen=True)
class Progressive:
    """In progressive Type-II censoring, so many of the survivors are withdrawn at random at each failure."""

    removals: tuple[int, ...]

    is_symmetric = False

    @property
    def n(self) -> int:
        return len(self.removals) + sum(self.removals)

    @property
    def ranks(self) -> tuple[int, ...]:
        """These are the failures' ranks among themselves. Their ranks among all n are random."""
        return tuple(range(1, len(self.removals) + 1))

    def on_test(self) -> list[int]:
        """Return the number of units on test just before each failure."""
        return list(accumulate(self.removals[:-1], lambda units, removed: units - 1 - removed, initial=self.n))

    def censoring(self) -> Censoring:
        """Return the keywords that describe this scheme."""
        return {"removals": self.removals}

    def gaps(self) -> list[Gap]:
        """Return a gap for each withdrawal. Its units are known only to lie above that failure."""
        return [Gap(k, None, removed) for k, removed in enumerate(self.removals) if removed]

    def uniform_means(self) -> list[tuple[int, int]]:
        """Return the means of the uniform progressive order statistics, each as (numerator, denominator).

        The mean at a failure is 1 less the product of units / (units + 1), over the units on test at each failure so
        far.
        """
        means, surviving, whole = [], 1, self.n + 1
        for units, removed in zip(self.on_test(), self.removals, strict=True):
            means.append((whole - surviving * units, whole))
            if removed:  # otherwise the factor units / (units + 1) cancels against the next
                surviving, whole = surviving * units, whole * (units - removed)
        return means

    def __str__(self) -> str:
        return f"removals {_abridge(','.join(map(str, self.removals)))} from {self.n}"


Scheme = Ranks | Progressive


def _abridge(numbers: str) -> str:
    """Return a list with commas between its items, without its middle if it is long."""
    items = numbers.split(",")
    if len(items) <= MOST_LISTED:
        return numbers
    return ",".join([*items[:FIRST_LISTED], "...", *items[-LAST_LISTED:]])


def make_scheme(
    n: Whole,
    fewest: int = 2,
    /,
    left: Whole | None = None,
    right: Whole | None = None,
    ranks: Numbers | None = None,
    removals: Numbers | None = None,
) -> Scheme:
    """Check a user's description of a scheme, and return the scheme. Nothing checks it again later.

    The scheme must leave at least `fewest` observations, which is 1 or 2. `Censoring` explains the keywords.
    """
    n = whole_number("n", n, fewest, MAX_N)
    left = 0 if left is None else whole_number("left", left, 0, n)
    right = 0 if right is None else whole_number("right", right, 0, n)
    ways_used = [bool(left or right), ranks is not None, removals is not None]
    if ways_used.count(True) > 1:
        raise UsageError("Describe the censoring in one way only: left and right, or ranks, or removals.")
    scheme: Scheme
    if removals is not None:
        scheme = _make_progressive(n, parse_removals(removals))
    elif ranks is not None:
        scheme = Ranks(n, join_runs(parse_runs("rank", ranks, 1, n)))
    else:
        scheme = Ranks.window(n, left, right)
    if len(scheme.ranks) < fewest:
        needed = "two observations are" if fewest == 2 else "one observation is"
        raise UsageError(f"At least {needed} needed, but this scheme leaves {len(scheme.ranks)} of {n}; censor fewer.")
    return scheme


def _make_progressive(n: int, removals: tuple[int, ...]) -> Scheme:
    """Return the scheme of these removals. If all are at the last failure, it is plain right censoring."""
    scheme = Progressive(removals)
    if scheme.n != n:
        raise UsageError(f"{len(removals)} failures and {sum(removals)} removals make {scheme.n} units, but n is {n}.")
    return scheme if any(removals[:-1]) else Ranks.window(n, right=removals[-1])


def parse_removals(removals: Numbers) -> tuple[int, ...]:
    """Return the number of units withdrawn at each failure, from a list or from text such as "2,0,1"."""
    if isinstance(removals, str):
        if not re.fullmatch(r"\s*\d{1,9}(\s*,\s*\d{1,9})*\s*", removals):
            raise UsageError(f"Cannot read the removals {removals!r}; give one count for each failure, as in 2,0,1.")
        removals = map(int, removals.split(","))
    if isinstance(removals, Set | Mapping):
        raise UsageError("Give the removals as a list, with one count for each failure in turn.")
    return tuple(whole_number("Each removal", count, 0, MAX_N) for count in whole_numbers("removal", removals))


def windows(n: int) -> list[Ranks]:
    """Return every window of n that has left <= right and two or more ranks. The rest are their mirror images."""
    return [Ranks.window(n, left, right) for left in range(n // 2) for right in range(left, n - left - 1)]
