import pytest

import tablegen


def two(first, second, heading="analyte"):
    return f"{heading},result\n{first},2.5\n{second},140\n{first},6.1\n{second},150\n{first},3.8\n"


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        *(("analyte", *pair.split()) for pair in ("Pb Na", "PB NA", "Co CO", "No NO", "Hf HF")),
        *(("unit", *pair.split()) for pair in ("mPa MPa", "mW MW", "mM mm", "mBq/l MBq/l")),
    ],
)
def test_labels_that_differ_are_not_pooled(read, written, heading, first, second):
    text = two(first, second, heading)
    with pytest.raises(tablegen.DataError, match=f"differ in '{heading}'"):
        read(text)
    assert [read(text, where={heading: label}).n for label in (first, second)] == [3, 2]
    assert read(text, where=f"{heading}!={first}").n == 2
    assert len(tablegen.estimate(written(text), by=heading)) == 2


@pytest.mark.parametrize(
    ("heading", "first", "second"),
    [
        *(("analyte", *pair.split()) for pair in ("Lead LEAD", "Pb PB", "Pb pb", "Tin TIN", "pH PH")),
        *(("unit", *pair.split()) for pair in ("µg/L ug/l", "mg/L MG/L", "ml mL", "mg/L NA")),
    ],
)
def test_spellings_of_one_label_are(read, heading, first, second):
    assert read(two(first, second, heading)).n == 5


def test_where_ignores_case_only_if_nothing_matches(read):
    assert read(two("Co", "Zn"), where="analyte=CO").n == 3
    assert read(two("Lead", "LEAD"), where="analyte=Lead").n == 5


@pytest.mark.parametrize("other", ["SD", "NC", "ND"])
def test_nd_is_no_flag_where_it_chooses_rows(read, written, other):
    text = two("ND", other, "state")
    assert all(fit.observed == fit.n for _, fit, _ in tablegen.estimate(written(text), by="state"))
    assert read(text, where="state=ND").lower.size == 0


def test_flags_that_choose_rows_stay_flags(read):
    assert read("x,Q\n2.5,\n1,U\n9,R\n3.5,\n", where="Q!=R").observed == 2
