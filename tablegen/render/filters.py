"""Jinja filters that keep a user's text from being read as code."""

import csv
import io
import json
import re
import zlib
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from tablegen.render.markup import Markup

C_KEYWORDS = re.compile(
    "auto|bool|break|case|char|class|const|continue|default|delete|do|double|else|enum|extern|false|float|for|goto|if|"
    "inline|int|linux|long|new|register|restrict|return|short|signed|sizeof|static|struct|switch|this|true|typedef|"
    "typeof|union|unix|unsigned|void|volatile|while|asm"
)


def to_csv(rows: Iterable[Sequence[str]], kinds: Iterable[str]) -> str:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    output, text_columns = io.StringIO(), [index for index, kind in enumerate(kinds) if kind == "text"]
    writer = csv.writer(output, lineterminator="\n")
    for row in map(list, rows):
        for index in text_columns:
            text = row[index].replace("\r", "\n")  # which the writer knows to quote
            row[index] = "'" + text if re.match(r"\s*[=+\-@]|\t", text) else text
        writer.writerow(row)
    return output.getvalue()


def identifier(text: str) -> str:
    return re.sub(r"[^A-Za-z0-9]+", "_", text).strip("_").lower()


def c_fields(names: Iterable[str]) -> list[str]:
    fields: list[str] = []
    for position, name in enumerate(map(identifier, names), 1):
        usable = name[:1].isalpha() and not C_KEYWORDS.fullmatch(name) and name not in fields
        fields.append(name if usable else f"column__{position}")
    return fields


def c_string(text: str) -> str:
    """For a C string or comment. Octal escapes also defuse trigraphs and the asterisk that would end a comment."""
    data = text.encode(errors="replace")
    return "".join(chr(byte) if 32 <= byte < 127 and byte not in b'"\\?*' else f"\\{byte:03o}" for byte in data)


def fingerprint(rows: Iterable[Sequence[str]]) -> str:
    return f"{zlib.crc32(repr(rows).encode()):08X}"


def tex_label(text: str) -> str:
    """A label cannot be escaped, so what would break one is replaced."""
    return re.sub(r"[^A-Za-z0-9:._/+=-]", "-", text)


def prose(text: str, markup: Markup) -> str:
    return markup.prose(text)


FILTERS: dict[str, Callable[..., Any]] = {
    "csv": to_csv,
    "json": json.dumps,
    "identifier": identifier,
    "c_fields": c_fields,
    "c_string": c_string,
    "fingerprint": fingerprint,
    "tex_label": tex_label,
    "prose": prose,
}
