"""Running a study on a Dask cluster, through the standard `Executor` interface.

Every machine must run the same code. Its *edition* is tablegen's version with a hash of the source.
"""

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

# Longer waits suit a slow cluster, and shorter ones report a mistake sooner.
CONNECT_SECONDS = 10  # for the scheduler to answer
WAIT_SECONDS = 30  # by default, for a worker to join a cluster that has none
POLL_SECONDS = 1  # for a result, before looking whether there are still workers

LONGEST_CAUSE = 120  # characters of Dask's own message, so that ours stays readable
SAME_EVERYWHERE = "install the same tablegen on every machine of the cluster"


@cache
def edition() -> str:
    """Return the version with a hash of the source, since two checkouts may differ under one version."""
    sources = sorted(Path(__file__).parents[2].rglob("*.py"), key=Path.as_posix)
    digest = hashlib.sha256("".join(source.read_text(encoding="utf-8") for source in sources).encode())
    return f"{__version__}+{digest.hexdigest()[:8]}"


def run_in_edition(expected: str, task: Callable[[], T]) -> T:
    """Run a task if this process has the expected edition. Each task checks, since a worker may join at any time."""
    if edition() != expected:
        raise FileError(f"A worker runs tablegen {edition()}, and this is {expected}; {SAME_EVERYWHERE}.")
    return task()


@contextmanager
def dask_executor(address: str, wait: int = WAIT_SECONDS) -> Iterator[Executor]:
    """Connect to the scheduler at an address, and yield an executor that waits up to `wait` seconds for workers."""
    try:
        from distributed import Client
    except ImportError:
        raise UsageError('--scheduler needs Dask; install tablegen with its extra: pip install ".[cluster]".') from None
    with _silence_dask():
        try:
            client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise FileError(f"Cannot reach a Dask scheduler at {address} ({error}); check the address.") from None
        with client:
            yield _Cluster(client, address, wait)


@contextmanager
def _silence_dask() -> Iterator[None]:
    """Silence Dask's log, which has tracebacks of the failures that we report in a sentence."""
    logger = logging.getLogger("distributed.client")
    was_disabled, logger.disabled = logger.disabled, True
    try:
        yield
    finally:
        logger.disabled = was_disabled


class _Cluster(Executor):
    """An executor that hands its tasks to a Dask client."""

    def __init__(self, client: Any, address: str, wait: int) -> None:
        self._client, self._address, self._wait = client, address, wait

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        with self._explain_failures():
            pending = self._client.submit(fn, *args, pure=False, **kwargs)
        return _Pending(lambda: self._wait_for(pending))

    def _wait_for(self, pending: Any) -> Any:
        """Wait for a task's result, unless the cluster is without workers for too long."""
        idle = 0.0
        with self._explain_failures():
            while True:
                start = time.monotonic()
                try:
                    return pending.result(timeout=POLL_SECONDS)
                except TimeoutError:
                    has_workers = bool(self._client.nthreads())
                if not (has_workers or idle):
                    tell(f"The cluster at {self._address} has no workers; waiting up to {self._wait} seconds for one.")
                idle = 0 if has_workers else idle + time.monotonic() - start
                if idle > self._wait:
                    raise FileError(f"No worker joined the cluster at {self._address}; start one, or raise --wait.")

    @contextmanager
    def _explain_failures(self) -> Iterator[None]:
        """Turn any failure of the cluster into a `FileError` that says what to check."""
        try:
            yield
        except TablegenError:
            raise
        except Exception as error:  # Dask has no one exception for a cluster that fails
            first_line = str(error).strip().partition("\n")[0]
            cause = f"{type(error).__name__}: {first_line[:LONGEST_CAUSE]}"
            raise FileError(
                f"The cluster at {self._address} closed or failed ({cause}); check that it runs, and {SAME_EVERYWHERE}."
            ) from error


class _Pending(Future[T]):
    """A future whose result is fetched from the cluster when it is asked for."""

    def __init__(self, fetch: Callable[[], T]) -> None:
        super().__init__()
        self._fetch = fetch

    def result(self, timeout: float | None = None) -> T:
        return self._fetch()
