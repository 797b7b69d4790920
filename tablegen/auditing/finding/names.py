"""Whether a list bears the name of one quantity and holds another. Names never place a cell; they only raise doubt."""

import re
from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from tablegen.auditing.finding.arrangements import EMPTY, field_name
from tablegen.auditing.finding.extents import Passage
from tablegen.auditing.finding.models import Model
from tablegen.auditing.headings import QUANTITIES
from tablegen.certified.distributions.dixon import RATIOS

# The symbols that mean one thing wherever they are used. Letter case does not count, since code has D2 for d2.
SYMBOLS = {name.lower() for name in (*QUANTITIES["control-charts"], *RATIOS) if re.fullmatch(r"[A-Za-z]\d+", name)}
_SYMBOL = re.compile(r"(?:(?<![A-Za-z0-9])[a-z]|(?<![A-Z0-9])[A-Z])_?\{?\d\d?(?![\d.])")
_BRANCH = re.compile(r"\W*(?:case|switch|select|match|when|if|else|return)\b", re.IGNORECASE)
_SUBSCRIPTS = str.maketrans("₀₁₂₃₄₅₆", "0123456")
REACH = 400  # characters before a list, in which its name or its header may stand


def find_misnamed(passage: Passage, model: Model) -> Iterator[tuple[int, str]]:
    """Yield each column whose name is that of another quantity than it holds, with a sentence that says so."""
    positions = {int(column): model.columns.positions[column] for column in np.flatnonzero(model.columns.is_labelled)}
    positions = dict(sorted((positions | model.columns.resembles).items()))
    held = {column: _symbol_of(model, position) for column, position in positions.items()}
    for column, names in zip(positions, _names_of_columns(passage, model, [*positions]), strict=True):
        if held[column] and names and not any(name.lower() in held[column].lower() for name in names):
            yield column, f"{names[-1]} holds the values of {held[column]}, so it is not checked, and not patched."


def _symbol_of(model: Model, position: int) -> str:
    """Return the symbol of what a column holds, or nothing if that has none."""
    coordinates = [*model.coordinates]
    coordinates[model.across] = position
    place = model.known.place(coordinates)
    symbol = place.get("ratio", place["quantity"])
    varies_down = "ratio" in model.row_axis.keys or "quantity" in model.row_axis.keys
    return symbol if _symbols_in(symbol) and not varies_down else ""


def _names_of_columns(passage: Passage, model: Model, columns: list[int]) -> list[list[str]]:
    """Return the symbols that name each column: as a field of its records, before it as a list, or in a header."""
    numerals = [each[each != EMPTY].tolist() for each in model.grid.numerals[:, columns].T]
    fields = [Counter(field_name(passage, k) for k in own).most_common(1)[0] for own in numerals]
    if any(_symbols_in(name) and count > 1 for name, count in fields):
        return [_symbols_in(name) for name, _ in fields]
    are_lists = all(max(one) < min(following) for one, following in pairwise(numerals))
    if are_lists:
        return [_symbols_in(_heading_before(passage, min(own))) for own in numerals]
    header = _symbols_in(_heading_before(passage, min(map(min, numerals))))
    return [[name] for name in header] if len(header) == len(columns) else [[] for _ in columns]


def _heading_before(passage: Passage, k: int) -> str:
    """Return the nearest line before a numeral that has words in it, other than those of a branch."""
    start = passage.numerals[k].start - passage.offset
    lines = re.split(r"[\r\n]|[\])}];", passage.text[max(start - REACH, 0) : start])
    worded = [line for line in lines if re.search(r"[^\W\d_]", line) and not _BRANCH.match(line)]
    # On one line, a name that comes before an earlier list is that list's.
    return re.split(r"\.\d+\W*[\])}]", worded[-1])[-1] if worded else ""


def _symbols_in(text: str) -> list[str]:
    found = (re.sub(r"[_{]", "", symbol) for symbol in _SYMBOL.findall(text.translate(_SUBSCRIPTS)))
    return [symbol for symbol in found if symbol.lower() in SYMBOLS]
