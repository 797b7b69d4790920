"""Moments of progressively Type-II censored order statistics, as positive mixtures of the ordinary ones.

The ranks K_1 < K_2 < ... of the failures among all n units form a Markov chain that is independent of the values:
with s units on test, rank l is the next failure, if no earlier rank was, with probability s / (n - l + 1).
"""

from typing import Any

import numpy as np

from tablegen.certified.moments.base import Moments
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.scheme import Progressive, Ranks
from tablegen.core.system.progress import progress
from tablegen.errors import UsageError

# With m failures, the last of which can have w ranks, memory grows as m w and time as m^2 w; in balls, as m^2 w^2.
# A scheme that is past one of these limits is refused at once.
MAX_MEMORY = 200_000  # the most that m w may be
MAX_TIME = 40_000_000  # the most that m^2 w may be
MAX_CERTIFIED = 20_000  # the most that m w may be in balls
# If a failure can have fewer ranks than this, the covariance matrix itself has fewer terms than the series in balls.
FEW_RANKS = 150


def reachable_ranks(scheme: Progressive, certified: bool) -> Ranks:
    """Return the ranks among all n that some failure can have. Refuse a scheme that is too large."""
    m, w = len(scheme.removals), 1 + sum(scheme.removals[:-1])
    if m * w > MAX_MEMORY or m * m * w > MAX_TIME:
        raise UsageError(
            f"{m:,} failures with {w - 1:,} removals before the last are too many for exact progressive moments; "
            "estimate by the method mle instead."
        )
    if certified and m * w > MAX_CERTIFIED:
        raise UsageError("This progressive scheme is too large to certify; leave out the decimals to get float64.")
    return Ranks.window(scheme.n, right=scheme.removals[-1])


def mix(scheme: Progressive, ordinary: Moments) -> Moments:
    """Return the moments of the failures, from the `ordinary` moments of the reachable ranks.

    For k <= l, E[X_k X_l] is a sum of terms low(k) high(l). So each failure weights its distribution by `low`, the
    chain carries that forward, and each later failure reads it off with `high`.
    """
    n, m, dtype = scheme.n, len(scheme.removals), ordinary.means.dtype
    if dtype.hasobject and len(ordinary.means) - m < FEW_RANKS:
        ordinary = ordinary.with_values(ordinary.means, ordinary.covariance)
    low, high = ordinary.product_terms()
    means, products = np.zeros(m, dtype), np.zeros((m, m), dtype)
    # Rows are the ranks that the latest failure can have. Column 0 is their distribution; each other carries a term.
    carried = np.ones((1, 1), dtype)
    terms: list[int] = []  # for each carried term, its column in `low` and `high`
    first_terms = []  # for each failure, where its terms begin among those
    for r, units in enumerate(progress(scheme.on_test(), "failures", m)):
        ranks = slice(r, n - units + 1)  # counted from 0
        carried = _advance_to_next_failure(carried, [ordinary.arithmetic.ratio(units, n - k) for k in range(n)[ranks]])
        new = np.flatnonzero(~(low[ranks] == 0).all(axis=0))  # a ball about 0 is neither equal nor unequal to it
        carried = np.hstack([carried, carried[:, :1] * low[ranks, new]])
        first_terms.append(len(terms))
        terms.extend(new)
        readings = np.einsum("kt,kt->t", carried[:, 1:], high[ranks].take(terms, axis=1))
        products[r, : r + 1] = products[: r + 1, r] = np.add.reduceat(readings, first_terms)
        means[r] = carried[:, 0] @ ordinary.means[ranks]
    return ordinary.with_values(means, products - np.outer(means, means))


def _advance_to_next_failure(carried: Array, hazards: list[Any]) -> Array:
    """Take one step of the Markov chain: move each column of `carried` from the ranks of one failure to the next's.

    `hazards` has, for each rank of the next failure, the chance that it is that failure if no earlier rank was. The
    first of those ranks is one above the rank of the first row of `carried`.
    """
    following = np.empty((len(hazards), carried.shape[1]), carried.dtype)
    waiting = np.zeros_like(carried[0])
    for k, hazard in enumerate(hazards):
        if k < len(carried):
            waiting += carried[k]
        following[k] = waiting * hazard
        waiting *= 1 - hazard
    return following
