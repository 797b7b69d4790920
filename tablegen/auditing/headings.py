"""What the words of a printed table mean: its title, and the headings of its columns."""

import re
from contextlib import suppress
from functools import cache
from typing import NamedTuple

from tablegen.publishing.catalogue import CATALOGUE
from tablegen.publishing.catalogue.coefficients import HEADINGS
from tablegen.publishing.catalogue.single_ranks import ranked
from tablegen.publishing.declarations import declaration
from tablegen.publishing.rendering.formats import renderer_for

VALUE = r"\(?(\d[\d.e/-]*)?\)?"  # of the parameter in a heading
AUDITED = {name: table for name, table in CATALOGUE.items() if table.is_certified}
QUANTITIES = {name: [each.key for each in table.quantities if not each.each] for name, table in AUDITED.items()}
PLACES = {name: tuple(axis.key for axis in table.axes) for name, table in AUDITED.items()}
STUBS = {
    **{key: key for keys in PLACES.values() for key in keys},
    **{key: key for key in ("left", "right", "ranks", "removals", "middle", "method", "quantity")},
    **dict.fromkeys(("size", "samplesize", "subgroupsize", "observations"), "n"),
    **dict.fromkeys(("rank", "r", "k"), "i"),
    **{"r1": "left", "r2": "right", "q1": "below", "q2": "above"},
}
METHODS = {name.lower(): method for method, heading in HEADINGS.items() for name in (method, heading)}


class NamedQuantity(NamedTuple):
    key: str
    method: str | None = None


def _squeezed(text: str) -> str:
    return re.sub(r"[\s_$\\{}]", "", text.translate(str.maketrans("₁₂₃₄", "1234")))


def stub_named(text: str) -> str | None:
    """A corner such as i\\n names the stub first."""
    return None if text.upper() == "N/A" else STUBS.get(_squeezed(re.split(r"[\\/(,]", text)[0]).lower())


@cache
def _spellings(table: str) -> dict[str, declaration.Quantity]:
    """As patterns: each quantity's key, and its headings in text."""
    spellings = {}
    for quantity in AUDITED[table].quantities:
        texts = [quantity.key]
        for from_largest in False, True:
            with suppress(KeyError):  # few symbols have a form for that
                texts.append(renderer_for(None).plain(ranked(quantity, from_largest).heading))
        for text in map(_squeezed, texts):
            spellings[re.sub(r"(\\\()?\\#(\\\))?", lambda _: VALUE, re.escape(text))] = quantity
    return spellings


def quantity_named(table: str, text: str) -> NamedQuantity | None:
    """Letter case counts only where it must: d2 and D2 are different constants."""
    method, _, text = text.rpartition(": ")
    name = _squeezed(text)
    is_a_key = any(name in keys for keys in QUANTITIES.values())
    for flags in (0,) if is_a_key and not name.islower() else (0, re.IGNORECASE):
        for pattern, quantity in _spellings(table).items():
            if (match := re.fullmatch(pattern, name, flags)) and (
                value := (match[1] or quantity.each.default) if quantity.each else "#"
            ):
                return NamedQuantity(quantity.key.replace("#", value), METHODS.get(method.lower()))
    return None


def from_title(title: str) -> dict[str, str]:
    """What a title fixes for the cells below it, in the words that `show` uses."""
    patterns = {
        "n": r"\bn ?= ?(\d+)(?!\d| ?(?:-|–|to|\(|,? ?\d|, ?\.))",
        "left": r"the (\d+) smallest",
        "right": r"(?:the|and) (\d+) largest censored",
        "ranks": r", ranks (\d[-\d, ]*\d|\d)",
        "removals": r"progressive removals (\d[\d, ]*\d)",
        "middle": r"between the quantiles ([-\d., ]*\d)",
        "quantity": r"studentized range, ([\d.]+%)",
        "known": r", (mu|sigma) known",
        "from_largest": r"counted from the (largest)",
    }
    found = {key: re.search(pattern, title, re.IGNORECASE) for key, pattern in patterns.items()}
    return {key: match[1].replace(" ", "") for key, match in found.items() if match}
