"""Moments of progressively Type-II censored order statistics, as positive mixtures of the ordinary ones.

The ranks K_1 < K_2 < ... of the failures among all n units form a Markov chain that is independent of the values:
with s units on test, rank l is the next failure, if no earlier rank was, with probability s / (n - l + 1).
"""

import numpy as np

from tablegen.enclosure import Array
from tablegen.errors import UsageError
from tablegen.moments.floats import Moments
from tablegen.scheme import Progressive, Ranks

MAX_WORK = 100_000  # failures times the ranks that each can have; the time grows as its square


def reachable_ranks(scheme: Progressive) -> Ranks:
    """The ranks that some failure can have."""
    if len(scheme.removals) * (1 + sum(scheme.removals[:-1])) > MAX_WORK:
        raise UsageError(
            f"For exact progressive moments, the failures times the units removed before the last failure must stay "
            f"under {MAX_WORK:,}; estimate by the method mle instead."
        )
    return Ranks.window(scheme.n, right=scheme.removals[-1])


def mix(scheme: Progressive, ordinary: Moments) -> Moments:
    """`ordinary` holds the moments of the reachable ranks."""
    n, m, dtype = scheme.n, len(scheme.removals), ordinary.means.dtype
    ordinary_products = ordinary.covariance + np.outer(ordinary.means, ordinary.means)
    means, products = np.zeros(m, dtype), np.zeros((m, m), dtype)
    # Columns are the ranks that the latest failure can have. Row 0 is their distribution, and each further row
    # their joint probability with one rank of one failure so far.
    chance = np.ones((1, 1), dtype)
    row_ranks: list[int] = []
    first_rows = []
    for r, units in enumerate(scheme.on_test()):
        ranks = np.arange(r, n - units + 1)  # counted from 0
        chance = _next_failure(chance, np.array([ordinary.arithmetic.ratio(units, n - int(k)) for k in ranks]))
        chance = np.vstack([chance, np.diag(chance[0])])
        first_rows.append(len(row_ranks))
        row_ranks.extend(ranks)
        terms = (chance[1:] * ordinary_products[row_ranks, r : n - units + 1]).sum(axis=1)
        products[r, : r + 1] = products[: r + 1, r] = np.add.reduceat(terms, first_rows)
        means[r] = chance[0] @ ordinary.means[ranks]
    return ordinary.with_values(means, products - np.outer(means, means))


def _next_failure(chance: Array, hazards: Array) -> Array:
    columns, waiting = [], np.zeros_like(chance[:, 0])
    for column, hazard in enumerate(hazards):
        if column < chance.shape[1]:
            waiting = waiting + chance[:, column]
        columns.append(waiting * hazard)
        waiting = waiting * (1 - hazard)
    return np.array(columns).T
