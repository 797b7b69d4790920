"""The way from balls to correctly rounded decimals: compute, try to round, and if that fails add digits.

*Guard digits* are the decimal places that are computed beyond those asked for.
"""

from collections.abc import Callable, Iterator

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.arithmetic.enclosure import Tie, Undecided
from tablegen.errors import PrecisionError

# The guard digits are doubled up to four times. No precision decides an exact tie, so the attempts must end.
ATTEMPTS = 5


def prove_decimals(
    decimals: int, guard: int, attempt: Callable[[int, Callable[[Array], Array]], Array], stored: int = 0
) -> Array:
    """Return the result of `attempt` at the first precision at which every rounding is decided.

    `attempt(places, round_balls)` computes balls that are good to about `places` decimals, and passes them through
    `round_balls`, which rounds them to `decimals` or raises `Undecided`. `guard` is the first number of guard
    digits, and `stored` is the number of places that a store holds, if there is one.
    """
    from tablegen.core.arithmetic.balls import decimal_precision, enclose

    for places in _places_to_try(decimals, guard, stored):

        def round_balls(balls: Array, places: int = places) -> Array:
            return enclose(balls, places).rounded(decimals)

        try:
            with decimal_precision(places):
                return attempt(places, round_balls)
        except Undecided as failure:
            is_tie = isinstance(failure, Tie)
    raise make_precision_error(is_tie, decimals)


def make_precision_error(is_tie: bool, decimals: int) -> PrecisionError:
    """Return the error that tells the user why the decimals could not be proven."""
    if is_tie:
        return PrecisionError(f"A value lies too near a tie at {decimals} decimals; ask for one decimal more.")
    return PrecisionError(f"The work loses too many digits to prove {decimals} decimals; ask for a less extreme case.")


def _places_to_try(decimals: int, guard: int, stored: int) -> Iterator[int]:
    """Yield rising numbers of places. All that the store holds is tried before any more is computed."""
    for attempt in range(ATTEMPTS):
        places = decimals + (guard << attempt)
        if decimals < stored < places:
            yield stored
            stored = 0
        yield places
