"""The files of an audit, and the texts in them."""

import codecs
import os
import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from tablegen.auditing.report import PassedOver
from tablegen.datafiles.sheets.sheet import decode, detect_encoding, read_bytes
from tablegen.datafiles.sheets.workbook import OLE, ZIP, open_filled_tabs
from tablegen.errors import FileError

VERSION_CONTROL = {".git", ".hg", ".svn"}
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".ods")
# Binary formats that often hold tables. They are named when they are passed over.
DATA_FILES = {
    *(".rda", ".rdata", ".rds", ".mat", ".npy", ".npz", ".pkl", ".pickle", ".h5", ".hdf5", ".parquet", ".feather"),
    *(
        ".sav",
        ".dta",
        ".sas7bdat",
        ".xpt",
        ".db",
        ".sqlite",
        ".mdb",
        ".accdb",
        ".xlsb",
        ".docx",
        ".doc",
        ".odt",
        ".pdf",
    ),
}
LARGEST = 20_000_000  # bytes: some seconds' work, and a thousand times the largest table that people paste
SNIFFED = 4096  # bytes, in which a binary file nearly always has a zero


class File(NamedTuple):
    path: Path
    is_named: bool  # by the user, and not merely found in a folder
    size: int = 0

    @property
    def name(self) -> str:
        """The path as a report can print it, whatever bytes it is made of."""
        if str(self.path) == "-":
            return "standard input"
        name = os.fsencode(self.path.as_posix()).decode(errors="backslashreplace")
        return (
            name if name.isprintable() else "".join(each if each.isprintable() else repr(each)[1:-1] for each in name)
        )


class Text(NamedTuple):
    name: str
    text: str
    file: File
    encoding: str | None = None  # that turns the text into the file's own bytes; None if no patch can apply

    def find_line_starts(self) -> list[int]:
        """Return where each line begins in the text."""
        return [0, *(match.end() for match in re.finditer(r"\r\n?|\n", self.text))]


def list_files(paths: Sequence[Path]) -> tuple[list[File], list[PassedOver]]:
    """Return the files in some paths, each once, and the folders that cannot be read."""
    files: dict[str, File] = {}
    unread = []

    def note(error: OSError) -> None:
        name = File(Path(error.filename), False).name
        unread.append(PassedOver(name, f"Cannot read {name} ({error.strerror}); check its permissions."))

    for path in paths:
        if not os.path.isdir(path):
            files[os.path.realpath(path)] = File(path, True, os.path.getsize(path) if os.path.isfile(path) else 0)
            continue
        for folder, folders, names in os.walk(path, onerror=note):
            folders[:] = sorted({*folders} - VERSION_CONTROL)
            for file in filter(os.path.isfile, (Path(folder, name) for name in sorted(names))):
                real = os.path.realpath(file)
                # A file and a link to it would be patched twice. The file itself is the one to name.
                if real not in files or (files[real].path.is_symlink() and not files[real].is_named):
                    files[real] = File(file, False, os.path.getsize(file))
    return [*files.values()], unread


def is_binary(file: File, encoding: str | None) -> bool:
    """Return whether a file found in a folder is neither text nor a workbook."""
    if file.is_named or file.path.suffix.lower() in WORKBOOKS:
        return False
    try:
        with file.path.open("rb") as opened:
            start = opened.read(SNIFFED)
            if b"\0" not in start and not start.startswith((b"%PDF", ZIP)):
                return b"\0" in opened.read(LARGEST).rstrip(b"\0")  # some binary formats have a long header of text
        # UTF-16 is full of zeros too, but they decode to printable characters.
        text = start.decode(encoding or detect_encoding(start), errors="ignore")
    except (OSError, LookupError):
        return False  # reading it will say why
    return b"\0" not in start or not "".join(text.lstrip("\ufeff").split()).isprintable()


def read_texts(file: File, encoding: str | None) -> Iterator[Text]:
    """Yield the text of a file, or that of each sheet of a workbook."""
    if file.size > LARGEST:
        raise too_large(file.name)
    data = read_bytes(file.path, file.name)
    if len(data) > LARGEST:
        raise too_large(file.name)
    if not data.startswith((ZIP, OLE)):
        yield _decoded(file, data, encoding)
        return
    with open_filled_tabs(data, file.name) as filled:
        sheets = [(tab.title, [*tab.rows]) for tab, _ in filled]
    for title, rows in sheets:
        lines = {line: "\t".join(" ".join(cell.split()) for cell in cells) for line, cells in rows}
        yield Text(f"{file.name}[{title}]", "\n".join(lines.get(k + 1, "") for k in range(max(lines))), file)


def too_large(name: str, excess: str = f"is over {LARGEST // 10**6} MB") -> FileError:
    """Return the refusal of a file that would take long to search."""
    return FileError(f"{name} {excess}; cut out the part that may hold a table, and audit that.")


def _decoded(file: File, data: bytes, encoding: str | None) -> Text:
    """Return a text that keeps every byte of the file, even its byte-order mark and those that mean nothing."""
    readable = decode(data, file.name, encoding)
    exact = codecs.lookup(encoding or detect_encoding(data)).name.removesuffix("-sig")
    if exact in ("utf-16", "utf-32"):  # which would write their own mark, in this machine's order
        exact += "-be" if data.startswith((codecs.BOM_UTF16_BE, codecs.BOM_UTF32_BE)) else "-le"
    for each in exact, "cp1252":
        with suppress(UnicodeError):
            text = data.decode(each, "surrogateescape" if each == "cp1252" else "strict")
            return Text(file.name, text, file, each if text.encode(each, "surrogateescape") == data else None)
    return Text(file.name, readable, file)
