"""Imposes the rules of Windows, macOS or a container on each Python process that has this folder on its path."""

import errno
import multiprocessing
import os
import sys

SYSTEM = os.environ["PRETEND_SYSTEM"]


def _is_held(path):
    """By any process of this session, which the test starts afresh."""
    for process in filter(str.isdecimal, os.listdir("/proc")):
        try:
            if os.getsid(int(process)) == os.getsid(0):
                for descriptor in os.scandir(f"/proc/{process}/fd"):
                    if os.path.realpath(descriptor.path) == os.path.realpath(path):
                        return True
        except OSError:
            continue
    return False


def _as_windows(event, arguments):
    paths = {"os.rename": arguments[:2], "os.remove": arguments[:1]}.get(event, ())
    if any(map(_is_held, paths)):
        raise PermissionError(errno.EACCES, "The file is being used by another process")


multiprocessing.set_start_method("forkserver" if SYSTEM == "container" else "spawn")
if SYSTEM != "container":
    del os.sched_getaffinity
if SYSTEM == "windows":
    del os.pread, os.fork
    sys.addaudithook(_as_windows)
