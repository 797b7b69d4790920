"""From the lines of a printed table to its cells, each with the place that says what it should be."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from tablegen.auditing.headings import (
    METHODS,
    PLACES,
    QUANTITIES,
    NamedQuantity,
    from_title,
    quantity_named,
    stub_named,
)
from tablegen.auditing.lines import is_figure, printed_value
from tablegen.certified.derived.linear import PARAMETERS
from tablegen.datafiles.sheets.cells import MISSING, Row
from tablegen.datafiles.sheets.sheet import Sheet
from tablegen.publishing.catalogue.coefficients import MARGINS
from tablegen.publishing.model.table import TableModel

Place = dict[str, str]  # by the keys of the table's CSV form, and "quantity"
Meaning = str | Place | None  # of a column: the stub that it holds, what it adds to its cells' places, or nothing
MARGIN_ROWS = (*MARGINS, "Offset")  # which stand under the coefficients
WHOLE = {"n", "i", "j", "left", "right"}


class Cell(NamedTuple):
    line: int
    place: Place
    value: Decimal


@dataclass
class Reader:
    table: str
    sheet: Sheet
    wanted: NamedQuantity | None  # None is every quantity that is named
    sizes: Sequence[int]
    unused: list[str] = field(default_factory=list)  # headings
    passed_over: set[str] = field(default_factory=set)  # quantities that the file has, and that are not wanted

    def cells(self, lines: list[Row]) -> list[Cell]:
        found: list[Cell] = []
        header: Row | None = None
        meanings: list[Meaning] = []
        fixed: Place = {}
        above: Place = {}
        for line, cells in lines:
            if self._is_header(cells, is_first=not (found or header)):
                header, above, meanings = (line, cells), {}, []
            elif self._is_prose(filled := [cell for cell in cells if cell], has_begun=bool(found)):
                fixed |= from_title(" ".join(filled)) if not found or len(filled) == 1 else {}
            else:
                meanings = meanings or (self._meanings(*header, fixed) if header else [])
                found += self.row(line, cells, meanings or self._by_position(line, cells), fixed, above)
        return self._with_known(self._with_sizes(found))

    def _is_header(self, cells: list[str], is_first: bool) -> bool:
        filled = [cell for cell in cells if cell]
        if not filled or (
            any(is_figure(cell) and not cell.isdecimal() for cell in filled) and not stub_named(filled[0])
        ):
            return False
        if is_first and len(filled) > 2 and all(map(str.isdecimal, filled[bool(cells[0]) :])):
            return not is_figure(cells[0])  # a grid, whatever its corner says
        named = sum(bool(stub_named(cell) or quantity_named(self.table, cell)) for cell in filled)
        words = sum(not is_figure(cell) and "=" not in cell for cell in filled)
        is_likely = stub_named(filled[0]) or 2 * named >= words or (named and self.sheet.delimiter != " ")
        return bool(is_likely and named) and not is_figure(filled[0]) and "=" not in filled[0] and len(filled[0]) < 30

    def _is_prose(self, filled: list[str], has_begun: bool) -> bool:
        """A title or a note. A row with a slip of the keys is neither, and so is reported."""
        if len(filled) <= 1:
            return not filled or bool(re.search(r"[A-Za-z]{3}|=", filled[0]))
        if is_figure(filled[0]) or filled[0] in MARGIN_ROWS:
            return False
        words = sum(bool(re.search(r"[A-Za-z]{2}", cell)) for cell in filled)
        figures = sum(is_figure(cell) and not cell.isdecimal() for cell in filled)
        return words > 2 * figures and words > 1 if has_begun or figures else True

    def _meanings(self, line: int, header: list[str], fixed: Place) -> list[Meaning]:
        stubs = [stub_named(text) for text in header]
        stubs = [None if stub in stubs[:k] else stub for k, stub in enumerate(stubs)]
        across = self._across(stubs, fixed)
        meanings: list[Meaning] = []
        for text, stub in zip(header, stubs, strict=True):
            quantity, equation = quantity_named(self.table, text), re.fullmatch(r"(\w+) ?= ?(\S+)", text)
            if text == "Offset" and across == "i":  # a margin of a grid, and not the column of an export
                meanings.append({"i": text})
            elif stub or quantity:
                meanings.append(_place_of(quantity) if quantity else stub)
            elif equation and (key := stub_named(equation[1])):
                meanings.append({key: equation[2]})
            else:
                is_value = is_figure(text) or text in MARGIN_ROWS or (across == "statistic" and bool(text))
                meanings.append({across: text} if across and is_value else None)
        others = [k for k, meaning in enumerate(meanings) if meaning is None and header[k]]
        named = [meaning.get("quantity") for meaning in meanings if isinstance(meaning, dict)]
        if not any(stubs) and meanings[0] is None and named:  # the corner
            down = (key for key in PLACES[self.table] if any(named) or key != across)
            meanings[0] = next((key for key in down if key != "n" or any(named) or across != "j"), "quantity")
        elif not named or (self.wanted and all(named) and self.wanted.key not in named):
            if len(others) != 1:
                keys = ", ".join([self.wanted.key] if self.wanted else QUANTITIES[self.table])
                raise self.sheet.error(line, f"no column is headed {keys}; name the one to check so, or check TABLE")
            meanings[others[0]] = {}
        self.unused += [text for text, meaning in zip(header, meanings, strict=True) if text and meaning is None]
        return meanings

    def _across(self, stubs: list[str | None], fixed: Place) -> str | None:
        """The stub whose values head the columns of a grid."""
        if self.table in ("variances", "efficiencies") and "left" in stubs and "right" not in stubs:
            return "right"
        missing = [key for key in PLACES[self.table] if key not in stubs]
        if missing == ["n", "i"] and not (self.sizes or "n" in fixed):
            return "n"
        return missing[-1] if missing else None

    def _by_position(self, line: int, cells: list[str]) -> list[Meaning]:
        """With no header a row is n, i, j, value; or as much of that as the table has. Its start may be left out."""
        filled, keys = [k for k, cell in enumerate(cells) if cell], PLACES[self.table]
        first = filled[-1] - len(keys)
        if first > filled[0]:
            raise self._unreadable(line, cells)
        meanings: list[Meaning] = [*[None] * first, *keys, {}]
        return meanings[max(0, -first) :]

    def row(self, line: int, cells: list[str], meanings: list[Meaning], fixed: Place, above: Place) -> Iterator[Cell]:
        """A blank stub repeats the one `above`, which is updated here."""
        if any(cells[len(meanings) :]):
            raise self._unreadable(line, cells)
        pairs = [*zip(meanings, cells, strict=False)]
        above.update((meaning, cell) for meaning, cell in pairs if isinstance(meaning, str) and cell)
        for meaning, cell in pairs:
            if not isinstance(meaning, dict) or MISSING.fullmatch(cell) or cell == "—":
                continue
            place = self._settled(line, cells, {**fixed, **above, **meaning})
            if self.wanted and place["quantity"] != self.wanted.key:
                self.passed_over.add(place["quantity"])
                continue
            if (value := printed_value(cell)) is None:
                raise self._unreadable(line, cells)
            yield Cell(line, place, value)

    def _settled(self, line: int, cells: list[str], place: Place) -> Place:
        for key in place.keys() & WHOLE:
            if not (key == "i" and self.table == "coefficients" and place[key] in MARGIN_ROWS):
                if (number := printed_value(place[key])) is None or number != int(number) or number > 10**9:
                    raise self._unreadable(line, cells)
                place[key] = str(int(number))
        if "method" in place:
            place["method"] = METHODS.get(place["method"].lower(), place["method"])
        if "quantity" in place:
            if (quantity := quantity_named(self.table, place["quantity"])) is None:
                raise self.sheet.error(line, f"the table {self.table} has no {place['quantity']!r}; check TABLE")
            return place | _place_of(quantity)
        if "known" in place:
            return {"quantity": next(name for name in PARAMETERS if name != place["known"])} | place
        if self.wanted is None and len(QUANTITIES[self.table]) != 1:
            keys = ", ".join(QUANTITIES[self.table]) or "p95 and the like"
            raise self.sheet.error(line, f"the values have no heading that names them; give --column, one of {keys}")
        return _place_of(self.wanted or NamedQuantity(QUANTITIES[self.table][0])) | place

    def _with_sizes(self, cells: list[Cell]) -> list[Cell]:
        """--n gives the size of cells that have none, and chooses among those that have."""
        if self.sizes and all("n" in cell.place for cell in cells):
            sizes = set(self.sizes)
            cells = [cell for cell in cells if int(cell.place["n"]) in sizes]
        for cell in cells:
            if len(self.sizes) == 1:
                cell.place.setdefault("n", str(self.sizes[0]))
            if missing := [key for key in PLACES[self.table] if key not in cell.place]:
                raise self.sheet.error(cell.line, f"nothing gives this value's {missing[0]}; add a column, or give --n")
        return cells

    def _with_known(self, cells: list[Cell]) -> list[Cell]:
        """Only coefficients with one parameter known have an offset. The known one is that which has no column."""
        present = {cell.place["quantity"] for cell in cells} | self.passed_over
        absent = [name for name in PARAMETERS if name not in present]
        if self.table == "coefficients" and "offset" in present and len(absent) == 1:
            for cell in cells:
                cell.place.setdefault("known", absent[0])
        return cells

    def _unreadable(self, line: int, cells: list[str]) -> Exception:
        form, found = ", ".join([*PLACES[self.table], "value"]), ", ".join(filter(None, cells))[:80]
        cure = "check the row and TABLE" + ", or give --n for bare values" * (not self.sizes)
        return self.sheet.error(line, f"expected {form}, but found {found!r}; {cure}")


def figures_of(table: TableModel) -> Iterator[tuple[Place, str]]:
    """Each figure of one of our own tables, with its place."""
    tidy = table.tidy()
    for row in tidy.rows:
        pairs = [*zip(tidy.columns, row, strict=True)]
        stubs = {column.key: text for column, text in pairs if column.is_stub}
        yield from ((stubs | {"quantity": column.key}, text) for column, text in pairs if text and not column.is_stub)


def _place_of(quantity: NamedQuantity) -> Place:
    return {"quantity": quantity.key} | ({"method": quantity.method} if quantity.method else {})
