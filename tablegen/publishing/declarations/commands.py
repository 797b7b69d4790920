"""The `show` command of a table, which its exports carry so that the audit can make them again."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from typing import Any

from tablegen.core.inputs.exact import written
from tablegen.core.inputs.lists import format_numbers
from tablegen.publishing.declarations.parameters import flag_of

_COMMAND = re.compile(r"tablegen show ([a-z-]+)((?: --[a-z-]+(?: (?!--)[\w.,/:+-]+)?)*)")
SETS = ("n", "ranks")  # which are written in runs
STYLE: dict[str, type] = {"format": str, "layout": str, "width": int, "standalone": bool, "tabular": bool}
LONGEST = 400


def command_of(name: str, options: Mapping[str, Any]) -> str:
    words = ["tablegen", "show", name]
    for key, value in options.items():
        if isinstance(value, bool):
            words += [flag_of(key)] if value else ["--full"] * (key == "half")
        elif value is not None and (text := _spelled(key, value)):
            words += [flag_of(key), text]
    return " ".join(words)


def as_comment(command: str) -> str:
    """Empty if it is too long for one, or could not be read back."""
    return command if len(command) < LONGEST and _COMMAND.fullmatch(command) else ""


def _spelled(key: str, value: Any) -> str:
    if isinstance(value, Mapping):
        return ",".join(f"{rank}:{_spelled(key, weight)}" for rank, weight in value.items())
    if isinstance(value, list | tuple | range):
        if isinstance(value, range) and len(value) > 2:
            return f"{value[0]}-{value[-1]}" + f":{value.step}" * (value.step != 1)
        if key in SETS and all(isinstance(each, int) for each in value):
            return format_numbers(value).replace(" ", "")
        return ",".join(_spelled(key, each) for each in value)
    return written(value) if isinstance(value, Fraction) else str(value)


def commands_in(text: str) -> Iterator[tuple[int, str, dict[str, str | bool]]]:
    """Where each ends, its table and its options."""
    for match in _COMMAND.finditer(text):
        pairs = (option.partition(" ") for option in match[2].split(" --")[1:])
        options: dict[str, str | bool] = {flag.replace("-", "_"): value or True for flag, _, value in pairs}
        yield match.end(), match[1], options | ({"half": not options.pop("full")} if "full" in options else {})
