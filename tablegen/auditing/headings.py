"""What the words of a printed table mean: its title, and the headings of its columns."""

import re
import tomllib
from functools import cache
from typing import NamedTuple

from tablegen.catalogue.coefficients import HEADINGS
from tablegen.derived.asymptotic import COLUMNS
from tablegen.derived.linear import SUMMARY
from tablegen.lookup.results import ControlChart, Statistic
from tablegen.system.files import TEMPLATES

QUANTITIES = {
    "means": ("mean",),
    "marginals": ("mean", "sd", "skewness", "kurtosis"),
    "covariances": ("covariance",),
    "product-moments": ("product_moment",),
    "correlations": ("correlation",),
    "coefficients": ("mu", "sigma"),
    "variances": SUMMARY,
    "efficiencies": ("mu", "sigma", "joint"),
    "asymptotic": COLUMNS,
    "shapiro-wilk": ("coefficient",),
    "range": ("d2", "d3"),
    "control-charts": ControlChart._fields[:-1],
    "statistics": Statistic._fields,
}
# What a cell's place must give. The last may run across the page.
PLACES: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("means", "marginals", "coefficients", "shapiro-wilk"), ("n", "i")),
    **dict.fromkeys(("covariances", "product-moments", "correlations"), ("n", "i", "j")),
    **dict.fromkeys(("variances", "efficiencies", "range", "control-charts"), ("n",)),
    "asymptotic": ("below", "above"),
    "statistics": ("n", "statistic"),
}
STUBS = {
    **{key: key for key in ("n", "i", "j", "left", "right", "ranks", "removals", "method", "quantity")},
    **{key: key for key in ("below", "above", "middle", "statistic")},
    **dict.fromkeys(("size", "samplesize", "subgroupsize", "observations"), "n"),
    **dict.fromkeys(("rank", "r", "k"), "i"),
    **{"r1": "left", "r2": "right", "q1": "below", "q2": "above"},
}
METHODS = {name.lower(): method for method, heading in HEADINGS.items() for name in (method, heading)}


class Quantity(NamedTuple):
    key: str
    method: str | None = None


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_$\\{}]", "", text.translate(str.maketrans("₁₂₃₄", "1234")))


def stub_named(text: str) -> str | None:
    """A corner such as i\\n names the stub first."""
    return None if text.upper() == "N/A" else STUBS.get(_squeezed(re.split(r"[\\/(,]", text)[0]).lower())


@cache
def _spellings(table: str) -> dict[str, str]:
    symbols = tomllib.loads((TEMPLATES / "markup.toml").read_text(encoding="utf-8"))["symbols"]
    spellings: dict[str, str] = {}
    for key in QUANTITIES[table]:
        symbol = "shapiro_wilk" if key == "coefficient" else key
        shown = [symbols[name]["text"] for name in (symbol, f"{symbol}_from_largest") if name in symbols]
        spellings |= {_squeezed(text): key for text in (key, *shown)}
    return spellings


def quantity_named(table: str, text: str) -> Quantity | None:
    """Letter case counts only where it must: d2 and D2 are different constants."""
    method, _, text = text.rpartition(": ")
    name, spellings = _squeezed(text), _spellings(table)
    if table == "marginals" and (percent := re.fullmatch(r"p(\d[\d.e-]*)|(\d[\d.e-]*)%", name)):
        return Quantity(f"p{percent[1] or percent[2]}")
    if table == "control-charts" and (star := re.fullmatch(r"d2(?:star|\*)\(?(\d*)\)?", name)):
        return Quantity(f"d2_star_{star[1] or 1}")
    if table == "range" and name in ("D2", "D3"):
        return None
    key = spellings.get(name) or {spelling.lower(): key for spelling, key in spellings.items()}.get(name.lower())
    return Quantity(key, METHODS.get(method.lower())) if key else None


def from_title(title: str) -> dict[str, str]:
    """What a title fixes for the cells below it, in the words that `show` uses."""
    patterns = {
        "n": r"\bn ?= ?(\d+)(?!\d| ?(?:-|–|to|\(|,? ?\d|, ?\.))",
        "left": r"the (\d+) smallest",
        "right": r"(?:the|and) (\d+) largest censored",
        "ranks": r", ranks (\d[-\d, ]*\d|\d)",
        "removals": r"progressive removals (\d[\d, ]*\d)",
        "middle": r"between the quantiles ([-\d., ]*\d)",
        "from_largest": r"counted from the (largest)",
    }
    found = {key: re.search(pattern, title, re.IGNORECASE) for key, pattern in patterns.items()}
    return {key: match[1].replace(" ", "") for key, match in found.items() if match}
