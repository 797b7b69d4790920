import math
import re
import zipfile

import openpyxl
import pytest
import xlwt

import tablegen


@pytest.fixture
def book():
    made = openpyxl.Workbook()
    for cell in "value", 12.5, 9.8, 14.1:
        made.active.append([cell])
    return made


@pytest.fixture
def saved(book, tmp_path):
    """The workbook's path, with replacements made in its XML."""

    def save(*changes):
        book.save(tmp_path / "plain.xlsx")
        with zipfile.ZipFile(tmp_path / "plain.xlsx") as plain, zipfile.ZipFile(tmp_path / "lab.xlsx", "w") as changed:
            for name in plain.namelist():
                text = plain.read(name).decode()
                for pattern, new in changes:
                    text = re.sub(pattern, new, text)
                changed.writestr(name, text)
        return tmp_path / "lab.xlsx"

    return save


@pytest.mark.parametrize("stored", ["<v></v>", "", "<v>0</v>"])
def test_a_formula_with_no_result_is_refused_by_cell(book, saved, stored):
    book.active["A5"] = "=A2+1"
    book.calculation.fullCalcOnLoad = True
    with pytest.raises(tablegen.DataError, match="line 5: cell A5 has a formula"):
        tablegen.read_sample(saved((r"</f><v ?(/>|></v>)", f"</f>{stored}")))


def test_a_calculated_formula_is_read(book, saved):
    book.active["A5"] = "=A2+1"
    book.calculation.fullCalcOnLoad = False
    assert 13.5 in tablegen.read_sample(saved((r"</f><v ?(/>|></v>)", "</f><v>13.5</v>"))).values


@pytest.mark.parametrize("number_format", ['0.0" U"', r"0.0\ \U", '[<10]"<"0.0;0.0', '[Red]"< "General', '"≤"0.00'])
def test_marks_in_number_formats(units, book, saved, number_format):
    book.active["A3"].number_format = number_format
    book.active["A4"].number_format = '[<10]"<"0.0;0.0'
    book.active["A2"].number_format = '0.0" ug/l"'
    assert units(tablegen.read_sample(saved())) == [(-math.inf, 9.8), (12.5, 12.5), (14.1, 14.1)]


def test_what_is_hidden_is_mentioned(book, saved):
    book.active.row_dimensions[3].hidden = True
    old = book.create_sheet("old")
    old.append([1.5])
    old.sheet_state = "veryHidden"
    notes = " ".join(tablegen.read_sample(saved()).notes)
    assert "hidden in the workbook are included (line 3)" in notes
    assert "Hidden sheets were not read: 'old'" in notes


def test_strict_open_xml_is_read(saved):
    path = saved(
        ("schemas.openxmlformats.org/spreadsheetml/2006/main", "purl.oclc.org/ooxml/spreadsheetml/main"),
        (
            "schemas.openxmlformats.org/officeDocument/2006/relationships",
            "purl.oclc.org/ooxml/officeDocument/relationships",
        ),
    )
    assert [*tablegen.read_sample(path).values] == [9.8, 12.5, 14.1]


def test_xls_shows_what_xlsx_does(units, tmp_path):
    book = xlwt.Workbook()
    sheet, old = book.add_sheet("now"), book.add_sheet("old")
    for row, (cell, style) in enumerate([("value", ""), (12.5, "0"), (9.81, '"<"0.0'), (14, ""), (">20.5", "")]):
        sheet.write(row, 0, cell, xlwt.easyxf(num_format_str=style or None))
    sheet.row(3).hidden = old.visibility = 1
    old.write(0, 0, 1.5)
    book.save(str(tmp_path / "lab.xls"))
    sample = tablegen.read_sample(tmp_path / "lab.xls")
    assert units(sample) == [(-math.inf, 9.81), (12.5, 12.5), (14, 14), (20.5, math.inf)]
    assert re.search(r"hidden .* \(line 4\).*not read: 'old'", " ".join(sample.notes))


def opendocument(folder, *rows):
    names = " ".join(f'xmlns:{name}="urn:{name}"' for name in ("office", "table", "text", "style"))
    with zipfile.ZipFile(folder / "lab.ods", "w") as file:
        file.writestr(
            "content.xml",
            f"""<office:document-content {names}>
            <style:style style:name="off"><style:table-properties table:display="false"/></style:style>
            <office:spreadsheet><table:table table:name="now">{"".join(rows)}</table:table>
            <table:table table:name="old" table:style-name="off">{row(1.5)}</table:table>
            </office:spreadsheet></office:document-content>""",
        )
    return folder / "lab.ods"


def row(value, shown=None, attributes=""):
    cell = f'<table:table-cell office:value-type="float" office:value="{value}"><text:p>{shown or value}</text:p>'
    return f"<table:table-row {attributes}>{cell}</table:table-cell></table:table-row>"


def test_ods_shows_what_xlsx_does(units, tmp_path):
    empty = '<table:table-row table:number-rows-repeated="1048000"><table:table-cell/></table:table-row>'
    twice = 'table:number-rows-repeated="2" table:visibility="collapse"'
    rows = row(1234.56, "1.234,6"), row(9.81, "&lt;<text:s/>9,8"), row(-14, None, twice), row(0.52, "0.5 U"), empty
    sample = tablegen.read_sample(opendocument(tmp_path, *rows))
    assert units(sample) == [(-math.inf, 0.52), (-math.inf, 9.81), (-14, -14), (-14, -14), (1234.56, 1234.56)]
    assert re.search(r"hidden .* \(lines 3-4\).*not read: 'old'", " ".join(sample.notes))
    formula = '<table:table-row><table:table-cell table:formula="of:=1+1"/></table:table-row>'
    with pytest.raises(tablegen.DataError, match="cell A3 has a formula"):
        tablegen.read_sample(opendocument(tmp_path, row(1), row(2), formula))
