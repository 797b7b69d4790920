import csv
import io
import json

import pandas as pd
import pytest

import tablegen

ZINC, LEAD = [2.5, "<1", 6.1, 3.8, 9.4], [70, 55, ">90", 61]
TEXT = "site,analyte,result,unit\n" + "".join(
    f"{'AB'[k % 2]},{name},{cell},ug/l\n"
    for name, cells in {"Zinc": ZINC, "Tin": ["<1", "<1"], "Lead": LEAD}.items()
    for k, cell in enumerate(cells)
)


def figures(fit):
    return fit.n, fit.mu, fit.sigma


@pytest.mark.parametrize("load", [str, pd.read_csv])
def test_each_group_has_the_fit_of_its_own_values(written, load):
    data = load(written(TEXT))
    zinc, tin, lead = tablegen.estimate(data, by="analyte", log=True)
    assert [zinc.group, tin.group, lead.group] == [{"analyte": name} for name in ("Zinc", "Tin", "Lead")]
    assert figures(zinc.fit) == figures(tablegen.estimate(ZINC, log=True))
    assert figures(lead.fit) == figures(tablegen.estimate(data, where={"analyte": "lead"}, log=True))
    assert figures(lead.fit) == figures(tablegen.estimate(LEAD, log=True))
    assert tin.fit is None
    assert tin.error


def test_a_row_for_each_group_in_every_form(run, written):
    path = written(TEXT)
    outcome = run("estimate --by analyte --format csv", path)
    rows = [*csv.DictReader(io.StringIO(outcome.out))]
    assert [(row["analyte"], row["n"], bool(row["error"])) for row in rows] == [
        ("Zinc", "5", False), ("Tin", "", True), ("Lead", "4", False),
    ]  # fmt: skip
    assert float(rows[2]["mu"]) == tablegen.estimate(LEAD).mu
    groups = json.loads(run("estimate --by analyte --format json", path).out)["groups"]
    assert [(group["group"], "error" in group) for group in groups][1] == ({"analyte": "Tin"}, True)
    assert "Tin: No fit." in run("estimate --by analyte", path).out
    assert "kwon" in run("estimate --by analyte --method all --interval normal", path).out


def test_a_panel_for_each_group(written):
    figure = tablegen.plot(tablegen.estimate(written(TEXT), by="analyte"))
    assert [axes.get_title().split("\n")[0] for axes in figure.axes if axes.get_title()] == ["Zinc", "Tin", "Lead"]


def test_filters_combine(read):
    assert read(TEXT, where=["analyte=Zinc", "site!=B"]).n == 3
    assert read(TEXT, where={"analyte": ["Zinc", "Tin"]}, pool="analyte").n == 7
    with pytest.raises(tablegen.DataError, match=r"no row has 'Iron'.*'Zinc'"):
        read(TEXT, where={"analyte": "Iron"})


def test_analytes_and_units_are_not_pooled_unasked(read, written):
    with pytest.raises(tablegen.DataError, match=r"line 7: .*--by analyte.*--where analyte=Zinc.*--pool analyte"):
        read(TEXT)
    with pytest.raises(tablegen.DataError, match="differ in 'analyte'"):
        tablegen.estimate(written(TEXT), by="site")
    with pytest.raises(tablegen.DataError, match=r"line 3: .*differ in 'u'"):
        read("x,u\n2.5,ug/l\n0.0061,mg/l\n3.8,ug/l\n")


def test_choosing_a_unit_does_not_drop_the_non_detects_that_have_none(read):
    text = "x,unit\n2.5,ug/l\n<1,\n0.0061,mg/l\n3.8,ug/l\n"
    with pytest.raises(tablegen.DataError, match=r"line 3: .*blank"):
        read(text, where="unit=ug/l")
    assert read(text, where=["unit=ug/l", "unit="]).n == 3
