"""Type-II censoring schemes: which order statistics of a sample are seen."""

import re
from collections.abc import Mapping, Sequence, Set
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import NamedTuple, TypedDict

from tablegen.core.inputs.arguments import Whole, whole_number
from tablegen.core.inputs.limits import MAX_N
from tablegen.core.inputs.lists import Numbers, format_numbers, joined, runs_of, whole_numbers
from tablegen.errors import UsageError


class Censoring(TypedDict, total=False):
    """The keywords that describe a scheme. Use one way only; none means a complete sample."""

    left: Whole | None  # how many of the smallest values are censored
    right: Whole | None  # how many of the largest
    ranks: Numbers | None  # the observed ranks, counted from 1: "3-9,12-18", or any iterable
    removals: Numbers | None  # progressive Type II: the units withdrawn at each failure


class Gap(NamedTuple):
    """`size` unseen units between two observations, given by their 0-based indices; None is an open end."""

    lower: int | None
    upper: int | None
    size: int


@dataclass(frozen=True)
class Ranks:
    """The observed ranks of a sample of n: complete, or singly, doubly or multiply censored."""

    n: int
    ranks: Sequence[int]  # rising: a range if they are consecutive, or else a tuple

    def __post_init__(self) -> None:
        if (ranks := self.ranks) and ranks[-1] - ranks[0] < len(ranks):
            object.__setattr__(self, "ranks", range(ranks[0], ranks[-1] + 1))

    @classmethod
    def window(cls, n: int, left: int = 0, right: int = 0) -> "Ranks":
        return cls(n, range(left + 1, n - right + 1))

    @property
    def left(self) -> int:
        return self.ranks[0] - 1

    @property
    def right(self) -> int:
        return self.n - self.ranks[-1]

    @property
    def is_window(self) -> bool:
        """Whether nothing is missing in the middle."""
        return self.left + len(self.ranks) + self.right == self.n

    @property
    def is_symmetric(self) -> bool:
        return self.left == self.right and (self.is_window or self == self.mirrored())

    def mirrored(self) -> "Ranks":
        if self.is_window:
            return Ranks.window(self.n, self.right, self.left)
        return Ranks(self.n, tuple(self.n + 1 - rank for rank in reversed(self.ranks)))

    def censoring(self) -> Censoring:
        return {"left": self.left, "right": self.right} if self.is_window else {"ranks": self.ranks}

    def gaps(self) -> list[Gap]:
        ends = [Gap(None, 0, self.left), Gap(len(self.ranks) - 1, None, self.right)]
        pairs = () if self.is_window else enumerate(pairwise(self.ranks))
        return [gap for gap in ends if gap.size] + [Gap(k, k + 1, j - i - 1) for k, (i, j) in pairs if j > i + 1]

    def uniform_means(self) -> list[tuple[int, int]]:
        """The expected uniform order statistics, as (numerator, denominator)."""
        return [(rank, self.n + 1) for rank in self.ranks]

    def __str__(self) -> str:
        if len(self.ranks) == self.n:
            return f"a complete sample of {self.n}"
        return f"ranks {_abridged(format_numbers(self.ranks))} of {self.n}"


@dataclass(frozen=True)
class Progressive:
    """Progressive Type-II censoring: at each failure, so many of the survivors are withdrawn at random."""

    removals: tuple[int, ...]

    is_symmetric = False

    @property
    def n(self) -> int:
        return len(self.removals) + sum(self.removals)

    @property
    def ranks(self) -> tuple[int, ...]:
        """The failures' ranks among themselves; their ranks among all n are random."""
        return tuple(range(1, len(self.removals) + 1))

    def on_test(self) -> list[int]:
        """The number of units on test just before each failure."""
        return list(accumulate(self.removals[:-1], lambda units, removed: units - 1 - removed, initial=self.n))

    def censoring(self) -> Censoring:
        return {"removals": self.removals}

    def gaps(self) -> list[Gap]:
        return [Gap(k, None, removed) for k, removed in enumerate(self.removals) if removed]

    def uniform_means(self) -> list[tuple[int, int]]:
        """The expected uniform progressive order statistics, as (numerator, denominator)."""
        means, surviving, whole = [], 1, self.n + 1
        for units, removed in zip(self.on_test(), self.removals, strict=True):
            means.append((whole - surviving * units, whole))
            if removed:  # otherwise the factor units / (units + 1) cancels against the next
                surviving, whole = surviving * units, whole * (units - removed)
        return means

    def __str__(self) -> str:
        return f"removals {_abridged(','.join(map(str, self.removals)))} from {self.n}"


Scheme = Ranks | Progressive


def _abridged(numbers: str) -> str:
    items = numbers.split(",")
    return numbers if len(items) <= 20 else ",".join([*items[:8], "...", *items[-2:]])


def make_scheme(
    n: Whole,
    fewest: int = 2,
    /,
    left: Whole | None = None,
    right: Whole | None = None,
    ranks: Numbers | None = None,
    removals: Numbers | None = None,
) -> Scheme:
    """Validate a user's description of a scheme. Nothing behind this door validates again."""
    n = whole_number("n", n, fewest, MAX_N)
    left, right = (0 if x is None else whole_number(end, x, 0, n) for end, x in (("left", left), ("right", right)))
    if bool(left or right) + (ranks is not None) + (removals is not None) > 1:
        raise UsageError("Describe the censoring in one way only: left and right, or ranks, or removals.")
    scheme: Scheme
    if removals is not None:
        scheme = _progressive(n, parse_removals(removals))
    elif ranks is not None:
        scheme = Ranks(n, joined(runs_of("rank", ranks, 1, n)))
    else:
        scheme = Ranks.window(n, left, right)
    if len(scheme.ranks) < fewest:
        needed = "two observations are" if fewest == 2 else "one observation is"
        raise UsageError(f"At least {needed} needed, but this scheme leaves {len(scheme.ranks)} of {n}; censor fewer.")
    return scheme


def _progressive(n: int, removals: tuple[int, ...]) -> Scheme:
    scheme = Progressive(removals)
    if scheme.n != n:
        raise UsageError(f"{len(removals)} failures and {sum(removals)} removals make {scheme.n} units, but n is {n}.")
    return scheme if any(removals[:-1]) else Ranks.window(n, right=removals[-1])


def parse_removals(removals: Numbers) -> tuple[int, ...]:
    if isinstance(removals, str):
        if not re.fullmatch(r"\s*\d{1,9}(\s*,\s*\d{1,9})*\s*", removals):
            raise UsageError(f"Cannot read the removals {removals!r}; give one count for each failure, as in 2,0,1.")
        removals = map(int, removals.split(","))
    if isinstance(removals, Set | Mapping):
        raise UsageError("Give the removals as a list, with one count for each failure in turn.")
    return tuple(whole_number("Each removal", count, 0, MAX_N) for count in whole_numbers("removal", removals))


def windows(n: int) -> list[Ranks]:
    """Every complete, singly or doubly censored scheme of n with left <= right; the rest are their mirror images."""
    return [Ranks.window(n, left, right) for left in range(n // 2) for right in range(left, n - left - 1)]
