import json
import re

import pytest

import tablegen

PARRISH = {
    **{f"cov_{n:02}": ((n + 1) ** 2 // 4, 0) for n in range(2, 17)},
    **{"cov_17": (81, 1), "cov_18": (90, 2), "cov_19": (100, 3), "cov_20": (110, 20)},
    **{"prd_20": (110, 44), "prd_30": (240, 112), "prd_40": (420, 200), "prd_50": (650, 315)},
}


@pytest.mark.parametrize("name", PARRISH)
def test_the_known_counts_in_parrishs_tables(run, shared, name):
    table = "covariances" if name.startswith("cov") else "product-moments"
    outcome = run(f"audit {table} --format json", shared / "reference" / "parrish-1992" / f"{name}.csv")
    report = json.loads(outcome.out)
    assert (report["checked"], len(report["wrong"])) == PARRISH[name]
    assert outcome.status == bool(report["wrong"])


# The means for n = 2 and 3 are 1 / sqrt(pi) and 3 / (2 sqrt(pi)); the second is misprinted here.
@pytest.mark.parametrize(
    "text",
    [
        "2,1,-0.5641895835\n3,3,0.8462843754\n",
        "Means\n\nN;I;Value\n2;1;−0,56418 95835\n3;3;0,84628 43754\n",
        "n i value\n2 1 -0.56418 95835\n3 3 .84628 43754\n",
        "2\t1\t-5.641895835E-01\r\n3\t3\t0.84628 43754\r\n",
        "value,i,n\n-0.5641895835,1,2\n0.8462843754,3,3\n",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_spellings(run, tmp_path, text, encoding):
    (tmp_path / "printed.txt").write_bytes(text.encode(encoding))
    report = json.loads(run("audit means --format json", tmp_path / "printed.txt").out)
    assert report["checked"] == 2
    assert [(cell["n"], cell["i"], cell["correct"]) for cell in report["wrong"]] == [(3, 3, "0.8462843753")]


def test_our_own_export_passes(run, tmp_path):
    run("show correlations --n 9-11 --decimals 40 -o", tmp_path / "ours.csv")
    assert run("audit correlations", tmp_path / "ours.csv")[:2] == (
        0,
        "Audit of correlations: 0 of 166 cells are not correctly rounded\n",
    )


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("2,1,-0.56\n2,3,0.1\n", "line 2: ranks must lie"),
        ("2,1,-0.56\n2,2,O.56\n", "line 2: expected n, i, value"),
        ("5,l,-l.16299\n5,2,-0.49502\n", "line 1: expected"),
        ("2,1,1,0.68\n", "check the row and TABLE"),
        ("2 1 1 0.68\n2 1 2 0.32\n", "check the row and TABLE"),
        ("99999999,1,-2.6\n99999999,2,-2.3\n", "10,000,000"),
        ("n,i,value\n", "no rows"),
    ],
)
def test_what_cannot_be_checked_is_not_passed(refused, tmp_path, text, cause):
    (tmp_path / "printed.csv").write_text(text)
    assert cause in refused(1, "audit means", tmp_path / "printed.csv")


@pytest.mark.parametrize(
    ("table", "file", "options", "counts"),
    [
        ("range", "qcc-d3.txt", {"column": "d3", "n": "1-50"}, (49, 49)),
        ("control-charts", "qcc-d3.txt", {"column": "d3", "n": "2-50"}, (49, 49)),
        ("range", "meta-xi.txt", {"column": "d2", "n": range(1, 51)}, (50, 1)),
        ("shapiro-wilk", "shapiro-wilk-1965.csv", {"from_largest": True}, (639, 520)),
        ("shapiro-wilk", "shapiro-wilk-1965.csv", {"from_largest": True, "n": "2-20"}, (100, 8)),
        ("means", "godwin-means.csv", {"from_largest": True}, (29, 1)),
        ("marginals", "godwin-means.csv", {"from_largest": True, "column": "sd"}, (29, 7)),
        ("covariances", "godwin-covariances.csv", {}, (124, 7)),
    ],
)
def test_the_known_counts_in_public_tables(shared, table, file, options, counts):
    result = tablegen.audit(table, shared / "reference" / "printed" / file, **options)
    assert (result.checked, len(result.wrong)) == counts


SHOWN = [
    "means --n 1-6",
    "means --n 7 --removals 2,0,2",
    "means --n 120 --ranks 1,60 --decimals 7",
    "marginals --n 3,4 --percentile 2.5,50 --decimals 5",
    "covariances --n 4-5 --half",
    "product-moments --n 6 --left 1",
    "correlations --n 5 --ranks 1,3,4",
    "coefficients --n 6 --right 2 --method all",
    "coefficients --n 4,5 --all-schemes --method ban,blue",
    "coefficients --n 8 --ranks 1-2,5,8",
    "coefficients --n 6 --right 2 --known mu",
    "coefficients --n 4,5 --left 1 --known sigma --method blue,ban",
    "variances --n 5 --method blue,ban-quantile",
    "variances --n 6 --removals 1,0,2",
    "efficiencies --n 5",
    "asymptotic --step 0.25",
    "asymptotic --below 0.1 --middle 0.4-0.5",
    "shapiro-wilk --n 3-6 --half",
    "range --n 1-4",
    "control-charts --n 1-3 --subgroups 2,5",
    "statistics --n 1,5",
    "statistics --n 6 --weights 1:-1/3,6:0.5 --statistic trimmed-20%",
]


@pytest.mark.parametrize("layout", ["list", "grid"])
@pytest.mark.parametrize("form", ["text", "csv"])
@pytest.mark.parametrize("shown", SHOWN)
def test_whatever_show_writes_passes_and_any_change_is_found(run, tmp_path, shown, form, layout):
    text = run(f"show {shown} --format {form} --layout {layout}").out
    figures = [*re.finditer(r"\d\.\d{5,}", text)]
    (file := tmp_path / "shown").write_text(text)
    result = tablegen.audit(shown.split()[0], file)
    assert (result.checked, result.wrong, result.notes) == (len(figures), (), ())
    last = figures[-1].end() - 1
    file.write_text(text[:last] + str((int(text[last]) + 5) % 10) + text[last + 1 :])
    assert tablegen.audit(shown.split()[0], file).errors == 1


# The means of the largest of 2, 3 and 4 are 0.56419, 0.84628 and 1.02938; that of the next of 4 is 0.29701.
@pytest.mark.parametrize(
    ("text", "options"),
    [
        ("Expected values\ni\\n      2       3       4\n1   .56419  .84628 1.02937\n2                   .29701\n", {}),
        (",2,3,4\n1,.56419,.84628,1.02937\n2,,,.29701\nSource: our own work\n", {}),
        ("n;1;2\n2;0,56419;\n3;0,84628;\n4;1,02937;0,29701\n", {}),
        (
            "| n | k | E | note |\n|---|---|---|---|\n| 2 | 1 | .56419 | |\n| 3 | 1 | .84628 | |\n"
            "| 4 | 1 | 1.02937 | x |\n| | 2 | .29701 | |\n".replace(" E ", " mean "),
            {},
        ),
        ("2 1 .56419\n3 1 .84628\n4 1 1.02937\n  2 .29701\n", {}),
        ("n = 2\n1 .56419\nn = 3\n1 .84628\nn = 4\n1 1.02937\n2 .29701\n", {}),
        ("m <- c(.56419, .84628,\n  1.02937, .29701)\n", {"n": "2-4"}),
        ("0.56419\n0.84628\n1.02937\n0.29701\n", {"n": "2-4"}),
    ],
)
def test_layouts(tmp_path, text, options):
    (file := tmp_path / "printed.txt").write_text(text)
    result = tablegen.audit("means", file, from_largest=True, **options)
    assert (result.checked, result.slips, result.errors) == (4, 1, 0)
    assert "seem to run from the largest" in str(tablegen.audit("means", file, **options))


def test_a_wide_table_of_constants(tmp_path):
    (file := tmp_path / "printed.csv").write_text(
        "Table 6. Factors\nSubgroup size,A2,d2,1/d2,D2,D4,F\n1,,0,,,,\n5,0.577,2.326,0.4299,4.918,2.141,1.5\n"
    )
    result = tablegen.audit("control-charts", file)
    assert (result.checked, result.errors, result.notes) == (6, 1, ("Columns not checked: F.",))
    assert tablegen.audit("range", file).checked == 2
    with pytest.raises(tablegen.UsageError, match="audit the table marginals"):
        tablegen.audit("means", file, column="sd")


def test_a_bare_list_must_match_its_sizes(refused, tmp_path):
    (file := tmp_path / "d2.txt").write_text("1.128 1.693 2.059\n")
    assert "3 values do not match" in refused(1, "audit range --column d2 --n 2-5", file)
    assert "give --column" in refused(1, "audit range --n 2-4", file)


def test_the_sigma_coefficients_with_mu_known_are_not_those_with_both_unknown(run, tmp_path):
    run("show coefficients --n 6 --right 2 --known mu --decimals 5 -o", file := tmp_path / "known.csv")
    assert tablegen.audit("coefficients", file, column="sigma").passed
    assert tablegen.audit(file).passed
    file.write_text(re.sub(r",[^,\n]*$", "", file.read_text(), flags=re.MULTILINE))  # without the offsets
    assert tablegen.audit("coefficients", file).errors == 4
