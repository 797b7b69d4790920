"""Jinja filters that keep a user's text from being read as code."""

import csv
import io
import json
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, lru_cache
from typing import Any

from tablegen.core.arithmetic.arrays import Array
from tablegen.publishing.model.rows import Row, batches
from tablegen.publishing.rendering import names
from tablegen.publishing.rendering.markup import Markup


def _by_column(rows: Iterable[Row], writers: Iterable[Callable[[str], str] | None]) -> Iterator[Row]:
    """None leaves a column as it is."""
    columns = zip(writers, zip(*rows, strict=True), strict=False)
    return zip(*(cells if write is None else map(write, cells) for write, cells in columns), strict=True)


def to_csv(rows: Iterable[Row], kinds: Iterable[str]) -> str:
    cells = _by_column(rows, (_csv_text if kind == "text" else None for kind in kinds))
    return "".join([",".join(row) + "\n" for row in cells])


@lru_cache(64)
def _csv_text(text: str) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    output, text = io.StringIO(), text.replace("\r", "\n")  # which the writer knows to quote
    csv.writer(output, lineterminator="\n").writerow(["'" + text if re.match(r"\s*[=+\-@]|\t", text) else text, ""])
    return output.getvalue()[:-2]


def literals(rows: Iterable[Row], kinds: Iterable[str], forms: Mapping[str, Any]) -> Iterator[Row]:
    """Cells as constants. `forms` has a pattern for each kind, the `empty` and `infinite` cells, and the `escape`."""

    def writer(kind: str) -> Callable[[str], str]:
        pattern, empty = forms[kind], forms.get(f"empty_{kind}", forms["empty"])
        if kind != "text":
            special = {"": empty, "inf": forms.get("infinite", pattern % "inf")}
            return lambda cell: special[cell] if cell in special else pattern % cell
        return cache(lambda cell: pattern % FILTERS[forms["escape"]](cell) if cell else empty)

    return _by_column(rows, map(writer, kinds))


def lines(rows: Iterable[Row], pattern: str, between: str = "\n") -> str:
    """Much faster than a loop in a template."""
    return between.join([(pattern % tuple(row)).rstrip() for row in rows])


def nested(cells: Array, empty: str, brackets: str, indent: str = "") -> str:
    """An array as lists within lists, with a line for each of the innermost."""
    opening, closing = brackets[0], brackets[1]
    if cells.ndim == 1:
        return opening + ", ".join(cell or empty for cell in cells) + closing
    inner = (f"{indent}    {nested(part, empty, brackets, indent + '    ')},\n" for part in cells)
    return f"{opening}\n{''.join(inner)}{indent}{closing}"


def fingerprint(rows: Iterable[Row]) -> str:
    """The checksum of the rows as Python prints a list."""
    checksum, opening = 0, "["
    for batch in batches(rows):
        checksum, opening = zlib.crc32((opening + repr(batch)[1:-1]).encode(), checksum), ", "
    return f"{zlib.crc32(b']', checksum):08X}"


def tex_label(text: str) -> str:
    """A label cannot be escaped, so what would break one is replaced."""
    return re.sub(r"[^A-Za-z0-9:._/+=-]", "-", text)


def prose(text: str, markup: Markup) -> str:
    return markup.prose(text)


FILTERS: dict[str, Callable[..., Any]] = {
    "csv": to_csv,
    "json": json.dumps,
    "literals": literals,
    "lines": lines,
    "stripped": lambda rows: ([*map(str.strip, row)] for row in rows),
    "nested": nested,
    "identifier": names.identifier,
    "fields": names.fields,
    "c_fields": names.fields,
    "c_string": names.c_string,
    "python_string": ascii,
    "r_string": names.r_string,
    "fortran_string": names.fortran_string,
    "fortran_length": names.fortran_length,
    "fortran_lines": names.fortran_lines,
    "fingerprint": fingerprint,
    "tex_label": tex_label,
    "prose": prose,
}
