"""The cores and memory that this process may really use. In a container its control group sets them."""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

MEMBERSHIP, GROUPS = Path("/proc/self/cgroup"), Path("/sys/fs/cgroup")

# For versions 2 and 1 of control groups: the limit, the usage, and the file caches in it that would be given up.
MEMORY_FILES = [
    ("memory.max", "memory.current", ("active_file", "inactive_file")),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")),
]


def cores() -> int:
    counts = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for group in _groups("cpu"):
        with suppress(ValueError):  # absent, or "max"
            quota, period = map(int, _words(group / "cpu.max", group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us"))
            counts += [math.ceil(quota / period)] * (quota > 0)
    return min(counts)


def free_memory() -> int:
    """In bytes."""
    import psutil

    amounts = [int(psutil.virtual_memory().available)]
    for group in _groups("memory"):
        statistics = _words(group / "memory.stat")
        for limit, usage, caches in MEMORY_FILES:
            with suppress(ValueError):
                (most,) = map(int, _words(group / limit))
                cached = sum(int(statistics[statistics.index(name) + 1]) for name in caches if name in statistics)
                amounts.append(most - max(0, sum(map(int, _words(group / usage))) - cached))
    return min(amounts)


def _groups(controller: str) -> Iterator[Path]:
    """Our group and those above it, each of which may set a limit. A container sees its own as the top."""
    yield from (GROUPS, GROUPS / controller)
    for line in _words(MEMBERSHIP):
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            ours = PurePosixPath(path.lstrip("/"))
            yield from (GROUPS / (controller if controllers else "") / group for group in (ours, *ours.parents))


def _words(*files: Path) -> list[str]:
    words = []
    for file in files:
        with suppress(OSError):
            words += os.fsdecode(file.read_bytes()).split()
    return words
