"""What headings and flags say, by vocabulary.toml."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tablegen.datafiles.sheets.cells import NONDETECT
from tablegen.datafiles.sheets.labels import loosely

VOCABULARY: dict[str, Any] = tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))
_UNIT = re.compile(r"\(.*\)|\[.*\]")


def says(section: str, key: str, text: str) -> bool:
    return bool(re.fullmatch(VOCABULARY[section][key], text, re.IGNORECASE))


def first_match(patterns: Mapping[str, str], text: str) -> str | None:
    return next((key for key, pattern in patterns.items() if re.fullmatch(pattern, text, re.IGNORECASE)), None)


def folded(name: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", name.casefold()))


def words_of(name: str) -> str:
    """A heading without its unit, split at capitals too."""
    return folded(re.sub(r"(?<=[a-z])(?=[A-Z][a-z]|[A-Z]{2})", " ", _UNIT.sub("", name)))


def role_of(name: str) -> str | None:
    role = first_match(VOCABULARY["headings"], words_of(name))
    # "Frequency (Hz)" is a measurement: what counts units has no unit of its own.
    return None if role in ("count", "rank", "removals") and _UNIT.search(name) else role


def usual_meaning(flag: str) -> str | None:
    if NONDETECT.fullmatch(flag):
        return "left"
    if meaning := first_match(VOCABULARY["flags"], flag):
        return meaning
    # Laboratories join their qualifiers, as in "U,H".
    return "left" if re.search(r"(^|[,; ])(uj?|<)([,;*]| [a-z]{1,2}\b|$)", flag) and len(flag) < 10 else None


def unit_in(heading: str) -> str | None:
    """A unit of measure in brackets."""
    unit = loosely(match[0][1:-1]) if (match := _UNIT.search(heading)) else ""
    return {"ppb": "ug/l", "ppm": "mg/l"}.get(unit, unit) if "/" in unit or unit in ("ppb", "ppm") else None
