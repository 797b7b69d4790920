"""Words and figures in one output format, by the patterns of templates/markup.toml."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from tablegen.publishing.model.table import Phrase

SYMBOL = re.compile(r"\{(\w+)(?:=([^}]*))?\}")
ACCENTED = re.compile(".[\u0300-\u036f\u1161-\u11ff]*", re.DOTALL)  # a character with its combining marks
GROUP = 5


@dataclass(frozen=True)
class Markup:
    patterns: dict[str, Any]
    symbols: dict[str, str]

    def prose(self, text: str) -> str:
        """Escaped text, with the symbols of a `Phrase` set as mathematics."""
        if not isinstance(text, Phrase):
            return self.escape(text)
        words, *rest = SYMBOL.split(text)
        pieces = [self._own_words(words)]
        for name, value, words in zip(rest[::3], rest[1::3], rest[2::3], strict=True):
            pattern = self.patterns["math" if value is None else "equation"]
            symbol = self._own_words(self.symbols[name]) if self.patterns["symbols"] == "text" else self.symbols[name]
            pieces += [pattern % {"symbol": symbol, "value": value}, self._own_words(words)]
        return "".join(pieces)

    def escape(self, text: str) -> str:
        """One line that shows `text` as it is. Control characters become spaces."""
        if "accents" not in self.patterns:
            return "".join(map(self._character, text))
        return "".join(map(self._accented, ACCENTED.findall(unicodedata.normalize("NFD", text))))

    def _accented(self, letter: str) -> str:
        """Built from its base and accent where LaTeX can: that works in every font encoding."""
        base, accent = self._character(letter[0]), self.patterns["accents"].get(letter[1:])
        if accent and base.startswith("$"):
            return str(accent["math"] % base.strip("$"))
        if accent and base.isascii() and base.isalpha():
            return str(accent["text"] % base)
        return "".join(map(self._character, unicodedata.normalize("NFC", letter)))

    def _own_words(self, text: str) -> str:
        own = self.patterns.get("own_words", {})
        return "".join(own.get(character) or self._character(character) for character in text)

    def _character(self, character: str) -> str:
        if is_control(character):
            return " "
        if escaped := self.patterns["escapes"].get(character):
            return str(escaped)
        if character.isascii() or "foreign" not in self.patterns:
            return character
        return str(self.patterns["foreign"] % {"character": character, "code": ord(character)})

    def figures(self, cells: Sequence[str], per_line: int | None = None, most: int | None = None) -> list[str]:
        """A column of numbers, grouped in fives and padded so that, set flush right, they align on the point.

        Numbers with more than `per_line` decimals are broken into lines. `most` is the most decimals in the column, if
        `cells` is only a part of it.
        """
        number, minus, gap, pad = (self.patterns[key] for key in ("number", "minus", "gap", "pad"))
        infinity = self.patterns.get("infinity", "inf")
        most = decimals_in(cells) if most is None else most
        # A lone sixth digit would look like a stray, and a standard error in parentheses is no group.
        if most <= GROUP + 1 or any(cell.endswith(")") or "e" in cell for cell in cells[:100]):
            gap = ""
        width = min(most, per_line or most)
        full = _grouped("0" * width, gap)
        if (number, minus, gap, width) == ("%s", "-", "", most) and all(c[-most - 1 : -most] == "." for c in cells):
            return [*cells]

        def line(whole: str, point: str, decimals: str) -> str:
            shown = _grouped(decimals, gap)
            if len(decimals) < width:
                missing = ("." if whole and not point else "") + full[len(shown) :]
                shown += pad % missing if pad else " " * len(missing)
            return str(number % (whole.replace("-", minus).replace("inf", infinity) + point + shown))

        def lines(whole: str, point: str, decimals: str) -> str:
            rest = (line("", "", decimals[start : start + width]) for start in range(width, most, width))
            return str(
                self.patterns["lines"] % self.patterns["line_break"].join([line(whole, point, decimals[:width]), *rest])
            )

        set_number = lines if most > width else line
        return [cell and set_number(*cell.partition(".")) for cell in cells]


def is_control(character: str) -> bool:
    """It would break a line, or no XML document may hold it."""
    return unicodedata.category(character) in ("Cc", "Cs", "Zl", "Zp") or character in "\ufffe\uffff"


def decimals_in(cells: Sequence[str]) -> int:
    return max((len(cell.partition(".")[2]) for cell in cells), default=0)


def _grouped(digits: str, gap: str) -> str:
    return gap.join([digits[start : start + GROUP] for start in range(0, len(digits), GROUP)])
