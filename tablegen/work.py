"""Running long work: on several cores, with progress on a terminal."""

import multiprocessing
import os
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Executor, Future, ProcessPoolExecutor
from contextlib import contextmanager
from typing import Any, TypeVar

from threadpoolctl import threadpool_limits
from tqdm import tqdm

from tablegen.arguments import whole_number
from tablegen.errors import TablegenError

T = TypeVar("T")


def cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def job_count(jobs: int | None) -> int:
    return cores() if jobs is None else whole_number("--jobs", jobs, 1, 1024)


def progress(items: Iterable[T], label: str, total: int | None = None) -> Iterable[T]:
    """Show a bar on standard error if that is a terminal."""
    if not sys.stderr.isatty():
        return items
    bar: Iterable[T] = tqdm(items, desc=label, total=total, leave=False)
    return bar


class InProcess(Executor):
    """An executor that does each task at once, in the caller."""

    def submit(self, fn: Callable[..., T], /, *args: Any, **kwargs: Any) -> Future[T]:
        future: Future[T] = Future()
        future.set_result(fn(*args, **kwargs))
        return future


@contextmanager
def workers(jobs: int) -> Iterator[Executor]:
    """Local processes that stop at once when the work is abandoned or their parent is killed."""
    if jobs == 1:
        yield InProcess()
        return
    others = set(multiprocessing.active_children())
    with ProcessPoolExecutor(jobs, initializer=_start_worker) as pool:
        try:
            yield pool
        except BrokenExecutor as error:
            raise TablegenError("A worker process was killed, perhaps for lack of memory; try fewer --jobs.") from error
        except BaseException:
            for worker in set(multiprocessing.active_children()) - others:
                worker.kill()
            raise


def _start_worker() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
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
