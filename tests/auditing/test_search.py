"""The right values here are those of the usual printed tables: ASTM's factors, Dixon's and Harter's points."""

import pickle
from decimal import Decimal

import openpyxl
import pytest

import tablegen
from tablegen.publishing.rendering.style import EXTENSIONS

D2 = dict(enumerate(["1.128", "1.693", "2.059", "2.326", "2.534", "2.704", "2.847", "2.970", "3.078"], 2))
TYPO = D2 | {6: "2.543"}


def pairs(result):
    return [(f"{cell.printed:f}", f"{cell.correct:f}") for cell in result.wrong]


@pytest.fixture
def audited(tmp_path):
    def audit(text):
        (file := tmp_path / "source.txt").write_text(text, encoding="utf-8")
        return tablegen.audit(file)

    return audit


@pytest.mark.parametrize(
    ("row", "between"),
    [
        ("{x}", ", "),
        ("{n}: {x}", ", "),
        ("case {n}: return {x}f;", "\n"),
        ("<tr><td class='c1'>{n}</td><td>{x}</td></tr>", "\n"),
        ("${n}$ & ${x}$ \\\\", "\n"),
        ("INSERT INTO t1 VALUES ({n}, {x});", "\n"),
        ('"  {n}: {x},\\n"', ","),
        ("{x}D0", ", &\n"),
    ],
)
@pytest.mark.parametrize("order", [list, reversed])
def test_a_table_is_found_in_any_language(audited, row, between, order):
    body = between.join(row.format(n=n, x=x) for n, x in order(TYPO.items()))
    result = audited(f"version 3\n\n{body}\n\nalpha = 0.05\n")
    assert (result.checked, pairs(result), result.unchecked) == (9, [("2.543", "2.534")], ())
    assert result.found[0].command == "tablegen show range --n 2-10 --columns d2 --decimals 3"


@pytest.mark.parametrize(
    ("text", "wrong"),
    [
        ("[0, 0, 1.128, 1.693, 2.059, 2.326, 2.534, 2.704, 2.847, 2.97, 3.078]", []),  # placeholders, a dropped zero
        ("[1.128, 1.693, 2.059, 2.33, 2.534, 2.704, 2.847, 2.97, 3.078]", [("2.33", "2.326")]),
        ("B3 = [0, 0, 0, 0, 0, 0.118, 0.185, 0.239, 0.284, 0.321]", [("0", "0.030")]),
        ("{2: 1.128, 3: 1.693, 4: 2.526, 5: 2.326, 6: 2.534, 7: 2.704, 8: 2.847}", [("2.526", "2.059")]),
        ("{2: 0.7979, 3: 0.8862, 4: 0.9213, 5: 0.94, 6: 0.9515, 25: 0.9958}", [("0.9958", "0.9896")]),
        ("q = {{18.0, 27.0, 32.8, 37.1, 40.4}, {6.08, 8.33, 9.80, 10.9, 11.7}, {4.50, 5.91, 6.82, 7.50, 8.04}}", []),
        ("nemenyi = c(1.960, 2.343, 2.569, 2.728, 2.850, 2.948, 3.031)", [("2.343", "2.344")]),
        ("[-0.5642, -0.8463, -1.0294, -1.1603, -1.2672, -1.3522]", [("-1.1603", "-1.1630")]),
        ("[1.1283791670955126, 1.692568750643269, 2.0587507460079282, 2.3259289472810392]", []),  # float64
        ("5: 0, 6: 0, 7: 0, 8: 0, 9: 0.184, 10: 0.223, 11: 0.256, 12: 0.283", [("0", "0.076"), ("0", "0.136")]),
        (
            "3 1.023 - 2.575;4 0.729 - 2.282;5 0.577 - 2.114;6 0.483 - 2.004;7 0.419 0.076 1.924;8 0.373 0.136 1.864;"
            "9 0.337 0.184 1.816;10 0.308 0.223 1.777",
            [],
        ),
        ("A2 = [1.880, 1.023, 0.729, 0.577, 0.483, 0.419, 0.373]\nalpha = 0.05", []),
    ],
)
def test_no_false_pass_and_no_crying_wolf(audited, text, wrong):
    result = audited(text)
    assert (pairs(result), result.passed) == (wrong, not wrong)


def test_a_wrong_cell_with_no_sure_size_is_not_corrected(audited):
    result = audited(f"[{', '.join(D2.values())}, 3.258, 3.472, 3.035, 3.931]")  # then n = 12, 15, 20 and 25
    assert ([cell[2] for cell in result.unchecked], result.wrong, result.passed) == (["3.035"], (), False)


def test_a_row_of_few_digits_is_placed_by_the_rows_around_it(audited):
    rows = "A2|1.88|1.02|0.73|0.58|0.48|0.42|0.37\nD3|0|0|0|0|0|0.08|0.14\nD4|3.27|2.57|2.28|2.11|2.00|1.92|1.86"
    assert (audited(rows).checked, audited(rows).passed) == (21, True)


def test_other_mathematics_is_not_ours(audited):
    result = audited("helmert = [0.70710678, 0.57735027, 0.5, 0.4472136, 0.9, 0.37796447]\np = [1.0, 0.5, 0.25, 0.125]")
    assert (result.found, result.passed) == ((), False)


def test_truncation_is_said_once(audited):
    result = audited("0.7978 0.8862 0.9213 0.9399 0.9515 0.9593 0.9650 0.9693 0.9726 0.9753 0.9775")
    assert (result.slips, str(result).count("truncated"), "0.7978" in str(result)) == (6, 1, False)


def test_a_named_table_judges_by_neighbours_and_minds_case(tmp_path):
    (file := tmp_path / "t.csv").write_text("n,d4,D3\n6,2.472,0\n7,2.645,0\n8,2.791,0.136\n9,2.915,0.184\n")
    assert pairs(tablegen.audit("control-charts", file)) == [("0", "0.076")]


def test_every_sheet_of_a_workbook(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["Read me"])
    sheet = book.create_sheet("factors")
    for n, x in TYPO.items():
        sheet.append([n, float(x)])
    book.save(tmp_path / "chart.xlsx")
    result = pickle.loads(pickle.dumps(tablegen.audit([tmp_path])))
    assert (pairs(result), result.wrong[0].line, result.diff) == ([("2.543", "2.534")], 5, "")
    assert result.wrong[0].file.endswith("chart.xlsx[factors]")


def test_refusals(run, refused, tmp_path):
    (file := tmp_path / "d2.txt").write_text("1.128 1.693")
    assert run("audit", file).status == 1
    assert "No table was found" in run("audit", file).out
    assert "a table that is named" in refused(2, "audit --n 2-3", file)
    assert "takes no TABLE" in refused(2, "audit --diff range", file)
    assert "would replace" in refused(2, "audit -o", file, file)
    assert "Cannot read" in refused(1, "audit", tmp_path / "absent.c")


@pytest.mark.parametrize("form", EXTENSIONS)
@pytest.mark.parametrize(
    "shown", ["means --n 137", "variances --n 6", "statistics --n 4-6", "dixon --n 5-8 --percentile 95,97.5"]
)
def test_what_show_writes_is_read_back(run, tmp_path, shown, form):
    run(f"show {shown} --decimals 5 --format {form} -o", file := tmp_path / "shown")
    result = tablegen.audit(file)
    assert result.passed
    assert run(result.found[0].command.removeprefix("tablegen ")).status == 0
    if form != "xlsx":
        figure = {"means": "2.07880", "variances": "0.16667", "statistics": "2.32593", "dixon": "0.64236"}[
            shown.split()[0]
        ]
        text = file.read_text(encoding="utf-8")
        file.write_text(text.replace(figure, "7" + figure[1:], 1), encoding="utf-8")
        assert [abs(cell.correct) for cell in tablegen.audit(file).wrong] == [Decimal(figure)]


@pytest.mark.parametrize(
    ("shown", "count"),
    [
        ("means --n 137 --format csv", 137),  # float64
        ("coefficients --n 9 --right 2 --known mu --format python", 14),
        ("studentized-range --n 3,70 --df 2.5,33,inf --percentile 80", 6),
        ("covariances --n 5 --format latex --caption 0.5", 9),
        ("studentized-range --n 3,70 --df 2.5,33,inf --percentile 80 --format markdown", 6),
    ],
)
def test_unusual_exports_pass(run, tmp_path, shown, count):
    run(f"show {shown} -o", tmp_path / "shown")
    result = tablegen.audit(tmp_path / "shown")
    assert (result.passed, result.checked) == (True, count)


@pytest.mark.slow
def test_real_tables_need_no_option(shared):
    result = tablegen.audit([shared / "reference" / "printed", shared / "reference" / "parrish-1992"])
    counts = {found.file.rpartition("/")[2]: found.checked for found in result.found}
    known = {"cov_02.csv": 2, "cov_20.csv": 110, "prd_50.csv": 650, "qcc-d3.txt": 49, "shapiro-wilk-1965.csv": 639}
    assert (len(counts), result.unchecked) == (28, ())
    assert counts.items() >= known.items()
    assert sum(cell.file.endswith("prd_50.csv") for cell in result.wrong) == 315
    (approximate,) = (found for found in result.found if found.table == "shapiro-wilk")
    assert [f"{cell.printed}" for cell in approximate.unexplained if not cell.is_slip] == ["0.1677"]
