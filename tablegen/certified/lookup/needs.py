"""What a certified look-up needs of the moments, and so of digits, time and memory.

V is the covariance matrix of the k observed ranks. *Places* are the decimals that are carried: those asked for, and
guard digits. The factors in the forecasts are rough counts of operations. They decide only what is announced or
refused, and benchmarks/forecasts.py compares them with runs.
"""

import math
from enum import IntEnum, auto

import numpy as np

from tablegen.certified.moments.progressive import reachable_ranks
from tablegen.certified.store.open_store import CACHED_N
from tablegen.core.inputs.limits import MAX_MATRIX_RANKS
from tablegen.core.inputs.scheme import Progressive, Ranks, Scheme
from tablegen.core.system.forecasts import Cost
from tablegen.errors import PrecisionError

SAMPLED_RANKS = 100_000  # a forecast looks at no more ranks than these and scales up, so that it is quick itself
LOOK_UP_SECONDS = 1e-4  # the least that a look-up takes, even of a stored value


class Need(IntEnum):
    """How much of the moments a formula uses."""

    SINGLE = auto()  # the moments of single ranks
    MATRIX = auto()  # every covariance
    PRODUCT = auto()  # a few rows times V
    SOLVE = auto()  # a few rows times the inverse of V


def need_of(method: str) -> Need:
    """Return what a linear method needs. Only the BLUE solves with V."""
    return Need.SOLVE if method == "blue" else Need.PRODUCT


def guard_digits(scheme: Scheme, need: Need) -> int:
    """Return enough extra digits that a second attempt is rare.

    Small samples take the same for every scheme, so that those can share their moments.
    """
    k = scheme.n if scheme.n <= CACHED_N else len(scheme.ranks)
    # The bound for a solve with V grows as n^2: docs/error-bound.md, (11).
    for_matrix = 0 if need is Need.SINGLE else 2 * math.log10(scheme.n)
    return math.ceil(4 + math.log10(k) + for_matrix)


def forecast(scheme: Scheme, places: int, need: Need, has_moments: bool) -> Cost:
    """Return the time and memory that a look-up will take, and refuse a matrix that is too large.

    `has_moments` says that the store has the moments to so many places.
    """
    from tablegen.certified.moments import effort
    from tablegen.core.arithmetic.balls import bits_for

    k, bits = len(scheme.ranks), bits_for(places)
    if k > MAX_MATRIX_RANKS and need in (Need.MATRIX, Need.SOLVE):
        raise PrecisionError(
            f"The covariance matrix, and so the BLUE, is limited to {MAX_MATRIX_RANKS:,} ranks, not {k:,}; "
            "give fewer ranks."
        )
    operation = effort.operation_seconds(bits)  # the seconds for one operation on balls
    ball = 100 + bits / 8  # the bytes of one ball
    if isinstance(scheme, Progressive):
        ordinary = reachable_ranks(scheme, certified=True)
        width = len(ordinary.ranks) - k + 1  # the most ordinary ranks that one failure can have
        seconds, memory = forecast(ordinary, places, Need.PRODUCT, has_moments)
        return Cost(seconds + 3 * k * k * width * min(width, bits) * operation, memory + 3 * k * k * ball)

    seconds, terms = _moments_forecast(scheme, bits, need, has_moments)
    if need is Need.SINGLE:
        return Cost(seconds, 4 * k * ball)
    memory = 5 * k * terms * ball
    if need is Need.MATRIX:
        cells = k * k / (4 if scheme.is_symmetric else 2)
        return Cost(seconds + cells * (20 + terms / 12) * operation, memory + cells * ball + 8 * k * k)
    if need is Need.PRODUCT:
        return Cost(seconds + k * (40 + terms * 8) * operation, memory)
    # A solve is refined by repeated products, from a factorisation in float64.
    seconds += k * (40 + terms * (8 + 2 * places)) * operation
    return Cost(seconds + 2e-11 * k**3, memory + 8 * k * k)


def _moments_forecast(scheme: Ranks, bits: int, need: Need, has_moments: bool) -> tuple[float, float]:
    """Return the seconds for getting the moments, and the number of terms in their series."""
    from tablegen.certified.moments import effort

    k = len(scheme.ranks)
    seconds = LOOK_UP_SECONDS + k * 5 * effort.operation_seconds(bits)
    terms = min(k / 100, 10)  # a matrix that is at hand costs as much to use as a series of so many terms
    if not has_moments:
        ranks = np.array(scheme.ranks[:SAMPLED_RANKS])
        seconds += effort.power_seconds(scheme.n, ranks, 2, lambda _: bits) * k / len(ranks)
        if need is not Need.SINGLE:
            _, terms, series = effort.best_split(scheme.n, ranks, bits)
            seconds += series * k / len(ranks) * (1 if k < 500 else 0.5)  # long arrays are quicker
    return seconds, terms


def marginals_forecast(scheme: Scheme, places: int, percentiles: int) -> Cost:
    """Return the time and memory that the marginals will take, with so many percentiles for each rank."""
    from tablegen.certified.moments import effort

    seconds, memory = forecast(scheme, places, Need.SINGLE, has_moments=False)
    ranks = np.fromiter(scheme.ranks, float)
    # Each round of Newton's method for a point sums so many binomial terms, over all the ranks.
    terms = np.minimum(scheme.n, places + 2 * np.sqrt(places * ranks * (1 - ranks / (scheme.n + 1)))).sum()
    points = percentiles * terms * 8 * math.log2(places / 4) * effort.operation_seconds(3.3 * places)
    return Cost(3 * seconds + points, (3 + percentiles) * memory)
