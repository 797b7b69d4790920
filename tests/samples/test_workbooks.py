import math
import re
import zipfile

import openpyxl
import pytest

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


def test_opendocument_is_named(tmp_path):
    with zipfile.ZipFile(tmp_path / "lab.ods", "w") as file:
        file.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        file.writestr("content.xml", "<document-content/>")
    with pytest.raises(tablegen.FileError, match="OpenDocument"):
        tablegen.read_sample(tmp_path / "lab.ods")
