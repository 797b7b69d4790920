"""Forecasts of what a proof will cost. Work that is past the limits is refused, and slow work is announced."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from tablegen.core.inputs.limits import MAX_HOURS
from tablegen.core.system.progress import duration, tell
from tablegen.errors import PrecisionError

LONG_SECONDS = 40  # longer work is announced; this is under a minute because a forecast may be half the truth
SMALL_MEMORY = 2e8  # bytes that are taken to be free, which spares small work from asking the system
CURE = "ask for fewer decimals, ranks or sizes, or leave out the decimals to get float64"


_is_announced = ContextVar("is_announced", default=False)


class Cost(NamedTuple):
    """The time and the memory that some work is forecast to take."""

    seconds: float
    memory: float = 0  # bytes


def announce(cost: Cost) -> None:
    """Raise a `PrecisionError` if the work is past the limits, and warn the user if it is slow."""
    from tablegen.core.system.machine import free_memory

    if cost.seconds > 3600 * MAX_HOURS:
        raise PrecisionError(f"Proving these digits would take longer than the limit of {MAX_HOURS} hours; {CURE}.")
    if cost.memory > SMALL_MEMORY:
        free = free_memory()
        if cost.memory > free:
            raise PrecisionError(
                f"Proving these digits needs about {cost.memory / 1e9:.1f} GB of memory "
                f"and {free / 1e9:.1f} GB is free; {CURE}."
            )
    if cost.seconds > LONG_SECONDS and not _is_announced.get():
        tell(f"Proving these digits will take about {duration(cost.seconds)}.")


@contextmanager
def without_forecast() -> Iterator[None]:
    """Announce nothing within the block, whose work has been announced as a whole. The limits still apply."""
    token = _is_announced.set(True)
    try:
        yield
    finally:
        _is_announced.reset(token)
