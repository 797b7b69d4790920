"""How the series in balls shares out its work, and how long that takes. Any split gives true balls.

Times are in seconds on the machine of docs/performance.md, and are good to a factor of two or three.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tablegen.certified.moments.corner import corner_rule
from tablegen.certified.moments.midpoint import midpoints_for
from tablegen.certified.moments.powers import blocks_of, following
from tablegen.certified.moments.symmetry import folded
from tablegen.core.arithmetic.arrays import Array

MOST_TERMS = 5000


class Split(NamedTuple):
    corner: int  # the highest rank that is integrated directly
    terms: int  # of the series, for the other cells
    seconds: float = 0


def operation(bits: float) -> float:
    """One multiplication of balls, from Python."""
    return 3e-7 + 1e-6 * math.pow(bits / 3000, 1.6)


def _node(bits: float) -> float:
    return 1.2e-5 + 5e-4 * math.pow(bits / 3000, 1.6)


def _log2_binomial(top: int, k: int) -> float:
    return (math.lgamma(top + 1) - math.lgamma(k + 1) - math.lgamma(top - k + 1)) / math.log(2)


def difference_bits(n: int, terms: int, bits: int) -> Callable[[int], int]:
    """The accuracy that the mean at each depth needs, so that its differences still have `bits`."""

    def accuracy(depth: int) -> int:
        i, k = min(depth, (n + 1) // 2), np.arange(terms)
        gains = 1 + np.log2((i + k) / (n + 1 + k) * (n + 1 - i + k) / (k + 1)) / 2
        return bits + 8 + max(0, math.ceil(gains.cumsum().max()))

    return accuracy


def power_seconds(n: int, ranks: Array, powers: int, bits: Callable[[int], int]) -> float:
    blocks = blocks_of(folded(n, ranks)[0], bits)

    def seconds(some: Array) -> float:
        first, last = int(some[0]), int(some[-1])
        accuracy, sums = bits(last), (last - first + 1) * powers
        each_node = _node(accuracy) + operation(accuracy) * (30 + 4 * math.sqrt(sums) + sums / 6)
        return 1e-3 + 3e-6 * sums + midpoints_for(n, first, last, accuracy).steps * each_node

    # Planning a rule takes a millisecond, so a few stand for all the deeper ones.
    sampled = [*map(seconds, blocks[2 :: 1 + len(blocks) // 4])]
    return sum(map(seconds, blocks[:2])) + sum(sampled) * len(blocks[2:]) / max(len(sampled), 1)


def _terms_for(n: int, j: int, bits: int) -> int:
    """If j is the first rank beyond a corner, the worst cell's term is about k! (n+1-j)_k / (j)_k (n)_k."""

    def gained(k: int) -> int:
        return int(
            _log2_binomial(k + j - 1, k) + max(0, _log2_binomial(k + n - 1, k) - _log2_binomial(k + max(n - j, j), k))
        )

    return bisect_left(range(1, MOST_TERMS), bits, key=gained) or 1


def best_split(n: int, ranks: Array, bits: int) -> Split:
    """A larger corner leaves cells whose series is shorter."""
    depths = folded(n, ranks)[0]
    from_an_end = np.union1d(depths, n + 1 - depths)
    splits = []
    for inside in {int(from_an_end.searchsorted(bits * share, "right")) for share in (0.2, 0.28, 0.36, 0.5, 0.8)}:
        corner, terms, seconds = int(from_an_end[inside - 1]) if inside else 0, 0, 0.0
        if inside < len(from_an_end):
            terms = _terms_for(n, int(from_an_end[inside]), bits)
            accuracy, needed = difference_bits(n, terms, bits), following(depths, terms)
            seconds += power_seconds(n + terms, needed, 1, accuracy) if terms < MOST_TERMS else math.inf
            seconds += terms * (
                9 * len(needed) * operation(accuracy(int(depths[-1]))) + 30 * len(ranks) * operation(bits)
            )
        if inside > 1:
            rule = corner_rule(n, corner, bits)
            points = rule.outer.steps * rule.parts + 2 * rule.reach
            seconds += points * (_node(rule.bits) + 6 * corner * operation(rule.bits))
            seconds += corner * inside * (rule.outer.steps / 6 + corner / 6) * operation(rule.bits)
        splits.append(Split(corner, terms, seconds))
    return min(splits, key=lambda split: split.seconds)
