"""The reading itself, and its form as TOML. docs/readings.md explains each key."""

import json
import re
import tomllib
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from tablegen.core.inputs.arguments import file_path, is_number, one_of, shown
from tablegen.core.results.pickles import public
from tablegen.core.system.files import PathLike, write_bytes
from tablegen.datafiles.sheets.sheet import decode, read_bytes
from tablegen.errors import FileError, UsageError

VERSION = 1
MEASURED = ("value", "lower", "upper")
SINGLE = (*MEASURED, "above", "below", "count", "rank", "removals", "other end", "limit unit")  # one column at most
IDLE = ("unused", "ignore")
ROLES = (*SINGLE, "flag", "limit", "named limit", "analyte", "unit", *IDLE)
SIDES = ("left", "right")
MEANINGS = ("interval", "exact", *SIDES, "censored", "absent", "skip")
NAMING = {"below": "left", "above": "right"}  # followed by the column that holds the limit
LINE = 110

Key = tuple[str, ...]


@public
@dataclass(frozen=True)
class Reading:
    """How a file becomes a sample. Made by `tablegen.read`; `estimate` and `read_sample` take it, or its saved file.

    The attributes are the keys of that file, but for `doubts`, which are the questions that it leaves open.
    """

    format: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    delimiter: str | None = None
    header_line: int | None = None
    decimal: str | None = None
    block: bool = False
    comments: list[str] = field(default_factory=list)
    columns: dict[str, str] = field(default_factory=dict)
    codes: dict[str, dict[str, str]] = field(default_factory=dict)
    keep: dict[str, list[str]] = field(default_factory=dict)
    drop: dict[str, list[str]] = field(default_factory=dict)
    groups: dict[str, str] = field(default_factory=dict)
    skip_empty: bool = False
    limit: float | None = None
    under_limit: bool = False
    flagged: str | None = None
    rounded: float | None = None
    dilution: float | None = None
    doubts: tuple[str, ...] = field(default=(), compare=False)
    _account: str = field(default="", compare=False, repr=False)  # of the file that it was made from
    _advice: str = field(default="", compare=False, repr=False)  # the doubts, as comments

    def save(self, path: PathLike) -> None:
        """As TOML, with the open doubts as comments to settle."""
        write_bytes(file_path(path), [as_toml(self).encode(errors="replace")])

    def __str__(self) -> str:
        return self._account or as_toml(self)


def having(reading: Reading, *roles: str) -> list[str]:
    return [name for name, role in reading.columns.items() if role in roles]


def limits_named(reading: Reading) -> list[str]:
    used = (reading.codes.get(name, {}) for name in having(reading, "flag", *MEASURED))
    return [name for codes in used for name in map(named_limit, codes.values()) if name]


def renamed(reading: Reading, names: Mapping[str, str]) -> Reading:
    """With these names for its columns, and nothing of the others."""

    def meaning(old: str) -> str:
        side, name = old.partition(" ")[0], named_limit(old)
        return old if not name else f"{side} {names[name]}" if name in names else NAMING[side]

    tables: dict[str, Any] = {
        key: {names[name]: value for name, value in getattr(reading, key).items() if name in names}
        for key in ("columns", "codes", "keep", "drop", "groups")
    }
    tables["codes"] = {name: {code: meaning(old) for code, old in own.items()} for name, own in tables["codes"].items()}
    return replace(reading, **tables)


def entries(reading: Reading) -> dict[Key, Any]:
    """All that it says, by dotted key."""

    def walk(key: Key, value: Any) -> Iterator[tuple[Key, Any]]:
        if isinstance(value, dict):
            for name, inner in value.items():
                yield from walk((*key, name), inner)
        elif value is not None and value is not False and value != []:
            yield key, value

    return dict(walk((), {each.name: getattr(reading, each.name) for each in fields(reading) if each.compare}))


def of_entries(found: Mapping[Key, Any]) -> Reading:
    document: dict[str, Any] = {}
    for (*path, last), value in found.items():
        table = document
        for name in path:
            table = table.setdefault(name, {})
        table[last] = value
    return Reading(**document)


def as_toml(reading: Reading) -> str:
    """With dotted keys and no [tables], so that a line may be added anywhere."""
    sections: dict[str, dict[Key, Any]] = {"": {("version",): VERSION}}
    for key, value in entries(reading).items():
        section = sections.setdefault(key[0] if len(key) > 1 else "", {})
        if key[0] == "codes":
            section.setdefault((*key[:2], value), []).append(key[2])
        else:
            section[key] = value
    blocks = ["\n".join(toml_line(*entry) for entry in section.items()) for section in sections.values()]
    return "\n\n".join(filter(None, [*blocks, reading._advice])) + "\n"


def toml_line(key: Key, value: Any) -> str:
    def written(item: Any) -> str:
        return json.dumps(item, ensure_ascii=False).replace("\x7f", "\\u007f")

    lines = [".".join(name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else written(name) for name in key) + " = "]
    if not isinstance(value, list):
        return lines[0] + written(value)
    lines[0] += "["
    for item in map(written, value):
        lines += ["    "] * (len(lines[-1] + item) > LINE)
        lines[-1] += f"{item}, "
    return "\n".join(map(str.rstrip, lines)).removesuffix(",") + "]"


def load_reading(source: Reading | PathLike) -> Reading:
    if isinstance(source, Reading):
        return source
    path: Path = file_path(source)
    try:
        document = tomllib.loads(decode(read_bytes(path, str(path)), str(path), None))
        version = document.pop("version", None)
        if type(version) is int and version > VERSION:
            raise FileError(f"{path} is a reading of version {version}, which needs a newer tablegen; upgrade it.")
        if version != VERSION:
            raise UsageError(f"It lacks the line version = {VERSION}.")
        return of_document(document)
    except (tomllib.TOMLDecodeError, UsageError) as error:
        raise FileError(f"{path} is no valid reading. {str(error).rstrip('.')}.") from None


def of_document(document: dict[str, Any]) -> Reading:
    for name, value in document.items():
        is_right, form = _FORMS[one_of("key", name, _FORMS)]
        if not is_right(value):
            raise UsageError(f"{name} must be {form}, not {shown(value)}.")
    codes = {name: _codes(each) for name, each in document.get("codes", {}).items()}
    reading = replace(Reading(**document), codes=codes)
    for role in reading.columns.values():
        if len(names := having(reading, one_of("role", role, ROLES))) > 1 and role in SINGLE:
            raise UsageError(f"Only one column can be the {role}, not both {names[0]!r} and {names[1]!r}.")
    return reading


def _codes(table: dict[str, Any]) -> dict[str, str]:
    """Each line is CODE = MEANING, or MEANING = [CODES]; the first kind prevails."""
    codes = {code: meaning for meaning, each in table.items() if isinstance(each, list) for code in each}
    codes |= {code: meaning for code, meaning in table.items() if isinstance(meaning, str)}
    for meaning in codes.values():
        if not named_limit(meaning):
            one_of("meaning", meaning, MEANINGS)
    return codes


def named_limit(meaning: str) -> str:
    side, _, name = meaning.partition(" ")
    return name if side in NAMING else ""


def _is_text(value: Any) -> bool:
    return isinstance(value, str)


def _are_texts(value: Any) -> bool:
    return isinstance(value, list) and all(map(_is_text, value))


def _table_of(is_right: Any) -> Any:
    return lambda table: isinstance(table, dict) and all(map(is_right, table.values()))


_FORMS: dict[str, tuple[Any, str]] = {
    **dict.fromkeys(("format", "encoding", "sheet", "delimiter"), (_is_text, "text in quotation marks")),
    **dict.fromkeys(("block", "skip_empty", "under_limit"), (lambda x: isinstance(x, bool), "true or false")),
    **dict.fromkeys(("limit", "rounded", "dilution"), (lambda x: is_number(x) and abs(x) < 1e308, "a finite number")),
    **dict.fromkeys(("keep", "drop"), (_table_of(_are_texts), 'written as in keep.site = ["A", "B"]')),
    "header_line": (lambda x: type(x) is int and x >= 0, "a whole number from 0"),
    "decimal": (lambda x: x in (".", ","), '"." or ","'),
    "flagged": (lambda x: x in ("limit", "own"), '"limit" or "own"'),
    "comments": (_are_texts, 'a list such as ["#"]'),
    "columns": (_table_of(_is_text), 'written as in columns.result = "value"'),
    "codes": (_table_of(_table_of(lambda x: _is_text(x) or _are_texts(x))), 'written as in codes.Q.U = "left"'),
    "groups": (_table_of(lambda x: x in ("by", "pool")), 'written as in groups.site = "by", or "pool"'),
}
