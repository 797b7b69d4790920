"""The packaged readings. Each file below holds 2.5, 6.1, and values under 1 and under 2."""

import math

import pytest

import tablegen

WELLS = [(-math.inf, 1), (-math.inf, 2), (2.5, 2.5), (6.1, 6.1)]
PORTAL = (
    "ActivityTypeCode,ResultDetectionConditionText,ResultMeasureValue,MeasureQualifierCode,"
    "DetectionQuantitationLimitMeasure/MeasureValue\n"
    "Sample-Routine,,2.5,H;J,1\nSample,,1,DL,1\nSample,Below Reporting Limit,,MDL,2\nField Msr/Obs,,6.1,,\n"
)
EQUIS = (
    "#sys_sample_code,sample_type_code,result_type_code,result_value,detect_flag,reporting_detection_limit,"
    "validator_qualifiers,reportable_result\n#Text(40),,,,,,,\n"
    "a,N,TRG,2.5,Y,1,J,Yes\nb,N,TRG,,N,1,,Yes\nc,N,TRG,2,Y,2,U,Yes\nd,N,TRG,6.1,Y,1,,Yes\n"
)
USGS = "agency_cd\tmedium_cd\tp01090\n5s\t3s\t12s\nU\tWS\tE 2.5\nU\tWS\t< 1\nU\tWS\t<2\nU\tWS\tS6.1\n"
NONMEM = "#ID,TIME,AMT,DV,MDV,CENS\n1,1,0.0000E+00,2.5,0,0\n1,2,.,1,1,1\n2,1,0,2,0,1.0000E+00\n2,2,0.0,6.1,0,0\n"
HUBEAU = "resultat;code_remarque;limite_detection;limite_quantification\n2,5;1;1;2\n;2;1;2\n1,4;7;1;2\n6,1;1;1;2\n"
WATERBASE = (
    "resultObservedValue,resultQualityObservedValueBelowLOQ,procedureLOQValue,resultObservationStatus\n"
    "2.5,False,1,\n0,True,1,\n2,1,2,A\n6.1,0,2,\n"
)
EFSA = "resVal,resType,resLOD,resLOQ\n2.5,VAL,1,2\n,LOD,1,2\n,LOQ,1,2\n6.1,VAL,1,2\n"


@pytest.mark.parametrize("spell", [str, str.upper, str.lower])
@pytest.mark.parametrize(
    "text",
    [
        PORTAL + "Quality Control Sample-Lab Control Standard,,90,,\nSample-Positive Control,,80,,\nSample,,70,R,\n",
        EQUIS + "e,TB,TRG,,N,1,,Yes\nf,N,SUR,98,Y,1,,Yes\ng,N,TRG,9,Y,1,,No\nh,N,TRG,9,Y,1,R,Yes\n",
        USGS + "U\tOAQ\t< 1\nU\tWS\t\n",
        "remark_cd,result_va,dqi_cd\nS,2.5,R\n<,1,A\n<,2,S\n,6.1,R\n,90,Q\n",
        NONMEM + "1,0,100,0,1,0\n#3,1,0,880,0,0\n",
        HUBEAU + ";0;1;2\n",
        WATERBASE + "0,0,1,L\n",
        EFSA,
        "result,LOD,LOQ\n2.5,1,2\n<LOD,1,2\n< LOQ,1,2\n6.1,1,2\n",
    ],
)
def test_they_need_no_option(units, read, text, spell):
    assert units(read(spell(text))) == WELLS


def test_c_begins_a_comment_only_among_numbers(units, read):
    assert units(read(NONMEM + "C3,1,0,880,0,0\n")) == WELLS
    assert read("ID,TIME,DV,CENS\nA1,1,2.5,0\nC1,1,3.5,0\n").n == 2


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        (PORTAL + "Sample,,TNTC,,200\n", (200, math.inf)),
        (PORTAL + "Sample,,200,TNTC,\n", (200, math.inf)),
        ("resultat;code_remarque;limite_saturation\n1;1;90\n;3;90\n", (90, math.inf)),
        ("ID,TIME,Y,CENS,LIMIT\n1,1,2.5,0,0\n1,2,9,-1,20\n", (9, 20)),
        ("ID,TIME,DV,CENS,LIMIT\n1,1,2.5,0,.\n1,2,4,1,3\n", (3, 4)),
    ],
)
def test_other_censoring(units, read, text, unit):
    assert units(read(text))[-1] == unit


@pytest.mark.parametrize(
    ("text", "code"),
    [
        (PORTAL + "Sample,,3,XYZ,\n", "XYZ"),
        (PORTAL + "Sample-Odd,,3,,\n", "Sample-Odd"),
        (PORTAL + "Sample,,3,S,\n", "S"),
        (EQUIS + "e,QQ,TRG,3,Y,1,,Yes\n", "QQ"),
        (USGS + "U\tWS\tZ 3\n", "Z"),
        (USGS + "U\tWS\tM\n", "M"),
        (NONMEM + "3,1,0,3,7,0\n", "7"),
        (HUBEAU + "3;12;1;2\n", "12"),
        (WATERBASE + "3,,1,\n", "blank"),
        (EFSA + "3,BIN,1,2\n", "BIN"),
    ],
)
def test_a_code_that_is_not_in_the_list_is_a_doubt(read, text, code):
    with pytest.raises(tablegen.DataError, match=f"cannot tell what is meant by {code};"):
        read(text)


def test_a_limit_in_another_unit_is_not_used(units, read):
    text = "cas_rn,result_value,result_unit,detect_flag,reporting_detection_limit,detection_limit_unit\n"
    assert units(read(text + "a,0.001,mg/l,N,1,ug/l\na,0.004,mg/l,Y,1,ug/l\n"))[0] == (-math.inf, 0.001)


B = 0.0286232, 1.0396588


@pytest.mark.parametrize(
    ("name", "options", "survreg"),
    [
        *((f"{name}.csv", {}, B) for name in ("hubeau", "waterbase", "edd-controls", "edd-not-reportable")),
        *((name, {}, B) for name in ("estimated.rdb", "cens-mdv.csv", "nonmem-comments.csv")),
        ("monolix.csv", {}, (0.0523352, 0.9966211)),
        *((name, {}, (-0.1534615, 1.3133015)) for name in ("efsa.csv", "lod-and-loq.csv")),
        ("sodium.csv", {"where": "analyte=Pb"}, B),
        ("cobalt.csv", {"where": "analyte=Co"}, B),
        ("pool-drug.csv", {"where": "drug=parent"}, B),
        ("states.csv", {"where": "state=ND"}, B),
        ("fill-heap.csv", {"code": "0.35=left", "limit": 0.5}, B),
        ("mic.csv", {"dilution": 2}, (0.4727925, 1.2883849)),
    ],
)
def test_exports_give_the_fit_of_survreg_also_by_their_saved_reading(data, tmp_path, name, options, survreg):
    path = data / "samples" / "exports" / name
    tablegen.read(path, **options).save(tmp_path / "reading.toml")
    for given in options, {"reading": tmp_path / "reading.toml"}:
        fit = tablegen.estimate(path, log=True, **given)
        assert (fit.mu, fit.sigma) == pytest.approx(survreg, abs=1e-7)
