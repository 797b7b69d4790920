"""From balls to correctly rounded decimals, at whatever precision that takes."""

from collections.abc import Callable, Iterator

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.arithmetic.enclosure import Tie, Undecided
from tablegen.errors import PrecisionError

ATTEMPTS = 5


def proven(
    decimals: int, guard: int, attempt: Callable[[int, Callable[[Array], Array]], Array], stored: int = 0
) -> Array:
    """Raise the precision until every rounding is decided. `attempt` is given the places, and a way to round balls."""
    from tablegen.core.arithmetic.balls import decimal_precision, enclose

    for places in _rising_places(decimals, guard, stored):

        def rounded(balls: Array, places: int = places) -> Array:
            return enclose(balls, places).rounded(decimals)

        try:
            with decimal_precision(places):
                return attempt(places, rounded)
        except Undecided as failure:
            is_tie = isinstance(failure, Tie)
    raise unproven(is_tie, decimals)


def unproven(is_tie: bool, decimals: int) -> PrecisionError:
    if is_tie:
        return PrecisionError(f"A value lies too near a tie at {decimals} decimals; ask for one decimal more.")
    return PrecisionError(f"The work loses too many digits to prove {decimals} decimals; ask for a less extreme case.")


def _rising_places(decimals: int, guard: int, stored: int) -> Iterator[int]:
    """All that the store has is worth a try before anything is computed."""
    for attempt in range(ATTEMPTS):
        places = decimals + (guard << attempt)
        if decimals < stored < places:
            yield stored
            stored = 0
        yield places
