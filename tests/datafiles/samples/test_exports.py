"""Files in the layouts of laboratories, portals and other programs."""

import math
import re

import pandas as pd
import pytest

import tablegen

INF = math.inf
WELLS = [(-INF, 1), (-INF, 2), (2.5, 2.5), (6.1, 6.1)]
PORTAL = """CharacteristicName,ResultDetectionConditionText,ResultMeasureValue,ResultMeasure/MeasureUnitCode,\
DetectionQuantitationLimitMeasure/MeasureValue,DetectionQuantitationLimitMeasure/MeasureUnitCode,ActivityDepth
Zinc,,2.5,ug/l,1,ug/l,3
Zinc,Not Detected,,,1,ug/l,4
Zinc,Not Reported,,,,,4
Zinc,Present Below Quantification Limit,,,2,ug/l,9
Zinc,,6.1,µg/L,,,2
"""


@pytest.mark.parametrize(
    "text",
    [
        PORTAL,
        re.sub(r"(?<=[a-z]{2})/?(?=[A-Z])", "_", PORTAL).lower(),
        PORTAL.replace("Measure/", "Measure.").replace(",,,", ",NA,NA,"),
        "# USGS\nsite_no\tparm_cd\tremark_cd\tresult_va\n15s\t5s\t1s\t12s\n"
        "01\t01090\tE\t2.5\n01\t01090\t<\t1\n01\t01090\t<\t2\n01\t01090\t\t6.1\n",
        "site_no\tr01090\tp01090\n15s\t1s\t12s\n01\tE\t2.5\n01\t<\t1\n01\t\t\n01\t<\t2\n01\t\t6.1\n",
        "Zinc,D_Zinc\n2.5,1\n1,0\n2,0\n6.1,1\n1e31,\n",
        "ID,TIME,AMT,DV,MDV,BLQ,LLOQ\n1,0,100,.,1,0,1\n1,1,.,2.5,0,0,1\n1,2,.,.,1,1,1\n2,1,.,6.1,0,0,2\n2,2,.,0,0,1,2\n",
        "Cu,Cu.censored\n2.5,FALSE\n1,TRUE\n2,TRUE\n6.1,FALSE\n",
        "result,censored\n2.5,no\n<1,yes\n<2,yes\n6.1,no\n",
        "result,code\n2.5,A\n<1,B\n<2,B\n6.1,A\n",
        "result,Q,MDL\n2.5,,1\n0.5,U,1\n0,U,2\n6.1,,2\n",
        "result,Q,MDL\n2.5,,1\n,U,1\nNA,U,2\n6.1,,2\n",
        "result,Q,MDL\n-,,-\n2.5,,1\n1,U,1\n2,U,2\n6.1,,2\n",
        "Result,LOD\n2.5,1\n<LOD,1\n6.1,2\nND,2\n",
        "As,D_As,count\n2.5,1,1\n1,0,1\n2,0,1\n9,1,0\n6.1,1,1\n",
        "ID,TIME,WT,SEX,DV,MDV,BLQFL\n1,1,70,1,2.5,0,N\n1,2,70,1,1,0,Y\n2,1,61,0,2,0,Y\n2,2,61,0,6.1,0,N\n",
        "ID,AMT,DV,EVID,BLQ,LLOQ\n1,100,.,1,1,1\n1,.,2.5,0,0,1\n1,.,.,0,1,1\n2,.,6.1,0,0,2\n2,.,.,0,1,2\n",
        "remark_cd\tresult_va\trpt_lev_va\n\t2.5\t2\n<\t1\t2\n<\t\t2\n\t6.1\t2\n",
        "ResultDetectionConditionText,ResultMeasureValue,ResultStatusIdentifier,ActivityTypeCode\n,2.5,Final,Sample\n"
        "Not Detected,1,,\nNot Detected,2,,\n,6.1,Accepted,\n,900,Rejected,\n"
        ",0.1,,Quality Control Sample-Field Blank\n",
        "result,ND\n2.5,0\n1,1\n2,1\n6.1,0\n",
        "ConcLow,ConcHigh\n2.5,2.5\nNA,1\nNA,2\n6.1,6.1\n",
        "lower,upper,event\n2.5,2.5,Exact\n1,1,Left\n2,2,Left\n6.1,6.1,Exact\n",
        '"","y"\n"1"," 2.5"\n"2"," 1.0-"\n"3"," 2.0-"\n"4"," 6.1"\n',
        'value,note\n2.5,"redone,\n3, 4"\n<1,\n<2,\n6.1,\n',
    ],
)
def test_they_are_read_with_no_option(units, read, text):
    assert units(read(text)) == WELLS


def test_skip_empty_spares_flagged_rows(units, read):
    sample = read("result,Q,MDL\n2.5,,1\n,U,1\n,,1\n,U,2\n6.1,,2\n", skip_empty=True)
    assert units(sample) == WELLS
    assert "Rows: 5 read, 4 used; left out: 1 with no value (line 4)." in sample.notes


def test_a_fill_is_reported(read):
    assert "censored at the limit (line 3)" in read("result,Q,MDL\n2.5,,1\n0.5,U,1\n6.1,,2\n").notes[-1]


def test_intervals_in_one_cell(units, read):
    cells = ["1 - 2", "[3-4]", "-2.5 - -1.5", '"(5, 6]"', "7 to 8", "1e-3"]
    assert units(read("id,x\n" + "".join(f"a,{cell}\n" for cell in cells))) == [
        (-2.5, -1.5), (0.001, 0.001), (1, 2), (3, 4), (5, 6), (7, 8),
    ]  # fmt: skip


@pytest.mark.parametrize("cell", ['"1"5', '1"5"', "2031-01", "5-3"])
def test_malformed_cells_are_no_numbers(read, cell):
    with pytest.raises(tablegen.DataError, match="line 3"):
        read(f"id,value\na,2.5\nb,{cell}\nc,4.5\n")


def test_one_column_marks_both_sides(units, read):
    code = {"lo": "left", "hi": "right", "ok": "exact", "void": "skip"}
    assert units(read("x,says\n1,lo\n2,ok\n3,hi\n4,void\n", code=code)) == [(-INF, 1), (2, 2), (3, INF)]


def test_a_life_table(units, read):
    assert units(read("time,count,removed\n3,2,1\n5,0,1\n")) == [(3, 3), (3, 3), (3, INF), (5, INF)]


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("5\n5\n5\n5\n7.1\n9.3\n20\n", "The 4 smallest values are tied at 5"),
        ("x,MDL\n0.4,1\n2.5,1\n6.1,1\n", r"under their own limit .* \(line 2\)"),
    ],
)
def test_warnings(run, written, text, warning):
    outcome = run("estimate --method mle --interval normal", written(text))
    assert outcome.status == 0
    assert re.search(warning, outcome.err)


def test_under_limit_censors_unflagged_values(units, read):
    assert units(read("x,MDL\n0.4,1\n2.5,1\n2,2\n6.1,1\n", under_limit=True)) == WELLS


def test_the_report_is_short(run, written):
    header = ",".join(["time,removed", *(f"remark {k}" for k in range(50))])
    rows = (f"{1.01**k},{k % 2}" + ",x" * 50 for k in range(1000))
    outcome = run("estimate --method mle --interval normal --log", written("\n".join([header, *rows])))
    assert "not used: 50 others" in outcome.out
    assert len(outcome.out) < 1200


def test_a_data_frame_is_read_as_its_file_is(units, written):
    assert units(tablegen.read_sample(pd.read_csv(written(PORTAL)))) == WELLS
    assert units(tablegen.read_sample(pd.DataFrame({"x": [2.5, 1, 2, 6.1], "ND": [False, True, True, False]}))) == WELLS


@pytest.mark.parametrize("header", ["Zinc,Q,Lead,Q", "Zinc,Qualifier,Lead,Qualifier.1", "Zinc,Flag1,Lead,Flag2"])
def test_each_analyte_of_a_wide_file_has_the_flags_beside_it(units, read, header):
    text = f"{header}\n2.5,,0.1,U\n1,U,0.4,\n2,U,0.7,\n6.1,,0.9,\n"
    assert units(read(text, column="Zinc")) == WELLS
    assert read(text, column="Lead").observed == 3
    flags_first = "Q,Zinc,Q,Lead\n,2.5,U,0.1\nU,1,,0.4\nU,2,,0.7\n,6.1,,0.9\n"
    assert units(read(flags_first, column="Zinc")) == WELLS


@pytest.mark.parametrize(
    ("text", "options", "doubt"),
    [
        ("Zinc,Q,Lead\n2.5,,0.1\n1,U,0.4\n3.5,,0.7\n", {"column": "Lead"}, "may qualify 'Lead'"),
        ("Analyte,Result,D_Result\nLead,1,0\nLead,2.2,1\nZinc,450,1\n", {}, "differ in 'Analyte'"),
        ("As,D_As,Units\n1,0,ug/L\n2.2,1,mg/L\n3.1,1,ug/L\n", {}, "differ in 'Units'"),
        ("ID,TIME,DV,MDV,YTYPE\n1,1,5.65,0,1\n1,2,3.1,0,1\n1,3,120,0,2\n", {}, "differ in 'YTYPE'"),
        ("ID,TIME,DV,MDV,CENSORED\n1,1,5.65,0,0\n1,2,3.1,0,0\n1,4,0.5,0,1\n", {}, "CENSORED:1=MEANING"),
        ("Result (ug/L),LOD (mg/L)\n2.5,0.001\nND,0.001\n3.5,0.001\n", {}, "differ in their units"),
        ("lead\n2.5\n3.1\n-999\n<1\n", {}, "line 4: -999 looks like a code"),
    ],
)
def test_more_that_is_asked_about(read, text, options, doubt):
    with pytest.raises(tablegen.DataError, match=doubt):
        read(text, **options)
