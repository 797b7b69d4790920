"""Reading our own exports. Each names its command, and so can be made again and compared numeral by numeral."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from typing import Any

from tablegen.auditing.cells import Place, figures_of
from tablegen.auditing.headings import AUDITED
from tablegen.auditing.numerals import Numerals
from tablegen.auditing.recognition import Claim
from tablegen.errors import TablegenError
from tablegen.rendering.formats import renderer_for
from tablegen.rendering.style import Style
from tablegen.tables.commands import STYLE, command_of, commands_in
from tablegen.tables.model import Table

LEAST_ALIKE = 0.7  # of the numerals; an export that was changed more is left to be recognised by its values


def exported(numerals: Numerals) -> Iterator[tuple[range, dict[int, Claim], set[int]]]:
    """For each export its stretch of numerals, its cells, and what else has been changed."""
    end = 0
    for here, name, options in commands_in(numerals.text):
        is_below = options.get("format") == "markdown"  # its table
        start, end = end if is_below else here, here
        if name not in AUDITED or "format" not in options or (made := _made(name, options, len(numerals))) is None:
            continue
        ours, places = Numerals(made[0]), _places(made[1], options)
        begin = 0 if is_below else next(commands_in(made[0]), (0,))[0]
        figures = (k for k in range(len(ours)) if ours.starts[k] > begin and ours.decimals[k])
        cells = {k: places[key] for k in figures if (key := f"{ours.exact(k):f}") in places}
        if not cells or (shift := _shift(ours, [*cells], numerals, start)) is None:
            continue
        claims = {}
        for k, alike in cells.items():
            alike.append(place := alike.pop(0))  # cells that are equal take their places in turn
            if not math.isnan(numerals.values[k + shift]):
                claims[k + shift] = Claim(name, place)
        stretch = range(min(cells) + shift, max(cells) + shift + 1)
        changed = {k for k in stretch if k not in claims and numerals.values[k] != ours.values[k - shift]}
        yield stretch, claims, changed


def _made(name: str, options: dict[str, Any], most_rows: int) -> tuple[str, Table] | None:
    known = AUDITED[name].options
    with suppress(TablegenError, ValueError, KeyError):
        style = Style(**{key: kind(options[key]) for key, kind in STYLE.items() if key in options})
        given = {key: x if key == "half" else known[key].kind(x) for key, x in options.items() if key not in STYLE}
        request = AUDITED[name].request(**given | {"tables": None})
        half = given.get("half", style.form == "latex")
        layout = style.layout or renderer_for(None).usual_layout(style.form)
        table = request.make(is_export=style.is_export, half=half, layout=layout)
        if len(table.rows) <= most_rows and style.form != "xlsx":
            table = replace(table.whole(), command=command_of(name, options))
            return "".join(renderer_for(None).table(table, style)), table
    return None


def _places(table: Table, options: dict[str, Any]) -> dict[str, list[Place]]:
    """By their figures."""
    found: dict[str, list[Place]] = {}
    fixed = {"from_largest": "largest"} if "from_largest" in options else {}
    fixed |= {"known": options["known"]} if "known" in options else {}
    for place, figure in figures_of(table):
        found.setdefault(figure, []).append(fixed | {key: text for key, text in place.items() if text})
    return found


def _shift(ours: Numerals, cells: list[int], theirs: Numerals, start: int) -> int | None:
    """A caption or a heading of the user's may hold numerals too. Any of the first cells may be the wrong one."""
    expected = ours.values[cells[0] : cells[-1] + 1]
    for cell in cells[:3]:
        twins = [k for k, value in enumerate(theirs.values) if value == ours.values[cell] and theirs.starts[k] > start]
        for shift in (k - cell for k in twins[:5] if k >= cell - cells[0]):
            found = theirs.values[cells[0] + shift : cells[-1] + shift + 1]
            if len(found) == len(expected) and sum(map(float.__eq__, found, expected)) >= LEAST_ALIKE * len(found):
                return shift
    return None
