"""Decides when two cells say the same.

A *code*, such as the flag U, is the same in any letter case. A *label*, such as the name of an analyte or of a unit of
measure, usually is too; but Co is cobalt, and CO is carbon monoxide.
"""

import re
import unicodedata
from collections.abc import Iterable

from tablegen.datafiles.sheets.cells import MISSING

# An element, a molecule of two non-metals, or a unit with its prefix: Co is not CO, nor is mPa MPa.
_SYMBOL = re.compile(
    r"(?:[A-Z][a-z]|[HCNOSPF]{2}|NA)\d*$"
    r"|[mMpPkuGn]?(?:Pa|Hz|Bq|Sv|Gy|[gmMsSWVAJNL])(?=$|[/·* ])"
    r"|[mM]l(?=$|/)"
)


def as_code(cell: str) -> str:
    """Return the form in which codes are compared: lower case, with 1.0 and 1.0000E+00 as "1", and NA as ""."""
    word = " ".join(cell.casefold().split()).replace(" - ", "-")
    if re.fullmatch(r"[-+]?(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d\d?)?", word):
        return f"{float(word.replace(',', '.')):z.15g}"
    may_be_code = word in ("-", "*", "?", "none", "missing")  # as flags, these can have a meaning of their own
    return "" if not may_be_code and MISSING.fullmatch(word) else word


def is_blank(label: str) -> bool:
    """Return whether a label is empty or means that, as N/A does. Sodium (Na) and nanoamperes (nA) do not."""
    return not as_code(label) and label not in ("Na", "nA")


def loose_form(label: str) -> str:
    """Return a form of a label that is the same for µg/L and ug/l, and for 1 and 1.0."""
    if is_blank(label) and label != "NA":  # which may be sodium, in capitals
        return ""
    return re.sub(r"(?<=\d)[.,]0+$", "", _normalize(label).casefold())


def label_keys(labels: Iterable[str]) -> dict[str, str]:
    """Return a key for each label, which is equal for the spellings of one thing.

    Letter case tells labels apart only if several of the spellings are symbols in their own right.
    """
    spellings: dict[str, dict[str, str | None]] = {}
    for label in dict.fromkeys(labels):
        spellings.setdefault(loose_form(label), {})[label] = _find_symbol(label)
    return {
        label: f"{key} {symbol}" if len({*symbols.values()} - {None}) > 1 else key
        for key, symbols in spellings.items()
        for label, symbol in symbols.items()
    }


def _find_symbol(label: str) -> str | None:
    """Return the chemical or physical symbol with which a label begins, or None. Both ml and mL give mL."""
    symbol = _SYMBOL.match(_normalize(label))
    return re.sub("(?<=^[mM])l$", "L", symbol[0]) if symbol else None


def _normalize(label: str) -> str:
    """Return the label with single spaces, plain forms of Unicode characters, and u for the prefix micro."""
    return " ".join(unicodedata.normalize("NFKC", label).replace("μ", "u").split())
