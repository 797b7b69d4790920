"""The cores and the memory that this process may really use.

In a container these are less than the machine has. Linux sets them through *control groups*, which are nested
folders with a small text file for each limit. Where those files are absent, the machine's own figures apply.
"""

import math
import os
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path, PurePosixPath

MEMBERSHIP = Path("/proc/self/cgroup")  # lists the groups of this process, as ID:CONTROLLERS:PATH
GROUPS = Path("/sys/fs/cgroup")  # the folder of the top group

# For versions 2 and 1 of control groups: the limit, the usage, and the file caches in it that would be given up.
MEMORY_FILES = [
    ("memory.max", "memory.current", ("active_file", "inactive_file")),
    ("memory.limit_in_bytes", "memory.usage_in_bytes", ("total_active_file", "total_inactive_file")),
]


def cores() -> int:
    """Return the number of cores that this process can keep busy."""
    counts = [len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1]
    for group in _control_groups("cpu"):
        # Version 2 has both numbers in one file, and version 1 has a file for each.
        words = _read_words(group / "cpu.max", group / "cpu.cfs_quota_us", group / "cpu.cfs_period_us")
        with suppress(ValueError):  # absent, or "max"
            quota, period = map(int, words)
            if quota > 0:  # version 1 writes -1 for no limit
                counts.append(math.ceil(quota / period))
    return min(counts)


def free_memory() -> int:
    """Return the number of bytes that this process can still take."""
    import psutil

    amounts = [int(psutil.virtual_memory().available)]
    for group in _control_groups("memory"):
        statistics = _read_words(group / "memory.stat")
        for limit, usage, caches in MEMORY_FILES:
            with suppress(ValueError):  # absent, or "max"
                (most,) = map(int, _read_words(group / limit))
                cached = sum(int(statistics[statistics.index(name) + 1]) for name in caches if name in statistics)
                amounts.append(most - max(0, sum(map(int, _read_words(group / usage))) - cached))
    return min(amounts)


def _control_groups(controller: str) -> Iterator[Path]:
    """Yield the folders of our group and of those above it, each of which may set a limit.

    A container sees its own group as the top.
    """
    yield from (GROUPS, GROUPS / controller)
    for line in _read_words(MEMBERSHIP):
        controllers, _, path = line.partition(":")[2].partition(":")
        if not controllers or controller in controllers.split(","):
            ours = PurePosixPath(path.lstrip("/"))
            yield from (GROUPS / (controller if controllers else "") / group for group in (ours, *ours.parents))


def _read_words(*files: Path) -> list[str]:
    """Return the words of the files, leaving out any file that cannot be read."""
    words = []
    for file in files:
        with suppress(OSError):
            words += os.fsdecode(file.read_bytes()).split()
    return words
