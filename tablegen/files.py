"""Where the packaged files are, and how output replaces what was there without ever damaging it."""

import os
import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from tablegen.errors import FileError, TablegenError

_PACKAGE = Path(__file__).parent
# A wheel carries these folders inside the package; a checkout has them beside it.
_DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent
TABLES = _DATA / "tables"
TEMPLATES = _DATA / "templates"

PathLike = str | os.PathLike[str]


@contextmanager
def uninterrupted() -> Iterator[None]:
    """Hold back Ctrl-C. HDF5 calls back into Python to read and write, and crashes if an interrupt lands there."""
    handler = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(handler):
        yield
        return
    held = []
    signal.signal(signal.SIGINT, lambda *arguments: held.append(arguments))
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if held:
            handler(*held[0])


@contextmanager
def writing(path: Path) -> Iterator[None]:
    """Turn the system's refusals into a sentence."""
    try:
        yield
    except OSError as error:
        if isinstance(error, TablegenError):
            raise
        cause = error.strerror or error
        raise FileError(f"Cannot write {path} ({cause}); choose a place that is writable and has room.") from error


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path beside `target` to write to, and rename it over `target` only when all went well."""
    with writing(target):
        if target.exists() and not target.is_file():  # a pipe or a device must not be renamed over
            yield target
            return
        target = target.resolve()
        draft = target.with_name(f".{target.name}.{os.urandom(6).hex()}.partial")
        try:
            draft.touch()
            yield draft
            with draft.open("rb+") as file:
                os.fsync(file.fileno())
            if target.exists():
                draft.chmod(target.stat().st_mode)
            draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()


def check_writable(target: Path) -> None:
    """Fail now rather than after long work."""
    with writing(target):
        if target.is_dir():
            raise IsADirectoryError("it is a folder")
        if not target.exists():
            target.open("x").close()
            target.unlink()


def write_text(target: Path, text: str) -> None:
    with replacing(target) as draft:
        draft.write_text(text, encoding="utf-8")


@contextmanager
def output_folder(folder: Path) -> Iterator[None]:
    """Create `folder`, keep other runs out of it, and clear the drafts of any that were killed."""
    with writing(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with _locked(folder):
            for draft in folder.glob(f".*.{'[0-9a-f]' * 12}.partial"):
                draft.unlink()
            yield


@contextmanager
def _locked(folder: Path) -> Iterator[None]:
    if os.name != "posix":
        yield
        return
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY)
    try:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise FileError(f"Another build is writing to {folder}; wait for it or choose another folder.") from None
        except OSError:
            pass  # Some network file systems have no locks; renaming still keeps each file whole.
        yield
    finally:
        os.close(descriptor)
