"""The plan of the series in balls: how it divides its work, and how long that takes.

The covariances in a *corner*, where both ranks are near the same end, are integrated directly. The rest come from
the series. A larger corner costs more, but leaves a shorter series. Nothing is proven here: any plan gives true
balls, and a poor one only gives them slowly or too wide. The *depth* of a rank is its rank from the nearer end.

Times are in seconds on the machine of docs/performance.md, and are good to a factor of two or three. The plain
numbers in the formulas for time are part of that rough model: each is a fixed cost, or a count of operations.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tablegen.certified.moments.corner import corner_rule
from tablegen.certified.moments.midpoint import midpoints_for
from tablegen.certified.moments.powers import split_into_blocks, with_following_ranks
from tablegen.certified.moments.symmetry import fold_ranks
from tablegen.core.arithmetic.arrays import Array

MOST_TERMS = 5000  # where the search for the length of the series ends; a plan that needs more counts as endless
# The corners that are tried, as shares of the bits wanted. More candidates could find a slightly quicker plan, but
# planning itself takes time.
CORNER_SHARES = (0.2, 0.28, 0.36, 0.5, 0.8)
# The time of an operation is a fixed part, and a part that grows as this power of the bits. The second part is stated
# at the reference precision.
TIME_EXPONENT = 1.6
REFERENCE_BITS = 3000
DIFFERENCE_SPARE_BITS = 8  # beyond the estimated cancellation in a difference, since it is only an estimate


class Split(NamedTuple):
    """A division of the work between the corners and the series, with its forecast time."""

    corner: int  # the highest rank that is integrated directly
    terms: int  # of the series, for the other cells
    seconds: float = 0


def operation_seconds(bits: float) -> float:
    """Return the seconds that one multiplication of balls takes, from Python."""
    return 3e-7 + 1e-6 * math.pow(bits / REFERENCE_BITS, TIME_EXPONENT)


def _node_seconds(bits: float) -> float:
    """Return the seconds that it takes to evaluate the normal distribution at one node."""
    return 1.2e-5 + 5e-4 * math.pow(bits / REFERENCE_BITS, TIME_EXPONENT)


def _log2_binomial(top: int, k: int) -> float:
    return (math.lgamma(top + 1) - math.lgamma(k + 1) - math.lgamma(top - k + 1)) / math.log(2)


def difference_bits(n: int, terms: int, bits: int) -> Callable[[int], int]:
    """Return a function that gives the bits which the mean at a depth needs, so that its differences keep `bits`."""

    def accuracy(depth: int) -> int:
        i, k = min(depth, (n + 1) // 2), np.arange(terms)
        gains = 1 + np.log2((i + k) / (n + 1 + k) * (n + 1 - i + k) / (k + 1)) / 2
        return bits + DIFFERENCE_SPARE_BITS + max(0, math.ceil(gains.cumsum().max()))

    return accuracy


def power_seconds(n: int, ranks: Array, powers: int, bits: Callable[[int], int]) -> float:
    """Return the seconds that `powers.power_moments` takes with the same arguments."""
    blocks = split_into_blocks(fold_ranks(n, ranks)[0], bits)

    def seconds(block: Array) -> float:
        first, last = int(block[0]), int(block[-1])
        accuracy, sums = bits(last), (last - first + 1) * powers
        each_node = _node_seconds(accuracy) + operation_seconds(accuracy) * (30 + 4 * math.sqrt(sums) + sums / 6)
        return 1e-3 + 3e-6 * sums + midpoints_for(n, first, last, accuracy).steps * each_node

    # Planning a rule takes a millisecond, so a few stand for all the deeper ones.
    sampled = [*map(seconds, blocks[2 :: 1 + len(blocks) // 4])]
    return sum(map(seconds, blocks[:2])) + sum(sampled) * len(blocks[2:]) / max(len(sampled), 1)


def _terms_needed(n: int, j: int, bits: int) -> int:
    """Return how many terms of the series give `bits`, if j is the first rank beyond the corner.

    Term k of the worst cell is about k! (n+1-j)_k / ((j)_k (n)_k), in rising factorials.
    """

    def bits_gained(k: int) -> int:
        return int(
            _log2_binomial(k + j - 1, k) + max(0, _log2_binomial(k + n - 1, k) - _log2_binomial(k + max(n - j, j), k))
        )

    return bisect_left(range(1, MOST_TERMS), bits, key=bits_gained) or 1


def best_split(n: int, ranks: Array, bits: int) -> Split:
    """Return the quickest of a few ways to divide the covariances of these ranks between corners and series."""
    depths = fold_ranks(n, ranks)[0]
    from_an_end = np.union1d(depths, n + 1 - depths)  # the ranks, counted from either end
    counts_inside = {int(from_an_end.searchsorted(bits * share, "right")) for share in CORNER_SHARES}
    splits = []
    for inside in counts_inside:
        corner = int(from_an_end[inside - 1]) if inside else 0
        terms, seconds = 0, 0.0
        if inside < len(from_an_end):
            terms = _terms_needed(n, int(from_an_end[inside]), bits)
            seconds += _series_seconds(n, depths, len(ranks), terms, bits)
        if inside > 1:  # a corner of one rank has only a variance
            node_seconds, sum_seconds = _corner_seconds(n, corner, inside, bits)
            seconds = seconds + node_seconds + sum_seconds
        splits.append(Split(corner, terms, seconds))
    return min(splits, key=lambda split: split.seconds)


def _series_seconds(n: int, depths: Array, rank_count: int, terms: int, bits: int) -> float:
    """Return the seconds for so many terms: to integrate the means that they need, and to take their differences."""
    accuracy, needed = difference_bits(n, terms, bits), with_following_ranks(depths, terms)
    integrals = power_seconds(n + terms, needed, 1, accuracy) if terms < MOST_TERMS else math.inf
    each_term = 9 * len(needed) * operation_seconds(accuracy(int(depths[-1]))) + 30 * rank_count * operation_seconds(
        bits
    )
    return integrals + terms * each_term


def _corner_seconds(n: int, corner: int, rank_count: int, bits: int) -> tuple[float, float]:
    """Return the seconds for a corner that holds so many ranks: those at its nodes, and those in its sums."""
    rule = corner_rule(n, corner, bits)
    points = rule.outer.steps * rule.parts + 2 * rule.reach
    at_nodes = points * (_node_seconds(rule.bits) + 6 * corner * operation_seconds(rule.bits))
    in_sums = corner * rank_count * (rule.outer.steps / 6 + corner / 6) * operation_seconds(rule.bits)
    return at_nodes, in_sums
