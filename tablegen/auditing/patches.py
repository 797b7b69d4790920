"""The patch that corrects some numerals of a file, and changes no other byte."""

import difflib
import os
import re
from collections.abc import Sequence
from decimal import Decimal
from pathlib import Path

from tablegen.auditing.finding.numerals import Numeral
from tablegen.auditing.texts import Text

NO_NEWLINE = b"\n\\ No newline at end of file\n"


def write_patch(text: Text, corrections: Sequence[tuple[Numeral, Decimal]]) -> str:
    """Return a unified diff of the file's own bytes. Those that are not UTF-8 are held as surrogate escapes."""
    if not corrections or text.encoding is None:
        return ""
    pieces, done = [], 0
    for numeral, right in sorted(corrections, key=lambda correction: correction[0].start):
        pieces += [text.text[done : numeral.start], numeral.rewrite(right)]
        done = numeral.stop
    corrected = "".join(pieces) + text.text[done:]
    old, new = (_lines(each.encode(text.encoding, "surrogateescape")) for each in (text.text, corrected))
    name = _quoted(text.file.path)
    lines = difflib.diff_bytes(difflib.unified_diff, old, new, name, name)
    return b"".join(line if line.endswith(b"\n") else line + NO_NEWLINE for line in lines).decode(
        errors="surrogateescape"
    )


def _lines(data: bytes) -> list[bytes]:
    """Split bytes as `patch` does, which knows no encoding and no line end but the byte 10."""
    return re.findall(rb"[^\n]*\n|[^\n]+", data)


def _quoted(path: Path) -> bytes:
    """Return a file's name as git writes it, which `patch` reads too."""
    name = os.fsencode(path.as_posix())
    if re.search(rb'[\0-\x1f"\\\x7f]|^ | $', name):
        return b'"' + re.sub(rb'[\0-\x1f"\\\x7f]', lambda odd: b"\\%03o" % odd[0][0], name) + b'"'
    return name + b"\t" if b" " in name else name
