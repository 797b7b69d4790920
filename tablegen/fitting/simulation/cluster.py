"""A Dask cluster as an executor."""

import hashlib
import logging
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from functools import cache
from pathlib import Path
from typing import Any, TypeVar

from tablegen.core.system.progress import tell
from tablegen.errors import FileError, TablegenError, UsageError
from tablegen.version import __version__

T = TypeVar("T")

CONNECT_SECONDS, WAIT_SECONDS = 10, 30
SAME_EVERYWHERE = "install the same tablegen on every machine of the cluster"


@cache
def edition() -> str:
    """The version, and a hash of the source, since two checkouts may differ under one version."""
    sources = sorted(Path(__file__).parents[2].rglob("*.py"), key=Path.as_posix)
    digest = hashlib.sha256("".join(source.read_text(encoding="utf-8") for source in sources).encode())
    return f"{__version__}+{digest.hexdigest()[:8]}"


def in_edition(expected: str, task: Callable[[], T]) -> T:
    """Each task checks for itself, since a worker may join at any time."""
    if edition() != expected:
        raise FileError(f"A worker runs tablegen {edition()}, and this is {expected}; {SAME_EVERYWHERE}.")
    return task()


@contextmanager
def dask_executor(address: str, wait: int = WAIT_SECONDS) -> Iterator[Executor]:
    try:
        from distributed import Client
    except ImportError:
        raise UsageError('--scheduler needs Dask; install tablegen with its extra: pip install ".[cluster]".') from None
    with _dask_quiet():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise FileError(f"Cannot reach a Dask scheduler at {address} ({error}); check the address.") from None
        with client:
            yield _Cluster(client, address, wait)


@contextmanager
def _dask_quiet() -> Iterator[None]:
    """Dask logs tracebacks of failures that we report in a sentence."""
    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled


class _Cluster(Executor):
    def __init__(self, client: Any, address: str, wait: int) -> None:
        self._client, self._address, self._wait = client, address, wait

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        with self._explaining():
            pending = self._client.submit(fn, *args, pure=False, **kwargs)
        return _Pending(lambda: self._result(pending))

    def _result(self, pending: Any) -> Any:
        idle = 0.0
        with self._explaining():
            while True:
                start = time.monotonic()
                try:
                    return pending.result(timeout=1)
                except TimeoutError:
                    has_workers = bool(self._client.nthreads())
                if not (has_workers or idle):
                    tell(f"The cluster at {self._address} has no workers; waiting up to {self._wait} seconds for one.")
                idle = 0 if has_workers else idle + time.monotonic() - start
                if idle > self._wait:
                    raise FileError(f"No worker joined the cluster at {self._address}; start one, or raise --wait.")

    @contextmanager
    def _explaining(self) -> Iterator[None]:
        try:
            yield
        except TablegenError:
            raise
        except Exception as error:  # Dask has no one exception for a cluster that fails
            cause = f"{type(error).__name__}: {str(error).strip().partition(chr(10))[0][:120]}"
            raise FileError(
                f"The cluster at {self._address} closed or failed ({cause}); check that it runs, and {SAME_EVERYWHERE}."
            ) from error


class _Pending(Future[T]):
    def __init__(self, fetch: Callable[[], T]) -> None:
        super().__init__()
        self._fetch = fetch

    def result(self, timeout: float | None = None) -> T:
        return self._fetch()
