"""Linear statistics, such as the median, the range or a trimmed mean: weighted sums of the order statistics.

`weights_of` turns a statistic's name, or a user's own weights, into exact `Weights`. `statistic_moments` then gives
its mean and variance in a standard normal sample.
"""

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

LARGEST_WEIGHT = 10**150  # a variance holds the square of a weight, which must stay within float64

# The statistics that a table shows unless others are asked for.
USUAL_STATISTICS = (
    "maximum",
    "median",
    "midrange",
    "range",
    "quasi-range-1",
    "interquartile-range",
    "trimmed-1",
    "winsorized-1",
)
# A rank, as in 3, n or n-1.
_RANK = re.compile(r"\d{1,9}|n(?:-(\d{1,9}))?")
# A statistic that leaves out or replaces values at each end, with their count or per cent, as in trimmed-10%.
_NAME = re.compile(r"(quasi-range|trimmed|winsorized)(?:-mean)?(?:[-:](\d{1,9})|[-:](\d\d?(?:\.\d{1,9})?)%)?")


class TooFewValues(UsageError):
    """The statistic exists only for a larger n."""


class Weights(NamedTuple):
    """The exact weights of a statistic, which is `counts @ X / divisor` over the scheme's ranks."""

    scheme: Ranks
    counts: Array  # Python's integers
    divisor: int

    @property
    def total(self) -> Fraction:
        """This is the sum of the weights."""
        return Fraction(self.counts.sum(), self.divisor)

    @property
    def is_symmetric(self) -> bool:
        """This is true if each rank has the same weight as its mirror image, so that the mean is 0."""
        return self.scheme.is_symmetric and bool((self.counts == self.counts[::-1]).all())

    @property
    def is_unbiasable(self) -> bool:
        """This is true if a multiple of the statistic is unbiased for one parameter, whatever the other is.

        Its mean is total * mu + (weights @ m) * sigma. For mu, the weights must be symmetric and have a total other
        than 0. For sigma, they must not be symmetric, and must add up to 0.
        """
        return self.is_symmetric == bool(self.total)


def is_weights(text: str) -> bool:
    """Return whether the text gives weights by rank, as "3:-1,n:1" does, and not a name."""
    return bool(re.match(r"\s*(\d|n\b)", text))


def weights_of(n: int, statistic: Any) -> Weights:
    """Return the weights of a statistic in a sample of n.

    It may be given by name; by its weights by rank, as a mapping or as "3:-1,n:1"; or as a list of all n weights.
    """
    if isinstance(statistic, str) and not is_weights(statistic):
        return _weights_of_name(n, statistic.strip().lower().replace("_", "-").replace(" ", "-"))
    if isinstance(statistic, str):
        statistic = _parse_pairs(statistic)
    elif not isinstance(statistic, Mapping):
        statistic = _number_weights(n, statistic)
    return _collect_weights(n, [(_parse_rank(n, rank), _parse_weight(weight)) for rank, weight in statistic.items()])


def _parse_pairs(text: str) -> dict[int | str, str]:
    """Return text such as "3:-1,n:1" as a mapping from each rank to its weight."""
    pairs = [pair.replace(" ", "").partition(":")[::2] for pair in text.split(",")]
    if not all(_RANK.fullmatch(rank) and weight for rank, weight in pairs):
        raise UsageError("Write the weights as RANK:WEIGHT pairs, as in 3:-1,10:1 or 1:1/3,n-1:2/3.")
    by_rank = {int(rank) if rank.isdecimal() else rank: weight for rank, weight in pairs}
    if len(by_rank) < len(pairs):
        raise UsageError("A rank is repeated in the weights; give each once.")
    return by_rank


def _number_weights(n: int, weights: Any) -> dict[int, Any]:
    """Return a list of all n weights as a mapping from each rank to its weight."""
    if isinstance(weights, Iterable):
        by_rank = dict(enumerate(weights, 1))
        if len(by_rank) == n:
            return by_rank
    raise UsageError(f"Give a statistic's name, its weights by rank as in {{3: -1, 10: 1}}, or all {n} weights.")


def _parse_rank(n: int, given: Any) -> int:
    """Return a rank from 1 to n. Text may count from the top, as "n-1" does."""
    match = _RANK.fullmatch(given.replace(" ", "")) if isinstance(given, str) else None
    if match:
        rank = int(given) if given.strip().isdecimal() else n - int(match[1] or 0)
    else:
        rank = whole_number("Each rank", given, 1, MAX_N)
    if not 1 <= rank <= n:
        raise TooFewValues(f"Each rank must be a whole number from 1 to {n:,}, not {given}.")
    return rank


def _parse_weight(value: Any) -> Fraction:
    return exact_number(value, "A weight must be a number or a fraction", lambda weight: abs(weight) < LARGEST_WEIGHT)


def _collect_weights(n: int, pairs: Sequence[tuple[int, Fraction]]) -> Weights:
    """Return (rank, weight) pairs as `Weights`. If two ranks meet, as 2 and n-1 do at n = 3, their weights add up."""
    sums: dict[int, Fraction] = {}
    for rank, weight in pairs:
        sums[rank] = sums.get(rank, 0) + weight
    ranks = tuple(sorted(rank for rank in sums if sums[rank])) or (1,)  # a scheme needs a rank, even if all are 0
    divisor = math.lcm(*(weight.denominator for weight in sums.values()))
    return Weights(Ranks(n, ranks), objects(int(sums.get(rank, 0) * divisor) for rank in ranks), divisor)


def _weight_at(position: Fraction | int, weight: Fraction | int = 1) -> list[tuple[int, Fraction]]:
    """Return the (rank, weight) pairs that put a weight at a position. Between two ranks it is shared linearly."""
    rank, part = divmod(Fraction(position), 1)
    return [(rank, weight * (1 - part)), (rank + 1, weight * part)]


def _weights_of_name(n: int, name: str) -> Weights:
    """Return the weights of a named statistic. The name is in lower case, with hyphens between its words."""
    half, quartile = Fraction(1, 2), 1 + Fraction(n - 1, 4)
    interquartile_range = _weight_at(quartile, -1) + _weight_at(n + 1 - quartile)
    simple = {
        "minimum": _weight_at(1),
        "maximum": _weight_at(n),
        "median": _weight_at((n + 1) * half),
        "midrange": _weight_at(1, half) + _weight_at(n, half),
        "range": _weight_at(1, -1) + _weight_at(n),
        "interquartile-range": interquartile_range,
        "iqr": interquartile_range,
    }
    if name in simple:
        return _collect_weights(n, simple[name])
    match = _NAME.fullmatch("trimmed-0" if name == "mean" else name)
    if not match:
        raise UsageError(
            f"There is no statistic {name!r}; choose from mean, {', '.join(simple)}, or quasi-range-R, trimmed-R and "
            "winsorized-R, where R is a count or a per cent such as 10%."
        )
    kind, count, percent = match.groups()
    r = math.floor(n * Fraction(percent) / 100) if percent else int(count or 1)  # values left out at each end
    fewest_kept = 2 if kind == "quasi-range" else 1
    if n - 2 * r < fewest_kept:
        raise TooFewValues(f"The statistic {name} needs more than {n} values; raise n.")
    if kind == "quasi-range":
        return _collect_weights(n, _weight_at(r + 1, -1) + _weight_at(n - r))
    counts = np.ones(n - 2 * r, dtype=object)
    if kind == "winsorized":
        np.add.at(counts, [0, -1], r)  # this adds twice if the two are the same
    return Weights(Ranks.window(n, r, r), counts, counts.sum())


def statistic_moments(weights: Weights, moments: Moments) -> Array:
    """Return the mean and variance; and if the statistic can be made unbiased, the factor for that and its efficiency.

    Efficiency is against the best unbiased estimator: the sample mean for mu, and s / c4 for sigma.
    """
    n, exact, total = moments.n, moments.arithmetic.exact, weights.total
    is_multiple_of_mean = not weights.counts.any() or (len(weights.counts) == n and len(set(weights.counts)) == 1)
    if is_multiple_of_mean:  # all is rational, and is given exactly because no ball decides a tie
        factor_and_efficiency = [1 / total, 1] if total else []
        return np.array([0, total * total / n, *factor_and_efficiency], dtype=object)
    w = (weights.counts * exact(Fraction(1, weights.divisor))).astype(moments.means.dtype)
    mean = 0 if weights.is_symmetric else w @ moments.means
    variance = moments.times_covariance(w[None, :])[0] @ w
    if not weights.is_unbiasable:
        return np.array([mean, variance])
    if total:  # it estimates mu
        return np.array([mean, variance, 1 / total, exact(total * total / n) / variance], dtype=object)
    best_variance = np.expm1(-2 * moments.arithmetic.log_gamma_ratio(n - 1))  # 1 / c4^2 - 1
    return np.array([mean, variance, 1 / mean, best_variance * mean * mean / variance])
