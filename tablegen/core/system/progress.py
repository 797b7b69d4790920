"""What long work says while it runs. Nothing here is imported until there is something to say."""

import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

T = TypeVar("T")

PATIENCE = 1.5  # seconds before a bar appears

_hidden = ContextVar("hidden", default=False)


def tell(message: str, is_note: bool = False) -> None:
    """A forecast or a warning. It reaches standard error unless the program has set up `logging` otherwise.

    `is_note` says that the result repeats it.
    """
    import logging

    logging.getLogger("tablegen").warning(message, extra={"is_note": is_note})


def no_effect(option: str, reason: str) -> None:
    tell(f"Warning: {option} has no effect, since {reason}.")


def duration(seconds: float) -> str:
    return f"{seconds / 60:.0f} minutes" if seconds > 100 else f"{seconds:.0f} seconds"


def on_terminal() -> bool:
    return sys.stderr is not None and not sys.stderr.closed and sys.stderr.isatty()


@contextmanager
def hidden(hide: bool = True) -> Iterator[None]:
    token = _hidden.set(hide)
    try:
        yield
    finally:
        _hidden.reset(token)


def progress(
    items: Iterable[T],
    label: str,
    total: int | None = None,
    delay: float = PATIENCE,
    size: Callable[[T], int] = lambda _: 1,
) -> Iterator[T]:
    """Show a bar on standard error if that is a terminal. Each item counts as `size` of the total."""
    if _hidden.get() or not on_terminal():
        yield from items
        return
    with _bar(label, delay, total=total, unit="", unit_scale=(total or 0) > 9999) as bar:
        for item in items:
            yield item
            bar.update(size(item))


@contextmanager
def busy(label: str) -> Iterator[None]:
    """A running clock, for work whose steps cannot be counted."""
    if _hidden.get() or not on_terminal():
        yield
        return
    done = threading.Event()

    def tick() -> None:
        if not done.wait(PATIENCE):
            with _bar(label, 0, bar_format="{desc}: {elapsed}") as bar:
                bar.start_t -= PATIENCE
                while not done.wait(0.5):
                    bar.refresh()

    clock = threading.Thread(target=tick, daemon=True)
    clock.start()
    try:
        yield
    finally:
        done.set()
        clock.join()


def _bar(label: str, delay: float, **options: Any) -> Any:
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[misc]
        monitor_interval = 0  # no thread, which would keep workers from being forked

    return Bar(desc=label, delay=delay, leave=False, miniters=1, **options)
