"""What proving some digits will cost, and refusing or announcing that."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import NamedTuple

from tablegen.core.inputs.limits import MAX_HOURS
from tablegen.core.system.progress import duration, tell
from tablegen.errors import PrecisionError

LONG_SECONDS = 40  # a forecast may be half the truth
CURE = "ask for fewer decimals, ranks or sizes, or leave out the decimals to get float64"


_foretold = ContextVar("foretold", default=False)


class Cost(NamedTuple):
    seconds: float
    memory: float = 0  # bytes


def announce(cost: Cost) -> None:
    """Refuse what is past the limits, and warn of what is slow."""
    from tablegen.core.system.machine import free_memory

    if cost.seconds > 3600 * MAX_HOURS:
        raise PrecisionError(f"Proving these digits would take longer than the limit of {MAX_HOURS} hours; {CURE}.")
    if cost.memory > 2e8 and cost.memory > (free := free_memory()):
        raise PrecisionError(
            f"Proving these digits needs about {cost.memory / 1e9:.1f} GB of memory and {free / 1e9:.1f} GB is free; "
            f"{CURE}."
        )
    if cost.seconds > LONG_SECONDS and not _foretold.get():
        tell(f"Proving these digits will take about {duration(cost.seconds)}.")


@contextmanager
def without_forecast() -> Iterator[None]:
    """For the parts of some work whose whole has been announced."""
    token = _foretold.set(True)
    try:
        yield
    finally:
        _foretold.reset(token)
