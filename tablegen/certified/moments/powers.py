"""E[X_i^k] in balls, for any ranks of any n, by the midpoint rule."""

import math
from collections.abc import Callable
from itertools import accumulate

import numpy as np
from flint import arb

from tablegen.certified.moments.midpoint import Midpoints, midpoints_for
from tablegen.certified.moments.symmetry import folded
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.balls import from_matrix, normal, precision, to_matrix
from tablegen.core.system.progress import progress

WIDEST_GAP = 150  # between ranks that share a rule; those between them are computed too
ROUNDING_BITS = 30


def power_moments(n: int, ranks: Array, powers: int, bits: Callable[[int], int]) -> Array:
    """A row for each k = 1..powers. `bits` gives the accuracy wanted at each depth, and must not fall with it."""
    depths, copy, side = folded(n, ranks)
    blocks = []
    for some in progress(blocks_of(depths, bits), "integrals", len(depths), size=len):
        first, last = int(some[0]), int(some[-1])
        blocks.append(integrate(midpoints_for(n, first, last, bits(last)), powers, bits(last))[:, some - first])
    moments = np.hstack(blocks)[:, copy]
    with precision(bits(int(depths[-1])) + ROUNDING_BITS):
        moments[::2, side < 0] *= -1
    moments[::2, side == 0] = arb(0)
    return moments


def following(ranks: Array, count: int) -> Array:
    """The ranks, and so many after each."""
    lengths = np.minimum(np.diff(ranks, append=ranks[-1] + count + 1), count + 1)
    every: Array = np.repeat(ranks - lengths.cumsum() + lengths, lengths) + np.arange(lengths.sum())
    return every


def blocks_of(depths: Array, bits: Callable[[int], int]) -> list[Array]:
    """Ranks whose densities overlap share their nodes."""
    blocks = []
    for run in np.split(depths, np.flatnonzero(np.diff(depths) > WIDEST_GAP) + 1):
        while len(run):
            width = (accuracy := bits(int(run[0]))) + 2 * math.isqrt(int(run[0]) * accuracy)
            some, run = np.split(run, [run.searchsorted(run[0] + width)])
            blocks.append(some)
    return blocks


def integrate(rule: Midpoints, powers: int, bits: int) -> Array:
    """From one rank to the next the density gains a factor F / (1 - F), up to a constant.

    Its powers are taken in long and short strides, so that one matrix product does nearly all the multiplying.
    """
    n, ranks = rule.n, range(rule.first, rule.last + 1)
    with precision(bits + ROUNDING_BITS + n.bit_length()):
        x = rule.nodes()
        f, below, above = normal(x)
        odds, stride = below / above, math.isqrt(len(ranks) // powers) + (len(ranks) < powers)
        short = [*accumulate([odds] * stride, np.multiply, initial=np.ones_like(x))]
        start = f * below ** (rule.first - 1) * above ** (n - rule.first)
        long = accumulate([short.pop()] * ((len(ranks) - 1) // stride), np.multiply, initial=start)
        weighted = [monomial * row for monomial in accumulate([x] * powers, np.multiply) for row in short]
        sums = from_matrix(to_matrix(np.array([*long])) * to_matrix(np.array(weighted).T))
        sums = sums.reshape(-1, powers, stride).swapaxes(0, 1).reshape(powers, -1)[:, : len(ranks)]

        constant = rule.step() * rule.first * arb.bin_uiui(n, rule.first)
        constants = objects(accumulate(ranks[:-1], lambda c, i: c * (n - i) / i, initial=constant))
        enclosed: Array = sums * constants + objects(arb(0, rule.error(k + 1)) for k in range(powers))[:, None]
        return enclosed
