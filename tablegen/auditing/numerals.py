"""The numerals of any text, in order. No language is parsed."""

import math
import re
from decimal import Context, Decimal
from functools import cache

_JOIN = r"(?:\\,|<i></i>|[_'\u2009\u202f]|&thinsp;)"
_HIDDEN = re.compile(  # markup that holds numbers of its own
    r'<span class="pad"[^>]*>[^/]*(?:</i>[^/]*)*</span>|</?(?:t[dhr]|table|col|span|div|font|p|a)\s[^<>]*>|<mn>|&#\w+;'
    r"|\\(?:phantom|multicolumn|cmidrule\(\w*\)|cline)\{[^{}]*\}|\\addlinespace\[\w*\]"
)
_COMMAS, _POINTS = re.compile(r"(?<![\d,.])\d+(?:,|\{,\})\d\d+(?![,.]?\d)"), re.compile(r"\.\d\d")
_BLANK_LINE = re.compile(r"\n\s*\n")
_LAYOUT = re.compile(r"[\s\d&*$+\\]+|_[a-z]\w*|(?<=\d)[a-zA-Z]\w*")


@cache
def _pattern(point: str) -> re.Pattern[str]:
    fraction = rf"\d{{5}}(?: \d{{5}}(?![.\d]))+(?: \d{{1,4}}(?! ?[.\d]))?|\d+(?:{_JOIN}\d+)*"
    return re.compile(
        r"(?=[-−–&\d.·lIO])(?:(?<![\w.])|(?<=\\[nt]))(?:"
        rf"(?P<sign>[-−–]|&minus;)?(?:(?P<whole>\d+)|(?={point}\d))(?:(?P<point>{point})(?P<fraction>{fraction}))?"
        r"(?:[eEdD](?P<exponent>[-+]?\d{1,3}))?(?:_\w+|[fd](?:32|64)|[fFdDlLmM])?(?!\w|\.\w)"
        r"|\d{1,3}\.[\dOolISB]*[OolISB][\dOolISB]*\d\b|\d{1,3}\.\d\d+[OoISB]\b|[lIO]\.\d\d+\b)"  # a slip of the keys
    )


class Numerals:
    def __init__(self, text: str) -> None:
        self.text, self._plain = text, _HIDDEN.sub(lambda markup: " " * len(markup[0]), text)
        has_commas = "," in text and len(_COMMAS.findall(text)) > len(_POINTS.findall(text))
        self._pattern = _pattern(r"(?:,|\{,\})" if has_commas else "[.·]")
        self._gaps: dict[int, str] = {}
        self.starts: list[int] = []
        self.stops: list[int] = []
        self.values: list[float] = []  # NaN for what looks like a figure and is none
        self.decimals: list[int] = []
        for match in self._pattern.finditer(self._plain):
            digits, decimals = _read(match)
            self.starts.append(match.start())
            self.stops.append(match.end())
            self.values.append(float(digits))
            self.decimals.append(decimals)

    def __len__(self) -> int:
        return len(self.values)

    def written(self, k: int) -> str:
        return self.text[self.starts[k] : self.stops[k]]

    def exact(self, k: int) -> Decimal:
        return Decimal(_read(self._match(k))[0])

    def before(self, k: int) -> str:
        """What parts it from the one before, but for spacing. The cells of one table have few kinds of that."""
        if k not in self._gaps:
            gap = self._plain[self.stops[k - 1] : self.starts[k]]
            is_apart = not k or len(gap) > 400 or _BLANK_LINE.search(gap)
            self._gaps[k] = f"#{k}" if is_apart else _LAYOUT.sub("", gap)
        return self._gaps[k]

    def rewritten(self, k: int, value: Decimal) -> str:
        """The value in this numeral's own notation."""
        match = self._match(k)
        digits = value.as_tuple()
        mantissa = f"{Decimal((0, digits.digits, int(digits.exponent) - int(match['exponent'] or 0))):f}"
        whole, _, fraction = mantissa.partition(".")
        rest = iter(fraction)
        fraction = re.sub(r"\d", lambda _: next(rest, ""), match["fraction"] or "") + "".join(rest)
        sign = (match["sign"] or "-") if value < 0 else ""
        point = (match["point"] or ("," if "{," in self._pattern.pattern else ".")) if fraction else ""
        end = max(match.end("whole"), match.end("fraction"))
        return (
            sign
            + ("" if whole == "0" and not match["whole"] else whole)
            + point
            + fraction
            + self.text[end : match.end()]
        )

    def _match(self, k: int) -> re.Match[str]:
        match = self._pattern.match(self._plain, self.starts[k])
        assert match is not None
        return match


def _read(match: re.Match[str]) -> tuple[str, int]:
    sign, whole, _, fraction, exponent = match.groups()
    if not (whole or fraction):
        return "nan", 1
    if fraction and not fraction.isdecimal():
        fraction = re.sub(r"\D", "", fraction)
    text = f"{'-' if sign else ''}{whole or 0}.{fraction or ''}e{exponent or 0}"
    if len(fraction or "") > 14:
        value = denoised(Decimal(text))
        return str(value), max(-int(value.as_tuple().exponent), 0)
    return text, max(len(fraction or "") - int(exponent or 0), 0)


def denoised(value: Decimal) -> Decimal:
    """1.1280000000000001 is how a program prints the float64 of 1.128."""
    short = Decimal(f"{value:.9e}").normalize(Context(prec=10))
    is_noise = 15 < len(value.as_tuple().digits) < 21 and 0 < abs(value - short) <= math.ulp(short)
    return short if is_noise else value
