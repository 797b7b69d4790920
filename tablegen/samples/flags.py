"""A column that says which values are censored, and on which side."""

import re
from collections.abc import Sequence
from itertools import islice
from typing import Literal

from tablegen.errors import DataError
from tablegen.samples.cells import NONDETECT, is_value

BELOW, EXACT, ABOVE, EITHER = -1, 0, 1, 2
SIDES = {"left": BELOW, "right": ABOVE}

MOST_FLAGS, GLANCE = 20, 200

_WORDS = {
    EXACT: r"|=|-|j|d|f|exact|observed|obs|uncensored|not censored|detect(ed)?|fail(ed|ure)?|event|dead|died|none",
    BELOW: r"<=?|u|uj|lt|left([ _-]?censored)?|below|less than",
    ABOVE: r">=?|\+|s|gt|right([ _-]?censored)?|above|greater than|suspen(ded|sion)|running|survived|alive|run-?out|"
    r"removed|withdrawn",
    EITHER: r"c|cens|censored",
}
_PLAIN = re.compile(r"[<>]=?|((left|right)[ _-]?)?censored|suspen(ded|sion)|run-?out")  # whatever the heading
_SEEN = re.compile(r"f|fail(ed|ure)?|event|dead|died|detect(ed)?|observed")
_TRUE, _FALSE = {"1", "true", "t", "yes", "y"}, {"0", "false", "f", "no", "n"}
# What a true flag means, by the name of its column: (it marks the censored values, the side).
_NAMES = {
    r"left ?cens\w*|cens\w* left|non ?detects?|nd": (True, BELOW),
    r"right ?cens\w*|cens\w* right|suspended": (True, ABOVE),
    r"detect(ed)?": (False, BELOW),
    r"failed|failure|events?": (False, ABOVE),
    r"censored": (True, EITHER),
    r"observed|uncensored": (False, EITHER),
}


def _word(cell: str) -> str:
    return re.sub(r"(?<=^\d)[.,]0+$", "", cell.casefold())


def _meaning(word: str) -> int | None:
    if NONDETECT.fullmatch(word):
        return BELOW
    return next((side for side, pattern in _WORDS.items() if re.fullmatch(pattern, word)), None)


def resemblance(cells: Sequence[str], is_named: bool) -> Literal["plain", "possible"] | None:
    """How much a column looks like censoring flags. `is_named` says that its heading is that of flags."""
    distinct = set(cells[:GLANCE])
    if len(distinct) <= MOST_FLAGS:  # a flag may first appear late; in a varied column the first cells tell enough
        distinct = set(islice(dict.fromkeys(cells), GLANCE))
    words = set(map(_word, distinct - {""}))
    numbers = [word for word in words if is_value(word) and not NONDETECT.fullmatch(word)]
    if not words or len(numbers) > 4 or not all(re.fullmatch(r"-?\d", number) for number in numbers):
        return None
    if is_named or any(_PLAIN.fullmatch(word) or NONDETECT.fullmatch(word) for word in words if not numbers):
        return "plain"
    if words <= _TRUE | _FALSE:
        return "possible" if words & _TRUE and len(set(map(_word, distinct))) > 1 else None
    known = [word for word in words if _meaning(word) is not None]
    is_telling = any(_meaning(word) != EXACT for word in known) and 2 * len(known) > len(words)
    is_telling |= "*" in words or ("=" in words and len(words) > 1)
    return "possible" if is_telling or any(len(word) > 1 and _SEEN.fullmatch(word) for word in words) else None


class Flags:
    """The meaning of each flag in a column with this heading. `censored` lists flags, and `side` is left or right."""

    def __init__(self, heading: str, cells: Sequence[str], censored: str | None, side: str | None) -> None:
        self._words = set(map(_word, set(cells)))
        self._is_binary = self._words - {""} <= _TRUE | _FALSE and not self._words <= {"", "f"}
        named = (found for pattern, found in _NAMES.items() if re.fullmatch(rf"(is )?({pattern})", heading))
        meaning: tuple[bool | None, int] = next(named, (None, EITHER))
        self._true_is_censored, named_side = meaning
        self._side = SIDES[side] if side else named_side
        self._censored = None
        if censored is not None:
            given = {"" if word == "blank" else word for word in map(_word, map(str.strip, censored.split(",")))}
            self._censored = given.union(*(group for group in (_TRUE, _FALSE) if self._is_binary and given & group))

    def side_of(self, cell: str) -> int:
        word = _word(cell)
        found = self._by_convention(word) if self._censored is None else self._as_told(word, self._censored)
        if found == EITHER and self._side == EITHER:
            raise DataError(
                "the value is censored, but not on which side; give --side left (below) or --side right (above)"
            )
        if found * self._side == -1:
            raise DataError(f"the flag {cell!r} seems to mean the other side; name the censored flags with --censored")
        return self._side if found == EITHER else found

    def _as_told(self, word: str, censored: set[str]) -> int:
        if len(self._words) > 1 and not self._words & censored:
            raise DataError(f"no flag is as --censored says; give it one of {self._choices}")
        if word in censored:
            return (_meaning(word) or EITHER) if self._side == EITHER else EITHER
        if not word and self._is_binary and len(self._words) > 2:
            raise DataError("the flag is empty; fill it in")
        return EXACT if len(self._words) <= 2 else _meaning(word) or EXACT

    def _by_convention(self, word: str) -> int:
        if self._is_binary:
            if self._true_is_censored is None:
                raise self._question(f"the flag {word!r} may mean censored or observed")
            if not word and self._words & _FALSE:
                raise DataError("the flag is empty; fill it in")
            return EITHER if (word in _TRUE) == self._true_is_censored else EXACT
        # Beside "failed" and nothing else, a blank is not a failure; and beside C, U may be "uncensored".
        only_seen = not any(map(_meaning, self._words)) and any(map(_SEEN.fullmatch, self._words))
        found = _meaning(word)
        if found is None or (only_seen and word in ("", "-", "none")) or (word == "u" and "c" in self._words):
            raise self._question(f"cannot tell what the flag {word!r} means")
        return found

    def _question(self, doubt: str) -> DataError:
        side = " and --side left or right" if self._side == EITHER else ""
        return DataError(
            f"{doubt}; say which of {self._choices} mean censored with --censored{side}, or give --role flag=none"
        )

    @property
    def _choices(self) -> str:
        return ", ".join(word or "blank" for word in sorted(self._words)[:MOST_FLAGS])
