import io
import math
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.stats import CensoredData

import tablegen
from tablegen.datafiles.samples.from_python import as_sample
from tablegen.datafiles.sheets import sheet
from tablegen.datafiles.sheets.cells import read_simple_cells

INF = math.inf


BOTH_SIDES = [(-INF, 0.5), (-1.5, -1.5), (12.25, 12.25), (12.25, 12.25), (1200, INF)]


@pytest.mark.parametrize(
    "text",
    [
        "<0.5\n-1.5\n12.25\n12.25\n>1200\n",
        "12.25\r\n1200+\r\n\r\n≤0.5\r\n−1.5\r\n1.225e1",
        "12.25, <0.5, -1.5, 12.25, >1200",
        "12.25 < 0.5 -1.5 12.25 1200+\n",
        "Bearing test 7, March 2026\n\nLife in hours\n< 0,5\n-1,5\n12,25\n12,25\n> 1.200\n",
        "< 0,5\n-1,5\n12,25\n12,25\n≥ 1 200\n",
        'id,value\n1,<0.5\n2,-1.5\n3,12.25\n4,12.25\n5,">1,200"\n',
        "sep=;\nProbe;Wert\na;< 0,5\nb;-1,5\n;\nc;12,25\nd;12,25\ne;>1\u00a0200,0\n",
        "# exported by the lab\nVALUE\tCount\n<0.5\t1\n-1.5\t1\n12.25\t2\n99\t0\n>1'200\t1\n",
        "value  freq\n<0.5  1\n-1.5  1\n12.25  2\n>1200  1\n",
        "Units,5\n\nLower,Upper\n,0.5\n-1.5,-1.5\n12.25,12.25\n12.25,12.25\n1200,inf\n",
        "Lower bound (h);Upper bound (h);count\nNA;0,5;1\n-1,5;-1,5;1\n12,25;12,25;2\n1200;;1\n",
        "qualifier,result\n<,0.5\n,-1.5\n=,12.25\nJ,12.25\n>,1200\n",
        "conc,censoring\n0.5,left\n-1.5,none\n12.25,none\n12.25,none\n1200,Right\n",
        "site,ppb,MDL,Remarks\nA,ND,0.5,checked\nB,-1.5,0.5,\nC,12.25,1,\nD,12.25,1,\nE,>1200,1,\n",
        ",value\n0,ND (<0.5)\n1,-1.5\n2,12.25\n3,12.25\n4,>1200\n",
        "well,value,\n,(ppb),\nA,0.5 U,\nB,-1.5,\nwell,value,\nC,12.25,\nD,12.25,\nE,>=1200,\n",
        "Temperature,85\nVoltage,12\n\nUnit,Cycles\nA,<0.5\nB,-1.5\nC,12.25\nD,12.25\nE,>1200\n",
        "Life test, March\nSite,Arsenic\n,mg/L\nA,0.5 (U)\nB,-1.5\nC,12.25\nD,12.25\nE,>1200\n",
        "Well,2023\nA,<0.5\nB,-1.5\nC,12.25\nD,12.25\nE,>1.2e3\n",
        "Start,End,Frequency\n*,0.5,1\n-1.5,-1.5,1\n12.25,12.25,2\n1200,*,1\n",
        "Result,Flag,Remark\n0.5,,<\n-1.5,,\n12.25,,\n12.25,,\n1200,,>\n",
        "Result,Detection Limit,Q\n0,0.5,U\n-1.5,0.5,\n12.25,1,\n12.25,1,\n1200,1,>\n",
        'note,value\n"two\nlines",<0.5\nb,-1.5\nc,12.25\nd,12.25\ne,>1200\n',
    ],
)
def test_spellings_give_the_clean_files_result(units, read, text):
    assert units(read(text)) == sorted(BOTH_SIDES)


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250"])
def test_encodings(units, read, codec):
    text = "Stelle;Größe (µg/l)\r\nä;<0,5\r\nb;–1,5\r\nc;12,25\r\nd;12,25\r\ne;>1200\r\n"
    assert units(read(text, codec, column="GRÖSSE")) == sorted(BOTH_SIDES)


def test_values_that_equal_a_numeric_heading_are_kept(read):
    assert [*read("0\n0\n412\n0\n", header_line=1).values] == [0, 0, 412]


def test_layouts_of_other_programs(read):
    assert read("412,468,497,531").n == read(",0\n0,412\n1,468\n2,497\n3,531\n").observed == 4
    assert read("Number in State,State F or S,State End Time\n1,F,412\n2,F,468\n20,S,600\n").n == 23
    analytes = "Well,As,As Q,Pb,Pb Q\nA,1.2,,5.1,\nB,0.5,U,6.1,\n"
    assert [read(analytes, column=name).observed for name in ("As", "Pb")] == [1, 2]


def test_what_a_workbook_shows_but_does_not_store_as_a_value(units, tmp_path):
    book, path = openpyxl.Workbook(), tmp_path / "lab.xlsx"
    for value, number_format in (
        (0.5, '"<"0.0'),
        (-1.5, "+0.0;-0.0"),
        (12.25, "0.00E+00"),
        (12.25, "General"),
        (1200, r"0\+"),
    ):
        book.active.append([value])
        book.active.cell(book.active.max_row, 1).number_format = number_format
    book.save(path)
    assert units(tablegen.read_sample(path)) == sorted(BOTH_SIDES)
    book.active.append(["=400+68"])
    book.save(path)
    with pytest.raises(tablegen.DataError, match="line 6"):
        tablegen.read_sample(path)


def test_a_named_encoding(read):
    assert read("партия;срок\n1;5,5\n2;7,5\n", "cp1251", encoding="cp1251", column="срок").observed == 2


@pytest.mark.parametrize(
    ("text", "options", "side"),
    [
        ("time,failed\n3,1\n9,0\n5,1\n", {}, "right"),
        ("time,event\n3,TRUE\n9,FALSE\n5,TRUE\n", {}, "right"),
        ("time,state\n3,F\n9,S\n5,F\n", {}, "right"),
        ("time,outcome\n3,failed\n9,suspended\n5,failed\n", {}, "right"),
        ("time,status\n3,2\n9,1\n5,2\n", {"censored": 1, "side": "right"}, "right"),
        ("time,d\n3,1.0\n9,0.0\n5,1.0\n", {"censored": "0", "side": "right"}, "right"),
        ("3,1\n9,0\n5,1\n", {"delimiter": ",", "censored": "0", "side": "right"}, "right"),
        ("x,Censored\n3,no\n9,yes\n5,no\n", {"side": "left"}, "left"),
        ("x,left_censored\n3,0\n9,1\n5,0\n", {}, "left"),
        ("x,detected\n3,Y\n9,N\n5,Y\n", {}, "left"),
        ("x,lab\n3,\n9,*\n5,\n", {"roles": {"flag": "lab"}, "censored": "*", "side": "left"}, "left"),
        ("x\n3\nND\n5\n", {"limit": 9}, "left"),
    ],
)
def test_flags(units, read, text, options, side):
    assert units(read(text, **options)) == sorted([(3, 3), (5, 5), (9, INF) if side == "right" else (-INF, 9)])


@pytest.mark.parametrize(
    ("text", "line", "cure", "options", "n"),
    [
        ("value\n1,234\n2,345\n", 2, "--decimal", {"decimal": "point"}, 2),
        ('id,value\n1,"1,234"\n2,987\n', 2, "--decimal", {"decimal": "comma"}, 2),
        ("a;value\nx;1.234\ny;987\n", 2, "--decimal", {"decimal": "comma"}, 2),
        ("12,1\n15,3\n", 1, "--delimiter", {"decimal": "comma"}, 2),
        ("time,status\n3,1\n9,0\n5,1\n", 2, "--censored", {"censored": 0, "side": "right"}, 3),
        ("time,sex\n3,1\n9,0\n5,1\n", 1, "--role flag=none", {"roles": {"flag": None}, "column": "time"}, 3),
        ("time,censored\n3,0\n9,1\n5,0\n", 3, "--side", {"side": "right"}, 3),
        ("value\n3.5\nND\n", 3, "--limit", {"limit": 1}, 2),
        ("ND\n3.5\n4.5\n", 1, "--limit", {"limit": 1}, 3),
        ("weight,height\n3,40\n5,60\n", 1, "--column", {"column": "HEIGHT"}, 2),
        ("1.5 2.5 3.5\n4.5 5.5\n", 1, "--column all", {"column": "all"}, 5),
        ("id,value\n1,3.5\n2,\n3,4.5\n", 3, "--skip-empty", {"skip_empty": True}, 2),
        ("Result,Q\n1.2,\n0.5,U\n3.3,B\n", 4, "--code B=", {"code": {"B": "exact"}}, 3),
        ("Result,Q\n1.2,\n0.5,U\n3.3,B\n", 4, "B", {"censored": "U"}, 3),
        ("time,type\n412,F\n497,C\n531,F\n", 1, "--role flag", {"censored": "C", "side": "right"}, 3),
        ("Hours,Outcome\n412,Fail\n500,Pass\n", 1, "--role flag", {"censored": "pass", "side": "right"}, 2),
        ("Hours,Failed\n412,F\n468,F\n1000,\n", 4, "--censored", {"censored": "blank"}, 3),
        ("time,status\n412,U\n500,C\n", 2, "--censored", {"censored": "C", "side": "right"}, 2),
        ("Bank,Result\nleft,1.2\nright,3.4\n", 1, "--role flag=none", {"roles": {"flag": None}}, 2),
        ("Cycles,Frequency (Hz)\n1200,10\n1340,10\n", 1, "--column", {"column": "cycles"}, 2),
        ("Sample,Count\n1,120\n2,340\n", 1, "--column", {"column": "count"}, 2),
        ("From,To,Result\n0,0.5,12\n0.5,1,<5\n", 1, "--column", {"column": "result"}, 2),
        ("lower,upper,censored\n1,1,no\n2,2,yes\n", 3, "--side", {"side": "left"}, 2),
        ("value,n\n1.5,12\n2.5,30\n", 1, "--column", {"column": "value", "roles": {"count": "n"}}, 42),
        ("Result,MDL,RL\n3.5,1,2\nND,1,2\n", 3, "--role limit", {"roles": {"limit": "RL"}}, 2),
        ("412 468 497\n531 544\n", 1, "--delimiter", {"delimiter": "space", "column": "all"}, 5),
        ("0\n412.0\n468.0\n", 1, "--header-line", {"header_line": 1}, 2),
        ('value\n3.5\n""\n4.5\n', 3, "--skip-empty", {"skip_empty": True}, 2),
        ("value\n#N/A\n3.5\n4.5\n", 2, "--skip-empty", {"skip_empty": True}, 2),
        ("id,lower,upper\n1,1,2\n2,,\n", 3, "--skip-empty", {"skip_empty": True}, 1),
    ],
)
def test_what_is_ambiguous_names_the_line_and_the_option_that_settles_it(read, text, line, cure, options, n):
    with pytest.raises(tablegen.DataError, match=f"line {line}: .*{cure}"):
        read(text)
    assert read(text, **options).n == n


@pytest.mark.parametrize(
    ("text", "line"),
    [
        ("conc\n(ND)\n3.5\n4.5\n", 2),
        ("conc\nn/d\n3.5\n4.5\n", 2),
        ("~12.5\n3.5\n4.5\n", 1),
        ("hours\n#DIV/0!\n3.5\n4.5\n", 2),
        ("Unit,Hours\n# 1,412\nB,x\nC,500\n", 3),
        ("Sample,Arsenic\nMDL,0.5\nA,1.2\n", 2),
        ("Hours,\n412,\n1000,*\n", 1),
        ("unit\thours\nA\t1.200\nB\t987\n", 2),
        ("1.2x\n3.5\n4.5\n", 1),
        ("value\nbroken\n3.5\n4.5\n", 2),
        ("1.5\nbroken\n3.5\n", 2),
        ("site,conc\nA,broken\nB,3.5\nC,4.5\n", 2),
        ("Well,Arsenic\nMW-1,trace\nMW-2,13.1\nMW-3,14.2\n", 2),
        ("Test unit,Cycles run\nA,runout\nB,1310\nC,1420\n", 2),
        ("Arsenic\ntrace\n13.1\n14.2\n", 2),
        ("Sample,Result\nA,1.2\nB,2.2\nMean,1.7\nRSD,0.4\n", 4),
        ("Result,LOD\n3.5,1\n<LOQ,1\n", 3),
        ("value\n1.5\n2,5\n", 3),
        ("value\n1.5\n1e999\n", 3),
        ("value\n1.5\n1_000\n", 3),
        ("value\n1.5\n10²\n", 3),
        ("value\n1.5\n<5+\n", 3),
        ("value,flag\n1.5,\n<5,>\n", 3),
        ("id,value\n1,1.5\n2,1,234.5\n", 3),
        ('id,value\n1,1.5\n"2,2.5\n3,3.5\n', 3),
        ("id,value\na,1.5\nb,2.5\nTotal,4\n", 4),
        ("value,count\n1.5,2.5\n", 2),
        ("value,count\n1.5,1\n2.5,-1\n", 3),
        ("lower,upper\n1,2\n5,4\n", 3),
        ("rank,value\n1,1.5\n1,2.5\n", 3),
        ("rank,value\n1,3.5\n4,2.5\n", 3),
    ],
)
def test_no_row_is_dropped_or_misread_silently(read, text, line):
    with pytest.raises(tablegen.DataError, match=f"line {line}:"):
        read(text)


def test_rank_and_removal_columns_give_the_scheme(units, read):
    ranked = read("Hours;Rank\n7,125;5\n1,250;2\n4,500;3\n")
    assert ranked.with_scheme(6).describe() == "Type II, ranks 2-3,5 of 6"
    assert [*ranked.values] == [1.25, 4.5, 7.125]
    assert units(read("rank hours\n2 128.5\n3 131.5\n")) == [(128.5, 128.5), (131.5, 131.5)]
    with pytest.raises(tablegen.UsageError, match="--n"):
        ranked.with_scheme()
    assert read("time,removed\n9,2\n4,1\n6,0\n").describe() == "progressive Type II, removals 1,0,2 from 6"


@pytest.mark.parametrize(
    ("data", "described"),
    [
        ([3, 1, 2, 2], "a complete sample of 4"),
        (["<1", 1, 2, 4, "4+", "4+"], "Type II, ranks 2-4 of 6"),
        ([1, ">1", 2, 4, ">4"], "progressive Type II, removals 1,0,1 from 5"),
        ([1, ">1", 2, 2, 4], "Type I, 5 units: 4 exact, 1 right-censored at 1 limit"),
        (
            [1, 2, 4, ">5", "<0", "<0.5"],
            "Type I, 6 units: 3 exact, 2 left-censored at 2 limits, 1 right-censored at 1 limit",
        ),
        (CensoredData([1, 2, 4], interval=[[2, 4]]), "Type II, ranks 1-2,4 of 4"),
    ],
)
def test_the_scheme_that_is_understood(data, described):
    assert as_sample(data).describe() == described


def test_workbooks(units, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    data = book.create_sheet("Wells")
    for row in (
        ["Arsenic, 2026"],
        [],
        ["Well", "Result"],
        ["a", "<0,5"],
        ["b", -1.5],
        ["c", 12.25],
        ["d", "12,25"],
        ["e", ">1200"],
    ):
        data.append(row)
    book.save(path := tmp_path / "wells.xlsx")
    assert units(tablegen.read_sample(path)) == sorted(BOTH_SIDES)
    book.create_sheet("More").append([1.234, 2.345])
    book.save(path)
    with pytest.raises(tablegen.DataError, match="--sheet"):
        tablegen.read_sample(path)
    assert [*tablegen.read_sample(path, sheet="more").values] == [1.234, 2.345]
    path.write_bytes(path.read_bytes()[:500])
    with pytest.raises(tablegen.FileError, match="workbook"):
        tablegen.read_sample(path)


def test_standard_input(units, monkeypatch):
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("1.5\n≤2\n".encode("utf-16"))))
    assert units(tablegen.read_sample("-")) == [(-INF, 2), (1.5, 1.5)]


def test_files_that_cannot_be_used(tmp_path):
    with open(tmp_path / "huge.csv", "wb") as file:
        file.truncate(sheet.MAX_BYTES + 1)
    (tmp_path / "picture.csv").write_bytes(b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR" * 9)
    for name, cause in (
        ("huge.csv", "200 MB"),
        ("picture.csv", "not a text"),
        ("absent.csv", "No such file"),
        ("", "directory"),
    ):
        with pytest.raises(tablegen.FileError, match=cause):
            tablegen.read_sample(tmp_path / name)


def test_python_containers(units):
    expected = units(as_sample([1.5, 2.5, 4]))
    for data in np.array([4, 1.5, 2.5], dtype="f4"), pd.Series([4, 2.5, 1.5], index=[9, 8, 7]), iter(["4", "2,5", 1.5]):
        assert units(as_sample(data)) == expected
    assert units(as_sample(pd.Series(["<0.5", "-1.5", "12.25", "12.25", ">1200"]))) == sorted(BOTH_SIDES)
    assert units(as_sample(CensoredData([-1.5, 12.25, 12.25], left=[0.5], right=[1200]))) == sorted(BOTH_SIDES)


@pytest.mark.parametrize(
    "data",
    [
        [1, math.nan],
        [1, INF],
        [1, None],
        [1, "1,234"],
        [[1, 2], [3, 4]],
        np.ones((2, 2)),
        np.array([1, 2], dtype="m8[ns]"),
        5,
        {1: 2},
        np.ma.masked_less([1, 2, 3], 2),
        pd.Series([1, None], dtype="Float64"),
    ],
)
def test_python_data_that_cannot_be_used(data):
    with pytest.raises(tablegen.DataError):
        as_sample(data)


@pytest.mark.parametrize("cell", ["<", "5<", "<<5", "1-", "1.2.3", "e5", "--1", "1e999", "<1e999", "+", "1e"])
def test_bulk_reading_passes_over_what_is_not_plainly_a_number(cell):
    lower, upper = read_simple_cells(["1.5", cell, "<2", ""], ".")
    np.testing.assert_equal([lower, upper], [[1.5, math.nan, -INF, math.nan], [1.5, math.nan, 2, math.nan]])
