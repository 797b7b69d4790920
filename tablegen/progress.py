"""What long work says while it runs. Nothing here is imported until there is something to say."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import TypeVar

T = TypeVar("T")

PATIENCE = 1.5  # seconds before a bar appears


def tell(message: str) -> None:
    """A forecast or a warning. It reaches standard error unless the program has set up `logging` otherwise."""
    import logging

    logging.getLogger("tablegen").warning(message)


def on_terminal() -> bool:
    return sys.stderr is not None and not sys.stderr.closed and sys.stderr.isatty()


def progress(
    items: Iterable[T],
    label: str,
    total: int | None = None,
    delay: float = PATIENCE,
    size: Callable[[T], int] = lambda _: 1,
) -> Iterator[T]:
    """Show a bar on standard error if that is a terminal. Each item counts as `size` of the total."""
    if not on_terminal():
        yield from items
        return
    from tqdm import tqdm

    class Bar(tqdm):  # type: ignore[misc]
        monitor_interval = 0  # no thread, which would keep workers from being forked

    with Bar(
        desc=label, total=total, delay=delay, leave=False, miniters=1, unit="", unit_scale=(total or 0) > 9999
    ) as bar:
        for item in items:
            yield item
            bar.update(size(item))
