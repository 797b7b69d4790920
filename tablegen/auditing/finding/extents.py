"""The numerals of a passage, and where one block of them ends and the next begins.

No language is parsed. What parts the cells of a table recurs, as ", " or "case : return" does. What parts two tables
is seen once, and has a name, some words or a blank line in it.
"""

import math
import re
from collections import Counter
from functools import cached_property
from itertools import pairwise

import numpy as np

from tablegen.auditing.finding.agreement import units_of
from tablegen.auditing.finding.numerals import Numeral, hide_markup, read_numerals
from tablegen.core.arithmetic.arrays import Array

# How firmly a gap parts two numerals. One table may still span any break but prose.
NO_BREAK, PAUSE, STATEMENT, PROSE = range(4)
RECURRING = 3  # times that a gap is seen, if it belongs to a table's layout
PHRASE_WORDS = 3  # "else return" is still part of a list
PROSE_WORDS = 15  # more than a declaration or a heading has

WORD = re.compile(r"[^\W\d]\w*")
_TAG = re.compile(r"</?\w+ ?/?>")
_BLANK_LINE = re.compile(r"\n[^\S\n]*\n|\r[ \t]*\r")
_NEW_NAME = re.compile(r"=|<-|[^\W\d]\w*\W{0,4}[\[({]")
_PHRASE_BEFORE = re.compile(r"(?:[^\W\d]+[,;]? ){3}(?<!return )(?<!then )(?:= )?$", re.IGNORECASE)
_PHRASE_AFTER = re.compile(r"%?(?:[.,;:)]* ?[^\W\d]|[.:)]*(?:[\r\n<]|$))")
_OPENING, _CLOSING = re.compile(r"[\[({]"), re.compile(r"[\])}]")
# An operator with its other operand. A lone * or / may also mark a footnote, or close a Fortran DATA statement.
_OPERATOR_BEFORE = re.compile(r"(?:^|[\w)])[ ]*(?:[*/^+]|\*\*)[ (]*$|\b(?:sqrt|log|exp|pow)\($")
_OPERATOR_AFTER = re.compile(r"[ ]*(?:[*/^+]|\*\*)[ ]*(?:$|[\w(])")


class Passage:
    """The numerals of a stretch of code, or of its comments, with what stands between them.

    Numerals are named by their index here. `gaps[k]` is the text before numeral k, and the last gap follows them all.
    """

    def __init__(self, text: str, offset: int = 0) -> None:
        self.text, self.offset = hide_markup(text), offset
        numerals = read_numerals(self.text, offset)
        gaps = self._gaps_between(numerals)
        is_layout = _recur(gaps)
        self.numerals = [each for k, each in enumerate(numerals) if is_layout[k] or not _is_in_prose(*gaps[k : k + 2])]
        self.gaps = self._gaps_between(self.numerals)
        self.is_layout = _recur(self.gaps)  # whether the gap before each numeral is of a kind that recurs
        self.values = np.array([numeral.value for numeral in self.numerals])
        self.decimals = np.array([numeral.decimals for numeral in self.numerals], int)

    def __len__(self) -> int:
        return len(self.numerals)

    def _gaps_between(self, numerals: list[Numeral]) -> list[str]:
        edges = [0, *(edge - self.offset for numeral in numerals for edge in numeral[:2]), len(self.text)]
        return [self.text[start:stop] for start, stop in zip(edges[::2], edges[1::2], strict=True)]

    @cached_property
    def units(self) -> Array:
        """The unit of each numeral's last digit."""
        return units_of(self.values, self.decimals)

    @cached_property
    def is_figure(self) -> Array:
        """Whether each numeral has a fraction, as nearly all cells have and nearly no key has."""
        found: Array = np.isfinite(self.values) & (self.values != np.rint(self.values))
        return found

    @cached_property
    def is_level(self) -> Array:
        """Whether each numeral could be a level, such as 0.05."""
        return np.array([is_level(value) for value in self.values.tolist()], bool)

    @cached_property
    def is_garbled(self) -> Array:
        return np.array([numeral.kind == "garbled" for numeral in self.numerals], bool)

    @cached_property
    def is_operand(self) -> Array:
        """Whether each numeral is part of an expression, as both are in 1.0/1.128."""
        pairs = pairwise(self.gaps)
        return np.array([bool(_OPERATOR_BEFORE.search(a[-12:]) or _OPERATOR_AFTER.match(b)) for a, b in pairs], bool)

    @cached_property
    def breaks(self) -> Array:
        """How firmly each numeral is parted from the one before."""
        return np.array([_firmness(gap, is_layout) for gap, is_layout in zip(self.gaps, self.is_layout, strict=False)])

    @cached_property
    def pieces(self) -> Array:
        """The number of the unbroken stretch in which each numeral stands."""
        found: Array = np.cumsum(self.breaks > NO_BREAK)
        return found

    def split(self, block: range) -> tuple[int, list[range]]:
        """Return the firmest break inside a block, and the parts between such breaks."""
        inner = self.breaks[block.start + 1 : block.stop]
        firmest = int(inner.max(initial=NO_BREAK))
        if firmest == NO_BREAK:
            return firmest, []
        cuts = [block.start, *(np.flatnonzero(inner == firmest) + block.start + 1).tolist(), block.stop]
        return firmest, [range(start, stop) for start, stop in pairwise(cuts)]


def is_level(value: float) -> bool:
    """Return whether a number is a level that could head a column, as 0.05, 0.975, 0.001 and 99.9 could."""
    for share in value, value / 100:
        tail = min(share, 1 - share)
        if tail > 0 and (abs(math.remainder(share, 0.025)) < 1e-9 or math.isclose(float(f"{tail:.0e}"), tail)):
            return share == value or min(value, 100 - value) < 0.2 or value in (2.5, 97.5, 99.5)
    return False


def _recur(gaps: list[str]) -> list[bool]:
    kinds = [_kind_of(gap) for gap in gaps[:-1]]
    counts = Counter(kinds)
    return [counts[kind] >= RECURRING for kind in kinds]


def _is_in_prose(before: str, after: str) -> bool:
    """Return whether a numeral follows a few words, and no list goes on from it."""
    return bool(_PHRASE_BEFORE.search(before[-80:]) and _PHRASE_AFTER.match(after))


def _kind_of(gap: str) -> str:
    """Return a gap without its spacing. Names such as D2_5 and D2_6 are alike, unless they name arrays."""
    return re.sub(r"\s+" if _OPENING.search(gap) else r"\s+|\d+\b", "", gap)


def _firmness(gap: str, is_layout: bool) -> int:
    if is_layout and "\n" not in gap and "\r" not in gap:
        return NO_BREAK
    words = len(WORD.findall(_TAG.sub("", gap)))
    if not is_layout and words >= PROSE_WORDS:
        return PROSE
    if not is_layout and (words >= PHRASE_WORDS or _NEW_NAME.search(gap)):
        return STATEMENT
    if _BLANK_LINE.search(gap):
        return STATEMENT if words else PAUSE
    return PAUSE if not is_layout and _CLOSING.search(gap) else NO_BREAK
