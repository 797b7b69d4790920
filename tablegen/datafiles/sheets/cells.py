"""One cell of a user's file: a number in any common spelling, perhaps with a censoring mark."""

import math
import re
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.errors import DataError

DATA_FRAME = "The data frame"

Mark = Literal[".", ","]
Row = tuple[int, list[str]]  # the line number and the cells


class Tab(NamedTuple):
    """A sheet of a workbook."""

    title: str
    is_hidden: bool
    rows: Iterable[Row]
    hidden_lines: Iterable[int]


class Uncalculated(str):
    """Stands for a formula whose result a workbook does not hold. The text is the cell's address."""


class Typed(str):
    """A number that its source held as a number, so its point is a decimal point."""


_LOOKALIKES = str.maketrans(
    {**dict.fromkeys("−–‐‑－", "-"), **dict.fromkeys("\xa0\u2007\u2009\u202f\u3000", " "), "’": "'", "＋": "+"}
    | {**dict.fromkeys("≤≦⩽＜", "<"), **dict.fromkeys("≥≧⩾＞", ">"), **dict.fromkeys("\u200b\u200e\u200f\ufeff")}
    | dict(zip("０１２３４５６７８９．", "0123456789.", strict=True))
)
_NONDETECT = r"n[./]?d\.?|n\.n\.|b[dqr]l|blq|blo[dq]|\*?non[- ]?detect|not detected|<\s*(?:l?lod|l?loq|m?dl|m?rl|pql)"
_MARKED = re.compile(
    rf"'?(?:(?:{_NONDETECT})\s*\(?\s*(?=<))?(?P<before>=?[<>]=?|=)?\s*"
    r"(?P<number>[-+]?[.,]?[0-9](?:[0-9.,]|[ '][0-9])*(?:e[-+]?[0-9]+)?)\)?\s*(?P<after>[-+uj]|uj|\(u\))?",
    re.IGNORECASE,
)
NONDETECT = re.compile(_NONDETECT, re.IGNORECASE)
MISSING = re.compile(r"|-+|[.?*]|#?n/?a|nan|null|none|<na>|missing", re.IGNORECASE)
_END = r"[-+]?(?:inf(?:inity)?|∞|[.,]?[0-9](?:[0-9]|[.,][0-9])*(?:e[-+]?[0-9]+)?)"
_INTERVAL = re.compile(
    rf"[\[(\]]\s*({_END})\s*(?:[-;]|,\s|to)\s*({_END})\s*[\])\[]|[\[(]([-+]?[\d.inf]+),([-+]?[\d.inf]+)[\])]"
    rf"|({_END})\s*(?:-|to|\.\.)\s*({_END})",
    re.IGNORECASE,
)
INFINITE = re.compile(r"[-+−]?(inf|infinity|∞)", re.IGNORECASE)


def _convention(point: str, thousands: str) -> re.Pattern[str]:
    whole = rf"\d*|[1-9]\d{{0,2}}([{thousands} '])(?:\d\d\1)*\d{{3}}(?:\1\d{{3}})*"
    return re.compile(rf"[-+]?(?:{whole})(?:[{point}]\d*)?(?:e[-+]?\d+)?", re.IGNORECASE)


_NUMBER = {".": _convention(".", ","), ",": _convention(",", ".")}
_SIMPLE = {mark: re.compile(rf"[<>]?-?[0-9]{{1,99}}(?:[{mark}][0-9]*)?(?:[eE][-+]?[0-9]{{1,2}})?") for mark in ".,"}
_TO_PLAIN = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}


def tidy(text: str) -> str:
    return (text if text.isascii() else text.translate(_LOOKALIKES)).strip()


def is_value(cell: str) -> bool:
    """Whether the cell could be a measurement under some convention."""
    return bool(marks_that_fit(cell) or NONDETECT.fullmatch(cell) or isinstance(cell, Uncalculated))


def marks_that_fit(cell: str) -> list[Mark]:
    match = _MARKED.fullmatch(tidy(cell))
    marks: tuple[Mark, ...] = ".", ","
    if not match and _INTERVAL.fullmatch(tidy(cell)):
        return [mark for mark in marks if _interval(cell, mark)]
    return [mark for mark in marks if match and _NUMBER[mark].fullmatch(match["number"])]


def decisive_mark(cells: Iterable[str]) -> Mark | None:
    """The decimal mark, from the first cell that only one convention can read."""
    for cell in cells:
        if ("," in cell or "." in cell) and not isinstance(cell, Typed) and len(marks := marks_that_fit(cell)) == 1:
            return marks[0]
    return None


def read_simple_cells(cells: Sequence[str], mark: Mark) -> tuple[Array, Array]:
    """`read_cell` in bulk, for the spellings that fill large files. Any other cell gives NaN for both bounds."""
    if (
        len(cells) > 5000 and len({*cells[:5000]}) < 100 and 2 * len(distinct := [*{*cells}]) < len(cells)
    ):  # as limits are
        places = np.fromiter(map({cell: k for k, cell in enumerate(distinct)}.__getitem__, cells), np.int32, len(cells))
        lower, upper = read_simple_cells(distinct, mark)
        return lower[places], upper[places]
    try:
        numbers = _floats(cells, mark)
    except ValueError:
        is_simple = _SIMPLE[mark].fullmatch
        numbers = _floats(cells := [cell if is_simple(cell) else "" for cell in cells], mark)
    first = np.array(cells, dtype="U1")
    return np.where(first == "<", -math.inf, numbers), np.where(first == ">", math.inf, numbers)


def _floats(cells: Sequence[str], mark: Mark) -> Array:
    """Among these few characters, Python's numbers are ours."""
    text = "\n".join(("", *cells, ""))
    if text.encode().translate(None, f"0123456789{mark}eE+-<>\n".encode()) or "<\n" in text or ">\n" in text:
        raise ValueError
    texts = text.replace(",", ".").replace("\n<", "\n").replace("\n>", "\n").split("\n")[1:-1]
    numbers = np.fromiter(map(float, [text or "nan" for text in texts] if "" in texts else texts), float)
    if len(numbers) != len(cells) or np.isinf(numbers).any():
        raise ValueError
    return numbers


def read_cell(cell: str, mark: Mark) -> tuple[float, float]:
    """The bounds of the true value, which are equal if it is exact."""
    if isinstance(cell, Typed):
        number, below, above = float(cell), False, False
    else:
        match = _MARKED.fullmatch(tidy(cell))
        if not match and (bounds := _interval(cell, mark)):
            return bounds
        if not match or not _NUMBER[mark].fullmatch(match["number"]):
            other = f" with {mark!r} as the decimal mark (see --decimal)" if marks_that_fit(cell) else ""
            raise DataError(f"cannot read {shortened(cell)} as a number{other}; write it as in 12.5, <5, >100 or 3-4")
        signs = (match["before"] or "") + (match["after"] or "").lower()
        below, above = any(sign in signs for sign in "<u-"), ">" in signs or "+" in signs  # R writes 5- and 5+
        if below and above:
            raise DataError(f"{cell!r} is marked as censored on both sides; keep one mark")
        number = float(match["number"].translate(_TO_PLAIN[mark]))
    if not math.isfinite(number):
        raise DataError(f"{shortened(cell)} is not a finite number; write a censored value as in >100")
    return -math.inf if below else number, math.inf if above else number


def _interval(cell: str, mark: Mark) -> tuple[float, float] | None:
    """Its ends must rise, and have no leading zeros, so that a date or a code is not taken for one."""
    match = _INTERVAL.fullmatch(tidy(cell))
    ends = [end.replace("∞", "inf") for end in match.groups() if end] if match else []
    if not ends or not all((INFINITE.fullmatch(end) or _NUMBER[mark].fullmatch(end)) for end in ends):
        return None
    lower, upper = (float(end.translate(_TO_PLAIN[mark])) for end in ends)
    is_padded = any(re.match(r"-?0\d", end) for end in ends)
    return (lower, upper) if lower <= upper and not is_padded and math.isfinite(min(abs(lower), abs(upper))) else None


def shortened(text: str) -> str:
    return repr(text if len(text) <= 40 else text[:37] + "...")


def place(name: str, line: int | None) -> str:
    return name if line is None else f"{name}, {'row' if name == DATA_FRAME else 'line'} {line}"


def error_at(name: str, line: int | None, message: str) -> DataError:
    return DataError(f"{place(name, line)}: {message}.")
