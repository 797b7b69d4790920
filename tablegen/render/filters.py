"""Jinja filters that keep a user's text from being read as code."""

import csv
import io
import json
import re
import zlib
from collections.abc import Callable, Iterable, Iterator, Mapping
from functools import cache, lru_cache
from typing import Any

from tablegen.render.markup import Markup
from tablegen.tables.rows import Row, batches

# The keywords of C and C++, and the lower-case macros of compilers and of the standard, POSIX and Windows headers.
C_RESERVED = re.compile(
    "alignas|alignof|and|and_eq|asm|auto|bitand|bitor|bool|break|case|catch|char|char(8|16|32)_t|class|compl|concept|"
    "const|const_cast|consteval|constexpr|constinit|continue|contract_assert|co_(await|return|yield)|decltype|default|"
    "delete|do|double|dynamic_cast|else|enum|explicit|export|extern|false|float|for|friend|goto|if|inline|int|long|"
    "mutable|namespace|new|noexcept|not|not_eq|nullptr|operator|or|or_eq|private|protected|public|register|"
    "reinterpret_cast|requires|restrict|return|short|signed|sizeof|static|static_assert|static_cast|struct|switch|"
    "template|this|thread_local|throw|true|try|typedef|typeid|typename|typeof|typeof_unqual|union|unsigned|using|"
    "virtual|void|volatile|wchar_t|while|xor|xor_eq|"
    "complex|errno|h_errno|h_addr|imaginary|math_errhandling|noreturn|stderr|stdin|stdout|environ|d_fileno|s6_addr.*|"
    "sa_handler|sa_sigaction|si_[a-z_]+|sigev_.*|st_[acm]time|linux|unix|i386|sun|cdecl|far|interface|near|pascal|small"
)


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
    """Cells as constants of a language. `forms` has a pattern for each kind, the `empty` cell, and the `escape`."""

    def writer(kind: str) -> Callable[[str], str]:
        pattern, empty = forms[kind], forms.get(f"empty_{kind}", forms["empty"])
        if kind != "text":
            return lambda cell: pattern % cell if cell else empty
        return cache(lambda cell: pattern % FILTERS[forms["escape"]](cell) if cell else empty)

    return _by_column(rows, map(writer, kinds))


def lines(rows: Iterable[Row], pattern: str, between: str = "\n") -> str:
    """Much faster than a loop in a template."""
    return between.join([(pattern % tuple(row)).rstrip() for row in rows])


def identifier(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_").lower()


def c_fields(names: Iterable[str]) -> list[str]:
    fields: list[str] = []
    for position, name in enumerate(map(identifier, names), 1):
        usable = name[:1].isalpha() and not C_RESERVED.fullmatch(name) and name not in fields
        fields.append(name if usable else f"column__{position}")
    return fields


def c_string(text: str) -> str:
    """For a C string or comment. Octal escapes also defuse trigraphs and the asterisk that would end a comment."""
    data = text.encode(errors="replace")
    return "".join(chr(byte) if 32 <= byte < 127 and byte not in b'"\\?*' else f"\\{byte:03o}" for byte in data)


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
    "identifier": identifier,
    "c_fields": c_fields,
    "c_string": c_string,
    "fingerprint": fingerprint,
    "tex_label": tex_label,
    "prose": prose,
}
