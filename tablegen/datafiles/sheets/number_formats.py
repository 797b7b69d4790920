"""Finds the censoring marks that a workbook's number format shows.

Laboratories often make a plain number look like <0.5 or 0.5 U by its format, so the number alone would be misread as
exact. A format has *sections*, parted by semicolons. Either they have conditions, as in `[<0.5]"<0.5";0.00`, or they
are for positive numbers, negative numbers and zero in turn.
"""

import operator
import re
from functools import cache

from tablegen.datafiles.sheets.cells import NONDETECT, tidy

CONDITIONAL_ADVICE = "may show censoring marks through a conditional format; save it as .xlsx, where those are read"
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
# The parts of a format: quoted text, an escaped character, padding, a condition or colour, the number, or a character.
_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|general|[0#?][0#?.,]*(?:e[-+]0+)?|.', re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|[<>=])\s*([-+.\de]+)\]", re.IGNORECASE)
_NUMBER = "\0"  # holds the number's place in the text of a section
NUMERIC_SECTIONS = 3  # a fourth section of a format applies only to text

Condition = tuple[str, float]  # a key of `COMPARISONS`, and the number to compare with


def show_marked(value: float, number_format: str) -> str | None:
    """Return the cell as it is shown, but with all the number's digits; or None if it shows no censoring mark."""
    sections = _parse_sections(number_format)
    if not any(text for _, text in sections):
        return None
    if any(condition for condition, _ in sections):
        fitting = (
            text for condition, text in sections if not condition or COMPARISONS[condition[0]](value, condition[1])
        )
        shown = next(fitting, None)
    else:  # for positive numbers, negative ones and zero
        if value < 0:
            index = 1
        elif value == 0:
            index = 2
        else:
            index = 0
        shown = sections[index if index < len(sections) else 0][1]
    return shown and shown.replace(_NUMBER, repr(value))


def can_mark(number_format: str) -> bool:
    """Return whether a format shows a censoring mark for any number."""
    return any(text for _, text in _parse_sections(number_format))


@cache
def _parse_sections(number_format: str) -> list[tuple[Condition | None, str | None]]:
    """Return the condition of each section, if it has one, and its text, if that has a censoring mark."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return [(_find_condition(tokens), _marked_text(tokens)) for tokens in sections[:NUMERIC_SECTIONS]]


def _find_condition(tokens: list[str]) -> Condition | None:
    """Return the condition among a section's tokens, or None."""
    return next(((match[1], float(match[2])) for match in map(_CONDITION.fullmatch, tokens) if match), None)


def _marked_text(tokens: list[str]) -> str | None:
    """Return what a section shows, with `_NUMBER` for the number; or None if that has no censoring mark."""
    shown = ""
    for token in tokens:
        if token[0] in "0#?" or token.lower() == "general":
            shown += _NUMBER
        elif token[0] not in "[_*":
            shown += token.strip('"').removeprefix("\\")
    shown = tidy(shown)
    words = re.findall(r"[^\W\d]+", shown)
    has_word = any(word.upper() in ("U", "UJ", "LT", "GT") or NONDETECT.fullmatch(word) for word in (*words, shown))
    if not (has_word or re.search(rf"[<>]|{_NUMBER} ?\+$", shown)):
        return None
    # Digits beside the number's own are not the number, so such a cell is left to be reported.
    return f"{_NUMBER} shown as {''.join(tokens)}" if _NUMBER in shown and re.search(r"\d", shown) else shown
