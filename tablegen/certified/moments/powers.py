"""The moments E[X_i^k] of single ranks in balls, for any ranks of any n, by the midpoint rule of `midpoint.py`.

The *depth* of a rank is its rank from the nearer end. Only depths are integrated, and the upper ranks follow by
symmetry. A *block* is a group of neighbouring depths that share one rule.
"""

import math
from collections.abc import Callable
from itertools import accumulate

import numpy as np
from flint import arb

from tablegen.certified.moments.midpoint import Midpoints, midpoints_for
from tablegen.certified.moments.symmetry import fold_ranks
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.balls import from_matrix, normal, precision, to_matrix
from tablegen.core.system.progress import progress

# Ranks that are further apart than this never share a rule. Sharing saves nodes, but every rank between is computed.
WIDEST_GAP = 150
ROUNDING_BITS = 30  # of working precision beyond the accuracy wanted, which the rounding in long sums may use up


def power_moments(n: int, ranks: Array, powers: int, bits: Callable[[int], int]) -> Array:
    """Return E[X_i^k], with a row for each k = 1..powers and a column for each rank.

    `bits` gives the accuracy wanted at each depth, and must not fall as the depth rises.
    """
    depths, depth_index, side = fold_ranks(n, ranks)
    blocks = []
    for block in progress(split_into_blocks(depths, bits), "integrals", len(depths), size=len):
        first, last = int(block[0]), int(block[-1])
        blocks.append(integrate(midpoints_for(n, first, last, bits(last)), powers, bits(last))[:, block - first])
    moments = np.hstack(blocks)[:, depth_index]
    # The odd moments change sign above the median, and are exactly 0 at it.
    with precision(bits(int(depths[-1])) + ROUNDING_BITS):
        moments[::2, side < 0] *= -1
    moments[::2, side == 0] = arb(0)
    return moments


def with_following_ranks(ranks: Array, count: int) -> Array:
    """Return the rising ranks together with the `count` ranks after each, without repeats."""
    lengths = np.minimum(np.diff(ranks, append=ranks[-1] + count + 1), count + 1)
    every: Array = np.repeat(ranks - lengths.cumsum() + lengths, lengths) + np.arange(lengths.sum())
    return every


def split_into_blocks(depths: Array, bits: Callable[[int], int]) -> list[Array]:
    """Return the depths in blocks, each of ranks whose densities overlap enough to share their nodes."""
    blocks = []
    for run in np.split(depths, np.flatnonzero(np.diff(depths) > WIDEST_GAP) + 1):
        while len(run):
            first = int(run[0])
            accuracy = bits(first)
            width = accuracy + 2 * math.isqrt(first * accuracy)
            block, run = np.split(run, [run.searchsorted(run[0] + width)])
            blocks.append(block)
    return blocks


def integrate(rule: Midpoints, powers: int, bits: int) -> Array:
    """Return balls for E[X_i^k], with a row for each k = 1..powers and a column for each rank of the rule.

    From one rank to the next the density gains the factor F / (1 - F), the *odds*, up to a constant. Each power of
    the odds is split into a multiple of a stride (`long`) and a remainder (`short`). One matrix product of the two
    then does nearly all the multiplying.
    """
    n, ranks = rule.n, range(rule.first, rule.last + 1)
    with precision(bits + ROUNDING_BITS + n.bit_length()):
        x = rule.nodes()
        f, below, above = normal(x)
        odds = below / above
        stride = max(math.isqrt(len(ranks) // powers), 1)  # makes the two matrices about equally large
        short = [*accumulate([odds] * stride, np.multiply, initial=np.ones_like(x))]
        start = f * below ** (rule.first - 1) * above ** (n - rule.first)
        odds_per_stride = short.pop()
        long = accumulate([odds_per_stride] * ((len(ranks) - 1) // stride), np.multiply, initial=start)
        weighted = [monomial * row for monomial in accumulate([x] * powers, np.multiply) for row in short]
        sums = from_matrix(to_matrix(np.array([*long])) * to_matrix(np.array(weighted).T))
        sums = sums.reshape(-1, powers, stride).swapaxes(0, 1).reshape(powers, -1)[:, : len(ranks)]

        # Rank i has the constant i C(n,i) in its density, and (15) of docs/error-bound.md as its error.
        constant = rule.step() * rule.first * arb.bin_uiui(n, rule.first)
        constants = objects(accumulate(ranks[:-1], lambda c, i: c * (n - i) / i, initial=constant))
        enclosed: Array = sums * constants + objects(arb(0, rule.error(k + 1)) for k in range(powers))[:, None]
        return enclosed
