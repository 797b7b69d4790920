"""What long work says while it runs: warnings, progress bars and a running clock.

`logging` and `tqdm` are imported only when there is something to say, so that a short look-up starts quickly.
"""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

PATIENCE = 1.5  # seconds before a bar appears, so that quick work shows none
TICK_SECONDS = 0.5  # between redrawings of the clock, which shows whole seconds and should skip none
MOST_IN_SECONDS = 100  # a longer duration is easier to read in minutes
MOST_IN_FULL = 9999  # a bar abbreviates a larger total, as in 12.3k, to stay short

_is_hidden = ContextVar("is_hidden", default=False)


def tell(message: str, is_note: bool = False) -> None:
    """Log a forecast or a warning. It reaches standard error unless the program has set up `logging` otherwise.

    `is_note` says that the result repeats the message among its notes.
    """
    import logging

    logging.getLogger("tablegen").warning(message, extra={"is_note": is_note})


def no_effect(option: str, reason: str) -> None:
    """Warn that an option which the user gave changes nothing."""
    tell(f"Warning: {option} has no effect, since {reason}.")


def duration(seconds: float) -> str:
    """Return a time in words, as whole seconds or whole minutes."""
    return f"{seconds / 60:.0f} minutes" if seconds > MOST_IN_SECONDS else f"{seconds:.0f} seconds"


def on_terminal() -> bool:
    """Return whether standard error is a terminal."""
    return sys.stderr is not None and not sys.stderr.closed and sys.stderr.isatty()


@contextmanager
def hide_progress(hide: bool = True) -> Iterator[None]:
    """Show no bar and no clock within the block, if `hide` is true."""
    token = _is_hidden.set(hide)
    try:
        yield
    finally:
        _is_hidden.reset(token)


def progress(
    items: Iterable[T],
    label: str,
    total: int | None = None,
    delay: float = PATIENCE,
    size: Callable[[T], int] = lambda _: 1,
) -> Iterator[T]:
    """Yield the items, with a bar on standard error if that is a terminal.

    The bar appears after `delay` seconds. Each item counts as `size(item)` of the total.
    """
    if _is_hidden.get() or not on_terminal():
        yield from items
        return
    with _make_bar(label, delay, total=total, unit="", unit_scale=(total or 0) > MOST_IN_FULL) as bar:
        for item in items:
            yield item
            bar.update(size(item))


@contextmanager
def busy(label: str) -> Iterator[None]:
    """Show a running clock during the block. This is for work whose steps cannot be counted."""
    if _is_hidden.get() or not on_terminal():
        yield
        return
    done = threading.Event()

    def tick() -> None:
        if not done.wait(PATIENCE):
            with _make_bar(label, 0, bar_format="{desc}: {elapsed}") as bar:
                bar.start_t -= PATIENCE
                while not done.wait(TICK_SECONDS):
                    bar.refresh()

    clock = threading.Thread(target=tick, daemon=True)
    clock.start()
    try:
        yield
    finally:
        done.set()
        clock.join()


def _make_bar(label: str, delay: float, **options: Any) -> Any:
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[misc]
        monitor_interval = 0  # no thread, which would keep workers from being forked

    return Bar(desc=label, delay=delay, leave=False, miniters=1, **options)
