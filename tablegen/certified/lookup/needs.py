"""What a certified look-up needs of the moments, and so of digits, time and memory."""

import math
from enum import IntEnum, auto

import numpy as np

from tablegen.certified.moments.progressive import reachable_ranks
from tablegen.certified.store.open_store import CACHED_N
from tablegen.core.inputs.limits import MAX_MATRIX_RANKS
from tablegen.core.inputs.scheme import Progressive, Scheme
from tablegen.core.system.forecasts import Cost
from tablegen.errors import PrecisionError

SAMPLED_RANKS = 100_000  # stand for any more
LOOK_UP_SECONDS = 1e-4  # even of a stored value


class Need(IntEnum):
    SINGLE = auto()  # the moments of single ranks
    MATRIX = auto()  # every covariance
    PRODUCT = auto()  # rows V
    SOLVE = auto()  # rows V^-1


def need_of(method: str) -> Need:
    return Need.SOLVE if method == "blue" else Need.PRODUCT


def guard_digits(scheme: Scheme, need: Need) -> int:
    """Enough that a second attempt is rare. Small samples take the same for every scheme, to share their moments."""
    k = scheme.n if scheme.n <= CACHED_N else len(scheme.ranks)
    return math.ceil(4 + math.log10(k) + (0 if need is Need.SINGLE else 2 * math.log10(scheme.n)))


def forecast(scheme: Scheme, places: int, need: Need, has_moments: bool) -> Cost:
    from tablegen.certified.moments import effort
    from tablegen.core.arithmetic.balls import bits_for

    k, bits = len(scheme.ranks), bits_for(places)
    if k > MAX_MATRIX_RANKS and need in (Need.MATRIX, Need.SOLVE):
        raise PrecisionError(
            f"The covariance matrix, and so the BLUE, is limited to {MAX_MATRIX_RANKS:,} ranks, not {k:,}; "
            "give fewer ranks."
        )
    operation, ball = effort.operation(bits), 100 + bits / 8
    if isinstance(scheme, Progressive):
        ordinary = reachable_ranks(scheme, certified=True)
        width = len(ordinary.ranks) - k + 1
        seconds, memory = forecast(ordinary, places, Need.PRODUCT, has_moments)
        return Cost(seconds + 3 * k * k * width * min(width, bits) * operation, memory + 3 * k * k * ball)

    seconds, terms = (
        LOOK_UP_SECONDS + k * 5 * operation,
        min(k / 100, 10),
    )  # what a matrix at hand costs, in terms of the series
    if not has_moments:
        ranks = np.array(scheme.ranks[:SAMPLED_RANKS])
        seconds += effort.power_seconds(scheme.n, ranks, 2, lambda _: bits) * k / len(ranks)
        if need is not Need.SINGLE:
            _, terms, series = effort.best_split(scheme.n, ranks, bits)
            seconds += series * k / len(ranks) * (1 if k < 500 else 0.5)  # long arrays are quicker
    if need is Need.SINGLE:
        return Cost(seconds, 4 * k * ball)
    memory = 5 * k * terms * ball
    if need is Need.MATRIX:
        cells = k * k / (4 if scheme.is_symmetric else 2)
        return Cost(seconds + cells * (20 + terms / 12) * operation, memory + cells * ball + 8 * k * k)
    seconds += k * (40 + terms * (8 + 2 * places * (need is Need.SOLVE))) * operation
    return Cost(seconds + 2e-11 * k**3, memory + 8 * k * k) if need is Need.SOLVE else Cost(seconds, memory)


def marginals_forecast(scheme: Scheme, places: int, percentiles: int) -> Cost:
    from tablegen.certified.moments import effort

    seconds, memory = forecast(scheme, places, Need.SINGLE, has_moments=False)
    ranks = np.fromiter(scheme.ranks, float)
    terms = np.minimum(scheme.n, places + 2 * np.sqrt(places * ranks * (1 - ranks / (scheme.n + 1)))).sum()
    points = percentiles * terms * 8 * math.log2(places / 4) * effort.operation(3.3 * places)
    return Cost(3 * seconds + points, (3 + percentiles) * memory)
