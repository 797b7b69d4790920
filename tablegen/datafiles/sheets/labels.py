"""When two cells say the same: as codes, whose letter case never matters, or as labels, where it can."""

import re
import unicodedata
from collections.abc import Iterable

from tablegen.datafiles.sheets.cells import MISSING

# An element, a molecule of two non-metals, or a unit with its prefix: Co is not CO, nor is mPa MPa.
_SYMBOL = re.compile(
    r"(?:[A-Z][a-z]|[HCNOSPF]{2}|NA)\d*$|[mMpPkuGn]?(?:Pa|Hz|Bq|Sv|Gy|[gmMsSWVAJNL])(?=$|[/·* ])|[mM]l(?=$|/)"
)


def as_code(cell: str) -> str:
    """Without what programs add: 1.0 and 1.0000E+00 are 1, and NA is blank."""
    word = " ".join(cell.casefold().split()).replace(" - ", "-")
    if re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d\d?)?", word):
        return f"{float(word.replace(',', '.')):z.15g}"
    return "" if word not in ("-", "*", "?", "none", "missing") and MISSING.fullmatch(word) else word


def is_blank(label: str) -> bool:
    return not as_code(label) and label not in ("Na", "nA")


def loosely(label: str) -> str:
    """The same for µg/L and ug/l, and for 1 and 1.0."""
    return "" if is_blank(label) and label != "NA" else re.sub(r"(?<=\d)[.,]0+$", "", _plain(label).casefold())


def label_keys(labels: Iterable[str]) -> dict[str, str]:
    """Equal for the spellings of one thing. Case tells them apart only if several are symbols in their own right."""
    spellings: dict[str, dict[str, str | None]] = {}
    for label in dict.fromkeys(labels):
        symbol = _SYMBOL.match(_plain(label))
        spellings.setdefault(loosely(label), {})[label] = symbol and re.sub("(?<=^[mM])l$", "L", symbol[0])
    return {
        label: f"{key} {symbol}" if len({*symbols.values()} - {None}) > 1 else key
        for key, symbols in spellings.items()
        for label, symbol in symbols.items()
    }


def _plain(label: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", label).replace("μ", "u").split())
