"""Standard output that is written whole, as UTF-8, or fails with a sentence."""

import io
import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, TextIO

from tablegen.core.system.files import write_all
from tablegen.core.system.progress import hidden, on_terminal
from tablegen.errors import FileError


class ReaderLeft(Exception):
    """The other end of the pipe has all that it wants, as `head` does."""


class _Whole(io.RawIOBase):
    """With PYTHONUNBUFFERED, Python's own stream drops what a full disk or a full pipe does not take at once."""

    def __init__(self, stream: TextIO | None) -> None:
        self._stream = stream

    def writable(self) -> bool:
        return True

    def isatty(self) -> bool:
        return self._stream is not None and self._stream.isatty()

    def write(self, data: Any, /) -> int:
        try:
            if self._stream is None:
                raise OSError(0, "it is closed")
            self._stream.flush()
            if buffer := getattr(self._stream, "buffer", None):
                write_all(getattr(buffer, "raw", buffer), data)
            else:
                self._stream.write(bytes(data).decode())
        except BrokenPipeError:
            raise ReaderLeft from None
        except OSError as error:
            raise FileError(f"Cannot write to standard output ({error.strerror}); send it elsewhere.") from error
        return len(data)


@contextmanager
def complete_writes() -> Iterator[None]:
    stream = io.TextIOWrapper(_Whole(sys.stdout), "utf-8", "replace", newline="", write_through=True)  # type: ignore[type-var]
    with redirect_stdout(stream):
        yield


@contextmanager
def notes_once(are_printed: bool) -> Iterator[None]:
    """On a terminal, a warning that the output repeats is left to that."""

    def is_news(record: logging.LogRecord) -> bool:
        return not (are_printed and getattr(record, "is_note", False) and sys.stdout.isatty() and on_terminal())

    logging.getLogger("tablegen").addFilter(is_news)
    try:
        yield
    finally:
        logging.getLogger("tablegen").removeFilter(is_news)


def emit(pieces: Iterable[str]) -> None:
    with suppress(ReaderLeft), hidden(sys.stdout.isatty()):  # a bar would be drawn among the rows
        sys.stdout.writelines(pieces)


def emit_bytes(data: bytes) -> None:
    """Write bytes that need not be UTF-8, as a patch for a file in another encoding is not."""
    with suppress(ReaderLeft):
        sys.stdout.buffer.write(data)
