"""A column that says which values are censored, and on which side."""

import re
from collections.abc import Sequence

from tablegen.errors import DataError
from tablegen.samples.cells import NONDETECT

BELOW, EXACT, ABOVE, EITHER = -1, 0, 1, 2
SIDES = {"left": BELOW, "right": ABOVE}

_WORDS = {
    EXACT: r"|=|-|j|d|f|exact|observed|obs|uncensored|not censored|detect(ed)?|fail(ed|ure)?|event|dead|died|none",
    BELOW: r"<=?|u|uj|lt|left([ _-]?censored)?|below|less than",
    ABOVE: r">=?|\+|s|gt|right([ _-]?censored)?|above|greater than|suspen(ded|sion)|running|survived|alive|run-?out|"
    r"removed|withdrawn",
    EITHER: r"c|cens|censored",
}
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


def looks_like_flags(cells: Sequence[str], is_named: bool) -> bool:
    """A column named as flags counts unless it holds measurements; any other only if all its words are flags."""
    distinct = set(cells)
    if len(distinct) > 20:
        return is_named and sum(bool(re.search(r"\d", cell)) for cell in distinct) * 2 < len(distinct)
    words = set(map(_word, distinct))
    if is_named:
        return not any(re.search(r"\d[\d.,]\d|\d\d", word) for word in words) and sum(map(str.isdigit, words)) <= 4
    if words - {""} <= _TRUE | _FALSE:
        return len(words) > 1 and bool(words & _TRUE)
    return any(_meaning(word) not in (None, EXACT) for word in words if len(word) > 1 or not word.isalpha()) or (
        words <= {"", "u", "j", "uj", "f", "s"} and bool(words & {"u", "s"})
    )


def flag_meanings(
    name: str, cells: Sequence[str], censored: str | None, side: str | None
) -> dict[str, int | DataError]:
    """For each distinct cell, its side, or the question that it raises. `name` is the column's key."""
    words = {cell: _word(cell) for cell in dict.fromkeys(cells)}
    present = set(words.values())
    marks_censored, named_side = next(
        (found for pattern, found in _NAMES.items() if re.fullmatch(rf"(is )?({pattern})", name)), (None, EITHER)
    )
    is_binary = present - {""} <= _TRUE | _FALSE and not present <= {"", "f"}
    which_side = SIDES[side] if side else named_side
    ask_side = "" if which_side != EITHER else " and --side left or right"

    def meaning(word: str) -> int | DataError:
        found: int | None
        if censored is not None:
            given = _word(censored)
            alike = next((group for group in (_TRUE, _FALSE) if given in group and is_binary), {given})
            if not present & alike and len(present) > 1:
                return DataError(f"no flag is {censored!r}; give --censored one of {', '.join(map(repr, words))}")
            if word in alike:
                found = _meaning(word) if _meaning(word) in (BELOW, ABOVE) else EITHER
            else:
                found = (
                    EXACT
                    if len(present) <= 2 and (word or given in _TRUE or not is_binary)
                    else _meaning(word)
                    if word
                    else None
                )
        elif not is_binary:
            found = _meaning(word)
        elif marks_censored is None:
            example = min(present - {""})
            return DataError(
                f"a flag of {word!r} may mean censored or observed; say which with --censored {example} (or the "
                f"other flag){ask_side}, or give --flag-column none"
            )
        elif not word and present & _FALSE:
            found = None
        else:
            found = EITHER if (word in _TRUE) == marks_censored else EXACT
        if found is None:
            return DataError(
                f"cannot tell what the flag {word!r} means; write <, > or =, or name the censored flag with "
                "--censored, or give --flag-column none"
            )
        if found == EITHER and which_side == EITHER:
            return DataError(
                "this value is censored, but on which side is not said; give --side left (below a limit) or --side "
                "right (above it)"
            )
        return which_side if found == EITHER else found

    return {cell: meaning(word) for cell, word in words.items()}
