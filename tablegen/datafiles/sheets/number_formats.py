"""What a workbook's number format shows. Laboratories often make a plain number look like <0.5 or 0.5 U by it."""

import operator
import re
from functools import cache

from tablegen.datafiles.sheets.cells import NONDETECT, tidy

CONDITIONAL = "may show censoring marks through a conditional format; save it as .xlsx, where those are read"
COMPARISONS = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_TOKEN = re.compile(r'"[^"]*"|\\.|[_*].|\[[^\]]*\]|general|[0#?][0#?.,]*(?:e[-+]0+)?|.', re.IGNORECASE)
_CONDITION = re.compile(r"\[(<=|>=|<>|[<>=])\s*([-+.\de]+)\]", re.IGNORECASE)
_NUMBER = "\0"


def marked(value: float, number_format: str) -> str | None:
    """The cell as it is shown, with all the number's digits; or None if that has no censoring mark."""
    sections = _sections(number_format)
    if not any(text for _, text in sections):
        return None
    if any(condition for condition, _ in sections):
        fitting = (
            text for condition, text in sections if not condition or COMPARISONS[condition[0]](value, condition[1])
        )
        shown = next(fitting, None)
    else:  # for positive numbers, negative ones and zero
        index = 1 if value < 0 else 2 * (value == 0)
        shown = sections[index if index < len(sections) else 0][1]
    return shown and shown.replace(_NUMBER, repr(value))


def can_mark(number_format: str) -> bool:
    return any(text for _, text in _sections(number_format))


@cache
def _sections(number_format: str) -> list[tuple[tuple[str, float] | None, str | None]]:
    """Each one's condition, and its text if that has a mark."""
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(number_format):
        sections.append([]) if token == ";" else sections[-1].append(token)
    return [(_condition(tokens), _marking(tokens)) for tokens in sections[:3]]


def _condition(tokens: list[str]) -> tuple[str, float] | None:
    return next(((match[1], float(match[2])) for match in map(_CONDITION.fullmatch, tokens) if match), None)


def _marking(tokens: list[str]) -> str | None:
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
