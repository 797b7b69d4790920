"""Running long work on several cores."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from multiprocessing.context import BaseContext, SpawnContext, SpawnProcess
from types import ModuleType
from typing import Any, TypeVar

from tablegen.errors import TablegenError
from tablegen.inputs.arguments import Whole, whole_number
from tablegen.system.machine import cores, free_memory
from tablegen.system.progress import tell

T = TypeVar("T")

MOST_WORKERS_ON_WINDOWS = 61
WORKER_NAME = "tablegen worker"
WORKER_MEMORY = 1.5e8  # bytes: the libraries, and a usual task


def job_count(jobs: Whole | None, memory: Callable[[int], float] = lambda jobs: jobs * WORKER_MEMORY) -> int:
    """As many processes as were asked for, or one a core; but fewer if their `memory` would not fit."""
    count = wanted = cores() if jobs is None else whole_number("--jobs", jobs, 1, 1024)
    if sys.platform == "win32":
        count = min(count, MOST_WORKERS_ON_WINDOWS)
    free = free_memory()
    while count > 1 and memory(count) > free:
        count -= 1
    if jobs and count < wanted and memory(count) <= free:
        tell(f"Using {count} of the {wanted} --jobs, since this machine has room for no more.")
    return count


class InProcess(Executor):
    """An executor that does each task at once, in the caller."""

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


@contextmanager
def workers(jobs: int) -> Iterator[Executor]:
    """Local processes that stop at once when the work is abandoned or their parent is killed."""
    pool = _pool(jobs)
    others = set(multiprocessing.active_children())
    with pool:
        try:
            yield pool
        except BrokenExecutor as error:
            raise TablegenError("A worker process was killed, perhaps for lack of memory; try fewer --jobs.") from error
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            # The pool would wait for ever on half a result, as long as we too hold the sending end of its pipe.
            with suppress(AttributeError):
                pool._result_queue._writer.close()  # type: ignore[attr-defined]
            raise


def _pool(jobs: int) -> Executor:
    if jobs == 1 or multiprocessing.current_process().daemon:  # a daemon may have no children
        return InProcess()
    method = multiprocessing.get_start_method(allow_none=True) or multiprocessing.get_all_start_methods()[0]
    # A fork could inherit a lock that another thread holds, as in a notebook.
    can_fork = method == "fork" and threading.active_count() == 1
    context: BaseContext = multiprocessing.get_context("fork") if can_fork else _FreshContext()
    try:
        return ProcessPoolExecutor(jobs, context, initializer=_start_worker)
    except (OSError, NotImplementedError):  # some containers have no shared memory for the pool's semaphores
        return InProcess()


class _FreshProcess(SpawnProcess):
    """A new interpreter that does not run the caller's script again. Our tasks need nothing from that script."""

    _starting = threading.Lock()

    def start(self) -> None:
        with self._starting, _interrupts_blocked():
            script, sys.modules["__main__"] = sys.modules["__main__"], ModuleType("__main__")
            try:
                super().start()
            finally:
                sys.modules["__main__"] = script


class _FreshContext(SpawnContext):
    Process = _FreshProcess


@contextmanager
def _interrupts_blocked() -> Iterator[None]:
    """A child inherits the block, and so prints no traceback for a Ctrl-C that comes while it starts."""
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def is_worker() -> bool:
    return multiprocessing.current_process().name == WORKER_NAME


def _start_worker() -> None:
    multiprocessing.current_process().name = WORKER_NAME
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    import numpy  # noqa: F401 - its threads can be limited only once it is loaded
    from threadpoolctl import threadpool_limits

    threadpool_limits(1)
    threading.Thread(target=_exit_with_parent, daemon=True).start()


def _exit_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)


def in_order(executor: Executor, tasks: Iterable[Callable[[], T]], ahead: int) -> Iterator[T]:
    """The tasks' results in order. At most `ahead` are pending at a time, which keeps memory flat."""
    pending: deque[Future[T]] = deque()
    for task in tasks:
        pending.append(executor.submit(task))
        if len(pending) >= ahead:
            yield pending.popleft().result()
    while pending:
        yield pending.popleft().result()
