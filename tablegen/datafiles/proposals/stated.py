"""The options for files, checked."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from tablegen.core.inputs.arguments import one_of, one_or_many, real_number, shown, true_or_false, whole_number
from tablegen.core.inputs.limits import MAX_UNITS
from tablegen.datafiles.readings.doubts import SOME_LIMIT, Step
from tablegen.datafiles.readings.reading import SIDES
from tablegen.errors import UsageError

ROLES = ("value", "lower", "upper", "above", "below", "flag", "limit", "count", "rank", "removals")
MEANINGS = (*SIDES, "exact", "skip", "interval")
MARKS = {".": ".", ",": ",", "point": ".", "comma": ","}


@dataclass(frozen=True)
class Stated:
    roles: dict[str, str | None]  # a role that is None is not looked for
    codes: dict[str, str]  # by FLAG or COLUMN:FLAG
    where: list[tuple[str, str]]  # COLUMN or COLUMN!, and a label
    by: list[str]
    pool: list[str]
    ignore: list[str]
    censored: list[str]
    side: str | None
    settings: dict[str, Any] = field(default_factory=dict)  # that are keys of a reading, too

    def assuming(self, steps: Iterable[Step]) -> "Stated":
        """As if these had been given as well."""
        merged = dict(vars(self))
        for step in (step for step in steps if step.option):
            given = step.value if step.key == (step.option,) else step.text
            added = state(
                **{"roles" if step.option == "role" else step.option: SOME_LIMIT if given == "LIMIT" else given}
            )
            displaced = {"value"} if added.roles.keys() & {"lower", "upper"} else set()
            merged["roles"] = {
                role: name
                for role, name in merged["roles"].items()
                if role not in displaced and (name is None or name not in added.roles.values())
            }
            for key, new in vars(added).items():
                old = merged[key]
                merged[key] = old | new if isinstance(old, dict) else old + new if isinstance(old, list) else new or old
        return Stated(**merged)


def state(**options: Any) -> Stated:
    """Each option may be as the command line writes it."""
    given = {name: value for name, value in options.items() if value is not None}
    roles, codes, where = (given.pop(name, None) for name in ("roles", "code", "where"))
    named = {
        one_of("role", role.lower(), ROLES): None
        if name is None or (name == "none" and not isinstance(roles, Mapping))
        else str(name)
        for role, name in _pairs("--role", roles, "ROLE=NAME, as in count=Weight")
    }
    if "column" in given:
        named["value"] = str(given.pop("column"))
    checks: dict[str, Callable[[Any], Any]] = {
        "limit": lambda x: real_number(x, "--limit must be a finite number"),
        "decimal": lambda x: MARKS[one_of("decimal mark", x, MARKS)],
        "header_line": lambda x: whole_number("--header-line", x, 0, MAX_UNITS),
        "under_limit": lambda x: true_or_false("under_limit", x),
        "skip_empty": lambda x: true_or_false("skip_empty", x),
        "side": lambda x: one_of("side", x, SIDES),
    }
    given |= {name: check(given[name]) for name, check in checks.items() if name in given}
    filters = _pairs("--where", where, "COLUMN=VALUE or COLUMN!=VALUE")
    return Stated(
        named,
        {
            flag: one_of("meaning of a flag", str(meaning).lower(), MEANINGS)
            for flag, meaning in _pairs("--code", codes, "FLAG=left|right|exact|skip", at_last=True)
        },
        [(name, label) for name, labels in filters for label in _texts(labels) or [""]],
        _texts(given.pop("by", None)),
        _texts(given.pop("pool", None)),
        _texts(given.pop("ignore", None)),
        [word for text in _texts(given.pop("censored", None)) for word in text.split(",")],
        given.pop("side", None),
        {name: value for name, value in given.items() if value is not False},
    )


def _texts(values: Any) -> list[str]:
    return [*map(str, one_or_many(values))]


def _pairs(option: str, given: Any, form: str, at_last: bool = False) -> list[tuple[str, Any]]:
    if isinstance(given, Mapping):
        return [(str(key), value) for key, value in given.items()]
    if wrong := [text for text in _texts(given) if "=" not in text]:
        raise UsageError(f"Write each {option} as {form}, not {shown(wrong[0])}.")
    return [(text.rpartition("=") if at_last else text.partition("="))[::2] for text in _texts(given)]
