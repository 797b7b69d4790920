"""Where the packaged files are, and how output replaces what was there without ever damaging it."""

import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import BinaryIO

from tablegen.core.system.interrupts import uninterrupted
from tablegen.errors import FileError, TablegenError

_PACKAGE = Path(__file__).parents[2]
# A wheel carries these folders inside the package; a checkout has them beside it.
_DATA = _PACKAGE / "data" if (_PACKAGE / "data").is_dir() else _PACKAGE.parent
TABLES = _DATA / "tables"
TEMPLATES = _DATA / "templates"

PathLike = str | os.PathLike[str]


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
    """Yield a path to write to, which becomes `target` only when all went well."""
    with writing(target):
        if not _is_stream(target):
            with replacing_together([target]) as (draft,):
                yield draft
            return
        from tempfile import TemporaryDirectory

        with TemporaryDirectory() as folder:  # HDF5, for one, cannot write to a stream
            yield (draft := Path(folder, "draft"))
            write_bytes(target, [draft.read_bytes()])


@contextmanager
def replacing_together(targets: list[Path]) -> Iterator[list[Path]]:
    """Drafts beside the targets. All are renamed over them, or none; put the largest last, as it is not copied.

    Windows renames no open file, so every process must have closed the drafts by the end.
    """
    with ExitStack() as stack:
        drafts = [stack.enter_context(_draft_of(target)) for target in targets]
        yield drafts
        earlier = {target: stack.enter_context(_draft_of(target)) for target in targets[:-1] if target.exists()}
        for target, draft in zip(targets, drafts, strict=True):
            with writing(target):
                _seal(draft, target)
                if target in earlier:
                    earlier[target].write_bytes(target.read_bytes())
                    _seal(earlier[target], target)
        with uninterrupted(), ExitStack() as undo:
            for target, draft in zip(targets, drafts, strict=True):
                with writing(target):
                    draft.replace(real := _real(target))
                undo.callback(partial(earlier[target].replace, real) if target in earlier else real.unlink)
            undo.pop_all()


@contextmanager
def _draft_of(target: Path) -> Iterator[Path]:
    with writing(target):
        real = _real(target)
        if real.exists() and not real.is_file():
            raise OSError("it is a folder" if real.is_dir() else "it is not a file")
        draft = real.with_name(f".{real.name[:40]}.{os.urandom(6).hex()}.partial")
        draft.touch()
    try:
        yield draft
    finally:
        with suppress(OSError):
            draft.unlink()


def _seal(draft: Path, target: Path) -> None:
    with draft.open("rb+") as file:
        os.fsync(file.fileno())
    if target.exists():
        draft.chmod(target.stat().st_mode)


def _real(target: Path) -> Path:
    with suppress(FileNotFoundError):
        target.stat()  # fails for a loop of links or an over-long name
    return Path(os.path.realpath(target))


def _is_stream(target: Path) -> bool:
    """A pipe, a device or a descriptor must not be renamed over."""
    return _descriptor(target) is not None or (target.exists() and not (target.is_file() or target.is_dir()))


def _descriptor(path: Path) -> int | None:
    """The number of the open descriptor that a path such as /dev/stdout stands for."""
    for _ in range(40):
        if path.name.isdecimal() and os.path.realpath(path.parent) == os.path.realpath("/dev/fd"):
            return int(path.name)
        if not path.is_symlink():
            break
        path = path.parent / path.readlink()
    return None


def check_writable(target: Path) -> None:
    """Fail now rather than after long work."""
    with writing(target):
        if not _is_stream(target):
            with _draft_of(target):
                pass


def write_bytes(target: Path, pieces: Iterable[bytes]) -> None:
    with writing(target), ExitStack() as stack:
        if (descriptor := _descriptor(target)) is not None:  # opening it again would lose its place in the file
            file = stack.enter_context(open(descriptor, "wb", buffering=0, closefd=False))
        else:
            path = target if _is_stream(target) else stack.enter_context(replacing(target))
            file = stack.enter_context(open(path, "wb", buffering=0))
        for piece in pieces:
            write_all(file, piece)


def write_all(file: BinaryIO, data: bytes) -> None:
    """An unbuffered file may take only a part of what it is given, or nothing yet."""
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
