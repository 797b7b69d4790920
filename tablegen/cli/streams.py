"""Writing to standard output. All the text is written, as UTF-8, or else the command fails with a clear message."""

import io
import logging
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, redirect_stdout, suppress
from typing import Any, TextIO

from tablegen.core.system.files import write_all
from tablegen.core.system.progress import hide_progress, on_terminal
from tablegen.errors import FileError


class PipeClosed(Exception):
    """The program that reads our output has closed the pipe, as `head` does. This is not a failure."""


class _CompleteWriter(io.RawIOBase):
    """A stream that passes every byte on to standard output, or raises an error.

    With PYTHONUNBUFFERED, Python's own stream drops what a full disk or a full pipe does not take at once.
    """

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
            buffer = getattr(self._stream, "buffer", None)
            if buffer:
                write_all(getattr(buffer, "raw", buffer), data)
            else:  # a stream of text only, such as io.StringIO
                self._stream.write(bytes(data).decode())
        except BrokenPipeError:
            raise PipeClosed from None
        except OSError as error:
            raise FileError(f"Cannot write to standard output ({error.strerror}); send it elsewhere.") from error
        return len(data)


@contextmanager
def complete_writes() -> Iterator[None]:
    """Within this context, send `sys.stdout` through a `_CompleteWriter`, with no change to the ends of lines."""
    writer = _CompleteWriter(sys.stdout)
    stream = io.TextIOWrapper(writer, "utf-8", "replace", newline="", write_through=True)  # type: ignore[type-var]
    with redirect_stdout(stream):
        yield


@contextmanager
def suppress_repeated_notes(output_prints_notes: bool) -> Iterator[None]:
    """Within this context, drop a warning that the table will print as a note, if both go to a terminal."""

    def should_log(record: logging.LogRecord) -> bool:
        is_repeated = output_prints_notes and getattr(record, "is_note", False)
        return not (is_repeated and sys.stdout.isatty() and on_terminal())

    logging.getLogger("tablegen").addFilter(should_log)
    try:
        yield
    finally:
        logging.getLogger("tablegen").removeFilter(should_log)


def emit(pieces: Iterable[str]) -> None:
    """Write text to standard output. On a terminal, hide progress bars, which would be drawn among the rows."""
    with suppress(PipeClosed), hide_progress(sys.stdout.isatty()):
        sys.stdout.writelines(pieces)


def emit_bytes(data: bytes) -> None:
    """Write bytes to standard output. They need not be UTF-8: a patch keeps the encoding of its file."""
    with suppress(PipeClosed):
        sys.stdout.buffer.write(data)
