import io
import math
import sys

import numpy as np
import openpyxl
import pandas as pd
import pytest
from scipy.stats import CensoredData

import tablegen
from tablegen.samples import sheet
from tablegen.samples.arrays import as_sample

INF = math.inf


def units(sample):
    """Each unit's bounds."""
    exact = [(value, value) for value in sample.ordered()]
    bounds = zip(sample.lower, sample.upper, sample.sizes, strict=True)
    return sorted(exact + [(low, high) for low, high, size in bounds for _ in range(int(size))])


@pytest.fixture
def read(tmp_path):
    def call(text, codec="utf-8", **options):
        (tmp_path / "data.csv").write_bytes(text.encode(codec))
        return tablegen.read_sample(tmp_path / "data.csv", **options)

    return call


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
        'note,value\n"two\nlines",<0.5\nb,-1.5\nc,12.25\nd,12.25\ne,>1200\n',
    ],
)
def test_spellings_give_the_clean_files_result(read, text):
    assert units(read(text)) == sorted(BOTH_SIDES)


@pytest.mark.parametrize("codec", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252", "cp1250"])
def test_encodings(read, codec):
    text = "Stelle;Größe (µg/l)\r\nä;<0,5\r\nb;–1,5\r\nc;12,25\r\nd;12,25\r\ne;>1200\r\n"
    assert units(read(text, codec, column="GRÖSSE")) == sorted(BOTH_SIDES)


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
        ("x,lab\n3,\n9,*\n5,\n", {"flag_column": "lab", "censored": "*", "side": "left"}, "left"),
        ("x\n3\nND\n5\n", {"limit": 9}, "left"),
    ],
)
def test_flags(read, text, options, side):
    assert units(read(text, **options)) == sorted([(3, 3), (5, 5), (9, INF) if side == "right" else (-INF, 9)])


@pytest.mark.parametrize(
    ("text", "line", "cure", "options", "n"),
    [
        ("value\n1,234\n2,345\n", 2, "--decimal", {"decimal": "point"}, 2),
        ('id,value\n1,"1,234"\n2,987\n', 2, "--decimal", {"decimal": "comma"}, 2),
        ("a;value\nx;1.234\ny;987\n", 2, "--decimal", {"decimal": "comma"}, 2),
        ("12,1\n15,3\n", 1, "--delimiter", {"decimal": "comma"}, 2),
        ("time,status\n3,1\n9,0\n5,1\n", 2, "--censored", {"censored": 0, "side": "right"}, 3),
        ("time,sex\n3,1\n9,0\n5,1\n", 2, "--flag-column none", {"flag_column": "none", "column": "time"}, 3),
        ("time,censored\n3,0\n9,1\n5,0\n", 3, "--side", {"side": "right"}, 3),
        ("value\n3.5\nND\n", 3, "--limit", {"limit": 1}, 2),
        ("ND\n3.5\n4.5\n", 1, "--limit", {"limit": 1}, 3),
        ("weight,height\n3,40\n5,60\n", 1, "--column", {"column": "HEIGHT"}, 2),
        ("1.5 2.5 3.5\n4.5 5.5\n", 1, "--column all", {"column": "all"}, 5),
        ("id,value\n1,3.5\n2,\n3,4.5\n", 3, "--skip-empty", {"skip_empty": True}, 2),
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
        ("1.2x\n3.5\n4.5\n", 1),
        ("value\nbroken\n3.5\n4.5\n", 2),
        ("1.5\nbroken\n3.5\n", 2),
        ("site,conc\nA,broken\nB,3.5\nC,4.5\n", 2),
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


def test_rank_and_removal_columns_give_the_scheme(read):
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


def test_workbooks(tmp_path):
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


def test_standard_input(monkeypatch):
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


def test_python_containers():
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
        5,
        {1: 2},
        np.ma.masked_less([1, 2, 3], 2),
        pd.Series([1, None], dtype="Float64"),
    ],
)
def test_python_data_that_cannot_be_used(data):
    with pytest.raises(tablegen.DataError):
        as_sample(data)
