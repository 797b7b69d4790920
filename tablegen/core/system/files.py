"""Where the packaged files are, and how output replaces a file without ever damaging it.

Output goes first to a *draft*, a hidden file beside its *target*. The draft is renamed over the target only when it
is complete. A *stream* (a pipe, a device or an open descriptor) cannot be replaced so, and is written directly.
"""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from tablegen.core.system.interrupts import hold_interrupts
from tablegen.errors import FileError, TablegenError

_PACKAGE = Path(__file__).parents[2]
# A wheel carries these folders inside the package; a checkout has them beside it.
_DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent
TABLES = _DATA / "tables"
TEMPLATES = _DATA / "templates"

PathLike = str | os.PathLike[str]

DRAFT_NAME_LENGTH = 40  # characters of the target's name that a draft's repeats; all of a long name might not fit
DRAFT_RANDOM_BYTES = 6  # in a draft's name, as hexadecimal digits, so that two runs do not choose the same one
MOST_LINKS = 40  # that are followed from one path, as on Linux; this ends a loop of links


@contextmanager
def explain_write_errors(path: Path) -> Iterator[None]:
    """Turn any `OSError` within the block into a `FileError` that names the path and the cure."""
    try:
        yield
    except OSError as error:
        if isinstance(error, TablegenError):
            raise
        cause = error.strerror or error
        raise FileError(f"Cannot write {path} ({cause}); choose a place that is writable and has room.") from error


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """Yield a path to write to, which becomes `target` only when all went well."""
    with explain_write_errors(target):
        if not _is_stream(target):
            with replacing_together([target]) as (draft,):
                yield draft
            return
        from tempfile import TemporaryDirectory

        with TemporaryDirectory() as folder:  # HDF5, for one, cannot write to a stream
            draft = Path(folder, "draft")
            yield draft
            write_bytes(target, [draft.read_bytes()])


@contextmanager
def replacing_together(targets: list[Path]) -> Iterator[list[Path]]:
    """Yield a draft for each target. At the end either all the targets are replaced, or none is.

    Every target but the last is copied, so that it can be restored; so put the largest last.
    Windows renames no open file, so every process must have closed the drafts by the end.
    """
    with ExitStack() as stack:
        drafts = [stack.enter_context(_temporary_draft(target)) for target in targets]
        yield drafts
        backups = {target: stack.enter_context(_temporary_draft(target)) for target in targets[:-1] if target.exists()}
        for target, draft in zip(targets, drafts, strict=True):
            with explain_write_errors(target):
                _finish_draft(draft, target)
                if target in backups:
                    backups[target].write_bytes(target.read_bytes())
                    _finish_draft(backups[target], target)
        _rename_all_or_none(targets, drafts, backups)


def _rename_all_or_none(targets: list[Path], drafts: list[Path], backups: dict[Path, Path]) -> None:
    """Rename each draft over its target. If one renaming fails, undo those before it."""
    with hold_interrupts(), ExitStack() as undo:
        for target, draft in zip(targets, drafts, strict=True):
            with explain_write_errors(target):
                real = _resolve_links(target)
                draft.replace(real)
            undo.callback(partial(backups[target].replace, real) if target in backups else real.unlink)
        undo.pop_all()


@contextmanager
def _temporary_draft(target: Path) -> Iterator[Path]:
    """Yield a new, empty draft beside the target, and delete it at the end unless it was renamed."""
    with explain_write_errors(target):
        real = _resolve_links(target)
        if real.exists() and not real.is_file():
            raise OSError("it is a folder" if real.is_dir() else "it is not a file")
        draft = real.with_name(f".{real.name[:DRAFT_NAME_LENGTH]}.{os.urandom(DRAFT_RANDOM_BYTES).hex()}.partial")
        draft.touch()
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def _finish_draft(draft: Path, target: Path) -> None:
    """Force the draft onto the disk, and give it the permissions of the file that it will replace."""
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    if target.exists():
        draft.chmod(target.stat().st_mode)


def _resolve_links(target: Path) -> Path:
    """Return the file that the target stands for, so that a link is written through and not replaced."""
    with suppress(FileNotFoundError):
        target.stat()  # fails for a loop of links or an over-long name
    return Path(os.path.realpath(target))


def _is_stream(target: Path) -> bool:
    """Return whether the target is a pipe, a device or a descriptor, which must not be renamed over."""
    return _find_descriptor(target) is not None or (target.exists() and not (target.is_file() or target.is_dir()))


def _find_descriptor(path: Path) -> int | None:
    """Return the number of the open descriptor that a path such as /dev/stdout stands for, or None."""
    for _ in range(MOST_LINKS):
        if path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def check_writable(target: Path) -> None:
    """Raise a `FileError` if the target cannot be written. Call this before long work."""
    with explain_write_errors(target):
        if not _is_stream(target):
            with _temporary_draft(target):
                pass


def write_bytes(target: Path, pieces: Iterable[bytes]) -> None:
    """Write the pieces to a stream as they come, or to a file through a draft."""
    with explain_write_errors(target), ExitStack() as stack:
        descriptor = _find_descriptor(target)
        if descriptor is not None:  # opening it again would lose its place in the file
            file = stack.enter_context(open(descriptor, "wb", buffering=0, closefd=False))
        else:
            path = target if _is_stream(target) else stack.enter_context(replacing(target))
            file = stack.enter_context(open(path, "wb", buffering=0))
        for piece in pieces:
            write_all(file, piece)


def write_all(file: BinaryIO, data: bytes) -> None:
    """Write all the data to an unbuffered file, which may take only a part at a time, or nothing yet."""
    rest = memoryview(data)
    while rest:
        written: int | None = file.write(rest)
        if written is None:
            from select import select

            select([], [file], [])
        rest = rest[written:]


@contextmanager
def output_folder(folder: Path) -> Iterator[None]:
    """Create `folder`, keep other runs out of it, and clear the drafts of any that were killed."""
    with explain_write_errors(folder):
        folder.mkdir(parents=True, exist_ok=True)
        with _lock_folder(folder):
            random_part = "[0-9a-f]" * (2 * DRAFT_RANDOM_BYTES)
            for draft in folder.glob(f".*.{random_part}.partial"):
                draft.unlink()
            yield


@contextmanager
def _lock_folder(folder: Path) -> Iterator[None]:
    """Hold a lock on the folder, where the system has locks. Raise a `FileError` if another run holds it."""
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
