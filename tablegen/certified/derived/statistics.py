"""Linear functions of the order statistics: their weights by name, and their moments."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from tablegen.certified.moments.base import Moments
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.inputs.arguments import whole_number
from tablegen.core.inputs.exact import exact_number
from tablegen.core.inputs.limits import MAX_N
from tablegen.core.inputs.scheme import Ranks
from tablegen.errors import UsageError

USUAL = ("maximum", "median", "midrange", "range", "quasi-range-1", "interquartile-range", "trimmed-1", "winsorized-1")
_RANK = re.compile(r"\d{1,9}|n(?:-(\d{1,9}))?")
_NAME = re.compile(r"(quasi-range|trimmed|winsorized)(?:-mean)?(?:[-:](\d{1,9})|[-:](\d\d?(?:\.\d{1,9})?)%)?")


class TooFewValues(UsageError):
    """The statistic exists only for a larger n."""


class Weights(NamedTuple):
    """The statistic is `counts @ X / divisor`, over the scheme's ranks."""

    scheme: Ranks
    counts: Array  # Python's integers
    divisor: int

    @property
    def total(self) -> Fraction:
        return Fraction(self.counts.sum(), self.divisor)

    @property
    def is_symmetric(self) -> bool:
        return self.scheme.is_symmetric and bool((self.counts == self.counts[::-1]).all())

    @property
    def is_unbiasable(self) -> bool:
        """A multiple of it estimates mu, whatever sigma; or sigma, whatever mu."""
        return self.is_symmetric == bool(self.total)


def is_weights(text: str) -> bool:
    return bool(re.match(r"\s*(\d|n\b)", text))


def weights_of(n: int, statistic: Any) -> Weights:
    """From a name; from weights by rank, as a mapping or as "3:-1,n:1"; or from a list of all n weights."""
    if isinstance(statistic, str) and not is_weights(statistic):
        return _named(n, statistic.strip().lower().replace("_", "-").replace(" ", "-"))
    if isinstance(statistic, str):
        pairs = [pair.replace(" ", "").partition(":")[::2] for pair in statistic.split(",")]
        if not all(_RANK.fullmatch(rank) and weight for rank, weight in pairs):
            raise UsageError("Write the weights as RANK:WEIGHT pairs, as in 3:-1,10:1 or 1:1/3,n-1:2/3.")
        statistic = {int(rank) if rank.isdecimal() else rank: weight for rank, weight in pairs}
        if len(statistic) < len(pairs):
            raise UsageError("A rank is repeated in the weights; give each once.")
    elif not isinstance(statistic, Mapping):
        if not isinstance(statistic, Iterable) or len(statistic := [*statistic]) != n:
            raise UsageError(
                f"Give a statistic's name, its weights by rank as in {{3: -1, 10: 1}}, or all {n} weights."
            )
        statistic = dict(enumerate(statistic, 1))
    return _by_rank(n, [(_rank(n, rank), _weight(weight)) for rank, weight in statistic.items()])


def _rank(n: int, given: Any) -> int:
    """It may count from the top, as n-1 does. Two that meet in a small sample add their weights."""
    if isinstance(given, str) and (match := _RANK.fullmatch(given.replace(" ", ""))):
        rank = int(given) if given.strip().isdecimal() else n - int(match[1] or 0)
    else:
        rank = whole_number("Each rank", given, 1, MAX_N)
    if not 1 <= rank <= n:
        raise TooFewValues(f"Each rank must be a whole number from 1 to {n:,}, not {given}.")
    return rank


def _weight(value: Any) -> Fraction:
    return exact_number(value, "A weight must be a number or a fraction", lambda weight: abs(weight) < 10**150)


def _by_rank(n: int, pairs: Sequence[tuple[int, Fraction]]) -> Weights:
    sums: dict[int, Fraction] = {}
    for rank, weight in pairs:
        sums[rank] = sums.get(rank, 0) + weight
    ranks = tuple(sorted(rank for rank in sums if sums[rank])) or (1,)
    divisor = math.lcm(*(weight.denominator for weight in sums.values()))
    return Weights(Ranks(n, ranks), objects(int(sums.get(rank, 0) * divisor) for rank in ranks), divisor)


def _named(n: int, name: str) -> Weights:
    def at(position: Fraction | int, weight: Fraction | int = 1) -> list[tuple[int, Fraction]]:
        """Between two ranks, by linear interpolation."""
        rank, part = divmod(Fraction(position), 1)
        return [(rank, weight * (1 - part)), (rank + 1, weight * part)]

    half, quartile = Fraction(1, 2), 1 + Fraction(n - 1, 4)
    few = {
        "minimum": at(1),
        "maximum": at(n),
        "median": at((n + 1) * half),
        "midrange": at(1, half) + at(n, half),
        "range": at(1, -1) + at(n),
        **dict.fromkeys(("interquartile-range", "iqr"), at(quartile, -1) + at(n + 1 - quartile)),
    }
    if name in few:
        return _by_rank(n, few[name])
    if not (match := _NAME.fullmatch("trimmed-0" if name == "mean" else name)):
        raise UsageError(
            f"There is no statistic {name!r}; choose from mean, {', '.join(few)}, or quasi-range-R, trimmed-R and "
            "winsorized-R, where R is a count or a per cent such as 10%."
        )
    kind, count, percent = match.groups()
    r = math.floor(n * Fraction(percent) / 100) if percent else int(count or 1)
    if n - 2 * r < 1 + (kind == "quasi-range"):
        raise TooFewValues(f"The statistic {name} needs more than {n} values; raise n.")
    if kind == "quasi-range":
        return _by_rank(n, at(r + 1, -1) + at(n - r))
    counts = np.ones(n - 2 * r, dtype=object)
    if kind == "winsorized":
        np.add.at(counts, [0, -1], r)
    return Weights(Ranks.window(n, r, r), counts, counts.sum())


def statistic_moments(weights: Weights, moments: Moments) -> Array:
    """The mean and variance; and if it can be made unbiased, the factor that does so and then its efficiency.

    Efficiency is against the best unbiased estimator: the sample mean for mu, and s / c4 for sigma.
    """
    n, exact, total = moments.n, moments.arithmetic.exact, weights.total
    if not weights.counts.any() or (len(weights.counts) == n and len(set(weights.counts)) == 1):
        return np.array([0, total * total / n, *([1 / total, 1] if total else [])], dtype=object)  # exact, for ties
    w = (weights.counts * exact(Fraction(1, weights.divisor))).astype(moments.means.dtype)
    mean, variance = 0 if weights.is_symmetric else w @ moments.means, moments.times_covariance(w[None, :])[0] @ w
    if not weights.is_unbiasable:
        return np.array([mean, variance])
    if total:
        return np.array([mean, variance, 1 / total, exact(total * total / n) / variance], dtype=object)
    best = np.expm1(-2 * moments.arithmetic.log_gamma_ratio(n - 1))
    return np.array([mean, variance, 1 / mean, best * mean * mean / variance])
