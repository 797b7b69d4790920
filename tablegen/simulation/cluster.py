"""A Dask cluster as an executor."""

from collections.abc import Iterator
from concurrent.futures import Executor
from contextlib import contextmanager

from tablegen.errors import FileError, UsageError

CONNECT_SECONDS = 10


@contextmanager
def dask_executor(address: str) -> Iterator[Executor]:
    """Every worker needs the same version of tablegen installed."""
    try:
        from distributed import Client
    except ImportError:
        raise UsageError('--scheduler needs Dask; install tablegen with its extra: pip install ".[cluster]".') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise FileError(f"Cannot reach a Dask scheduler at {address} ({error}); check the address.") from None
    with client:
        yield client.get_executor(pure=False)
