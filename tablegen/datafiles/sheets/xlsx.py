"""The rows of an .xlsx workbook, as a person sees them."""

import io
import re
import zipfile
from collections.abc import Callable, Iterator
from typing import Any
from xml.etree import ElementTree

from tablegen.datafiles.sheets.cells import Row, Tab, Typed, Uncalculated, tidy
from tablegen.datafiles.sheets.number_formats import COMPARISONS, can_mark, marked

STRICT_NAMES = {
    b"purl.oclc.org/ooxml/spreadsheetml/main": b"schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
}
OPERATORS = {
    "lessThan": "<",
    "lessThanOrEqual": "<=",
    "greaterThan": ">",
    "greaterThanOrEqual": ">=",
    "equal": "=",
    "notEqual": "<>",
}
_FORMULA = re.compile(
    rb"<(?:\w+:)?c\b([^>]*)>\s*<(?:\w+:)?f\b(?:[^>]*/>|[^>]*>[^<]*</[^>]*>)\s*(?:<(?:\w+:)?v\b[^>]*>([^<]*))?"
)
_HIDDEN_ROW = re.compile(rb'<(?:\w+:)?row\b(?=[^>]*\bhidden="(?:1|true)")[^>]*\br="(\d+)"')
_CONDITIONAL = re.compile(rb"<(?:\w+:)?conditionalFormatting\b.*?</(?:\w+:)?conditionalFormatting>", re.DOTALL)


def tabs(archive: zipfile.ZipFile) -> Iterator[Tab]:
    import openpyxl

    archive = _transitional(archive)
    for sheet in openpyxl.load_workbook(archive.fp, read_only=True, data_only=True).worksheets:
        hidden = map(int, _HIDDEN_ROW.findall(xml := archive.read(sheet._worksheet_path)))
        yield Tab(sheet.title, sheet.sheet_state != "visible", _rows(sheet, xml, archive), hidden)


def _transitional(archive: zipfile.ZipFile) -> zipfile.ZipFile:
    """Strict Open XML differs only in the names of its schemas."""
    parts = archive.namelist()
    if not any(b"purl.oclc.org" in archive.read(part) for part in parts if part.endswith(("workbook.xml", ".rels"))):
        return archive
    with zipfile.ZipFile(usual := io.BytesIO(), "w") as copy:
        for part in parts:
            content = archive.read(part)
            for strict, transitional in STRICT_NAMES.items():
                content = content.replace(strict, transitional)
            copy.writestr(part, content)
    return zipfile.ZipFile(usual)


def _rows(sheet: Any, xml: bytes, archive: zipfile.ZipFile) -> Iterator[Row]:
    pending, conditional = _uncalculated(xml, archive), _conditional_formats(xml, archive)
    sheet.reset_dimensions()  # some programs record them wrongly
    for line, row in enumerate(sheet.iter_rows(), 1):
        cells = [_text(cell, conditional) for cell in row]
        for column, address in pending.get(line, ()):
            cells += [""] * (column - len(cells))
            cells[column - 1] = Uncalculated(address)
        yield line, cells


def _uncalculated(xml: bytes, archive: zipfile.ZipFile) -> dict[int, list[tuple[int, str]]]:
    """By line: the column and address of each formula with no result. Libraries store nothing for one, or 0."""
    from openpyxl.utils import coordinate_to_tuple

    formulas = _FORMULA.findall(xml) if b"f>" in xml or b"f " in xml else []
    book = b"".join(archive.read(part) for part in archive.namelist() if part.endswith("workbook.xml"))
    is_stale = bool(re.search(rb'(fullCalcOnLoad|forceFullCalc)="(1|true)"', book))
    is_stale |= "xl/calcChain.xml" not in archive.namelist() and all(result in (b"0", b"") for _, result in formulas)
    found: dict[int, list[tuple[int, str]]] = {}
    for attributes, result in formulas:
        is_text = b't="str"' in attributes  # then an empty result may be a true one
        if (not result.strip() and not is_text) or (is_stale and result.strip() in (b"", b"0")):
            (address,) = re.findall(r'\br="(\w+)"', attributes.decode())
            line, column = coordinate_to_tuple(address)
            found.setdefault(line, []).append((column, address))
    return found


def _conditional_formats(xml: bytes, archive: zipfile.ZipFile) -> list[Callable[[Any], str | None]]:
    """For each rule that can put a censoring mark on a cell, what it shows there."""
    from openpyxl.worksheet.cell_range import MultiCellRange

    if b"conditionalFormatting" not in xml:
        return []
    styles = ElementTree.fromstring(archive.read("xl/styles.xml")).findall("{*}dxfs/{*}dxf")
    codes = [next((found.get("formatCode", "") for found in style.findall("{*}numFmt")), "") for style in styles]

    def shown(cells: Any, rule: ElementTree.Element, code: str) -> Callable[[Any], str | None]:
        compare, limit = COMPARISONS.get(OPERATORS.get(rule.get("operator", ""), "")), rule.findtext("formula", "")

        def text(cell: Any) -> str | None:
            if cell.coordinate not in cells:
                return None
            if rule.get("type") != "cellIs" or not compare or not re.fullmatch(r"-?[\d.]+", limit):
                return f"{cell.value}, perhaps shown as {code} by a conditional format"  # which is left to be reported
            return marked(cell.value, code) if compare(cell.value, float(limit)) else None

        return text

    blocks = (ElementTree.fromstring(re.sub(rb"(</?| )\w+:", rb"\1", block)) for block in _CONDITIONAL.findall(xml))
    return [
        shown(MultiCellRange(block.get("sqref")), rule, code)
        for block in blocks
        for rule in block.findall("cfRule[@dxfId]")
        if can_mark(code := codes[int(rule.attrib["dxfId"])])
    ]


def _text(cell: Any, conditional: list[Callable[[Any], str | None]]) -> str:
    if isinstance(cell.value, bool) or not isinstance(cell.value, int | float):
        return "" if cell.value is None else tidy(str(cell.value))
    shown = next(filter(None, (rule(cell) for rule in conditional)), None) or marked(cell.value, cell.number_format)
    return shown or Typed(repr(cell.value))
