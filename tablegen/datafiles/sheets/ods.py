"""The rows of an .ods workbook. Libraries give a cell's value, but not the mark that its format shows."""

import re
import zipfile
from collections.abc import Iterator
from xml.etree.ElementTree import Element, fromstring

from tablegen.datafiles.sheets.cells import Row, Tab, Typed, Uncalculated, tidy
from tablegen.datafiles.sheets.number_formats import CONDITIONAL, can_mark, marked
from tablegen.errors import FileError

MOST_ROWS, MOST_COLUMNS = 2**20, 2**14


def tabs(archive: zipfile.ZipFile, name: str) -> Iterator[Tab]:
    content = fromstring(archive.read("content.xml"))
    if conditional := {_own(rule)["apply-style-name"] for rule in content.iterfind(".//{*}style/{*}map")}:
        named = {_own(each).get("name"): each for each in fromstring(archive.read("styles.xml")).iter()}
        formats = (named.get(_own(named[key]).get("data-style-name", "")) for key in conditional & named.keys())
        if any(can_mark('0"' + "".join(each.itertext()) + '"') for each in formats if each is not None):
            raise FileError(f"{name} {CONDITIONAL}.")
    styles = content.iterfind(".//{*}style/{*}table-properties/..")
    unseen = {_own(style).get("name") for style in styles if any(_own(x).get("display") == "false" for x in style)}
    for table in content.iterfind(".//{*}spreadsheet/{*}table"):
        rows: list[Row] = []
        hidden, line = [], 1
        for row in table.iterfind(".//{*}table-row"):
            lines = range(line, line := line + min(int(_own(row).get("number-rows-repeated", 1)), MOST_ROWS))
            if cells := _cells(row, lines[0]):
                rows += [(each, cells) for each in lines]
                hidden += [*lines] * (_own(row).get("visibility", "visible") != "visible")
        yield Tab(_own(table)["name"], _own(table).get("style-name", "") in unseen, rows, hidden)


def _own(element: Element) -> dict[str, str]:
    """Its attributes, without their namespaces."""
    return {name.rpartition("}")[2]: value for name, value in element.attrib.items()}


def _cells(row: Element, line: int) -> list[str]:
    from openpyxl.utils import get_column_letter

    cells: list[str] = []
    column = 0
    for cell in row:
        own = _own(cell)
        repeats = min(int(own.get("number-columns-repeated", 1)), MOST_COLUMNS)
        shown = tidy("\n".join(map(_text, cell.iterfind("{*}p"))))
        if "formula" in own and cell.find("{*}p") is None and not float(own.get("value", 0)):
            shown = Uncalculated(f"{get_column_letter(column + 1)}{line}")
        elif own.get("value-type") in ("float", "percentage", "currency"):
            # What is shown has fewer digits, so it serves as the format of the value.
            shape = re.sub(r"-?[.,]?\d(?:[\d.,]| \d|E[-+])*", '"0"', f'"{shown}"')
            shown = marked(float(own["value"]), shape) or Typed(own["value"])
        elif own.get("value-type") in ("boolean", "date"):
            shown = own.get("boolean-value") or own["date-value"]
        if shown:
            cells += [""] * (column - len(cells)) + [shown] * repeats
        column += repeats
    return cells


def _text(element: Element) -> str:
    """A run of spaces or a tab is an empty element."""
    return (element.text or " " * (not len(element))) + "".join(_text(child) + (child.tail or "") for child in element)
