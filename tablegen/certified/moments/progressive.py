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
MAX_MEMORY, MAX_TIME, MAX_CERTIFIED = 200_000, 40_000_000, 20_000
FEW_RANKS = 150  # that a failure can have; then the matrix has fewer terms than the series in balls


def reachable_ranks(scheme: Progressive, certified: bool) -> Ranks:
    """The ranks that some failure can have."""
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
    """`ordinary` holds the moments of the reachable ranks.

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
    terms: list[int] = []
    first_terms = []
    for r, units in enumerate(progress(scheme.on_test(), "failures", m)):
        ranks = slice(r, n - units + 1)  # counted from 0
        carried = _next_failure(carried, [ordinary.arithmetic.ratio(units, n - k) for k in range(n)[ranks]])
        new = np.flatnonzero(~(low[ranks] == 0).all(axis=0))  # a ball about 0 is neither equal nor unequal to it
        carried = np.hstack([carried, carried[:, :1] * low[ranks, new]])
        first_terms.append(len(terms))
        terms.extend(new)
        readings = np.einsum("kt,kt->t", carried[:, 1:], high[ranks].take(terms, axis=1))
        products[r, : r + 1] = products[: r + 1, r] = np.add.reduceat(readings, first_terms)
        means[r] = carried[:, 0] @ ordinary.means[ranks]
    return ordinary.with_values(means, products - np.outer(means, means))


def _next_failure(carried: Array, hazards: list[Any]) -> Array:
    following = np.empty((len(hazards), carried.shape[1]), carried.dtype)
    waiting = np.zeros_like(carried[0])
    for k, hazard in enumerate(hazards):
        if k < len(carried):
            waiting += carried[k]
        following[k] = waiting * hazard
        waiting *= 1 - hazard
    return following
