"""Each source format runs or compiles, and a workbook opens."""

import math
import re
import runpy
import subprocess

import openpyxl
import pandas
import pytest

import tablegen
from tablegen.publishing.catalogue import CATALOGUE
from tablegen.publishing.rendering.style import EXTENSIONS, SOURCES

USER_TEXT = "=1+1 \"a\" \\ 'b' é 😀 */ & ! # %s\nimport os"
SHOWN = " ".join(USER_TEXT.split("\n"))
MEAN = 1.5 / math.sqrt(math.pi)  # of the largest of three
MEANS = "means --n 2-30 --label m"


def write(run, path, table, *more):
    assert run(f"show {table} -o", path, "--caption", USER_TEXT, *more).status == 0
    return path


def output(*command, folder):
    done = subprocess.run(command, cwd=folder, capture_output=True, encoding="utf-8")
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout.split()


def test_python(run, tmp_path):
    grid = runpy.run_path(write(run, tmp_path / "a.py", "means --n 2-30 --layout grid"))
    assert (grid["mean"][3][3], math.isnan(grid["mean"][3][4]), grid["TITLE"]) == (pytest.approx(MEAN), True, SHOWN)
    rows = runpy.run_path(write(run, tmp_path / "b.py", "statistics --n 3", "--heading", f"mean={USER_TEXT}"))
    assert (rows["COLUMNS"][2], rows["ROWS"][0][:3]) == (USER_TEXT, (3, "maximum", pytest.approx(MEAN)))
    charts = runpy.run_path(write(run, tmp_path / "c.py", "control-charts --n 2-5 --decimals 3 --layout grid"))
    assert (charts["d2"][5], charts["D2"][5]) == (2.326, 4.918)


def test_r(run, tmp_path, rscript):
    files = [
        write(run, tmp_path / "a.R", f"{MEANS} --layout grid"),
        write(run, tmp_path / "b.R", "statistics --n 3 --label s", "--heading", f"mean={USER_TEXT}"),
        write(run, tmp_path / "c.R", "coefficients --n 15 --all-schemes --decimals 4 --label c --layout grid"),
        write(run, tmp_path / "d.R", "range --n 1-5 --decimals 3 --label r --layout grid"),
    ]
    code = "".join(f'source("{file}", encoding = "UTF-8")\n' for file in files)
    code += "cat(tablegen_m[3, 3], is.na(tablegen_m[3, 4]), tablegen_s[1, 3], tablegen_c_blue_mu[1, 11, 5], "
    code += "tablegen_r_d2[5], utf8ToInt(names(tablegen_s)[3]))"
    expected = ["0.8462844", "TRUE", "0.8462844", "1.5097", "2.326", *(str(ord(c)) for c in USER_TEXT)]
    assert rscript("base", code).split() == expected


def test_c_arrays(run, program, tmp_path):
    write(run, tmp_path / "a.h", f"{MEANS} --layout grid")
    write(run, tmp_path / "b.h", "control-charts --n 1-5 --label c --layout grid")
    write(run, tmp_path / "c.h", "control-charts --n 1-5 --label rows")
    (tmp_path / "main.c").write_text(
        '#include <stdio.h>\n#include "a.h"\n#include "b.h"\n#include "c.h"\nint main(void) {'
        'printf("%.7f %.3f %.3f %.3f", tablegen_m[3][3], tablegen_c_d2[5], tablegen_c_D2[5], tablegen_rows[4].D2); }\n'
    )
    output(program("gcc"), "-std=c99", "-Wall", "-pedantic", "-Werror", "main.c", folder=tmp_path)
    assert output("./a.out", folder=tmp_path) == ["0.8462844", "2.326", "4.918", "4.918"]


def test_fortran(run, program, tmp_path):
    write(run, tmp_path / "a.f90", f"{MEANS} --layout grid")
    write(run, tmp_path / "b.f90", "statistics --n 3 --decimals 150 --label s --heading mean=expected")
    write(run, tmp_path / "c.f90", "control-charts --n 1-5 --label c --layout grid")
    write(run, tmp_path / "d.f90", "variances --n 5 --decimals 0 --label v --layout grid")
    (tmp_path / "main.f90").write_text(
        "use tablegen_m\nuse tablegen_s\nuse tablegen_c\nuse tablegen_v\n"
        'print "(5f10.6, a8, l2)", mean(3, 3), expected(1), d2(5), capital_d2(5), blue_var_mu(0, 3), &\n'
        " statistic(1), mean(3, 4) /= mean(3, 4)\nend\n"
    )
    output(program("gfortran"), "-std=f2008", "a.f90", "b.f90", "c.f90", "d.f90", "main.f90", folder=tmp_path)
    figures = "".join(output("./a.out", folder=tmp_path))
    assert figures == "0.8462840.8462842.3259294.9181751.000000maximumT"


def test_a_workbook_loses_no_digit_and_holds_no_formula(run, tmp_path):
    long = openpyxl.load_workbook(write(run, tmp_path / "a.xlsx", "means --n 2", "--heading", "mean==1+1"))
    assert [*long["means"].values] == [
        ("n", "i", "=1+1"),
        (2, 1, "-0.56418958354775628694807945156077258584405062932900"),
        (2, 2, "0.56418958354775628694807945156077258584405062932900"),
    ]
    assert (long["means"]["C1"].data_type, long["notes"]["A1"].data_type, long["notes"]["A1"].value) == (
        "s",
        "s",
        SHOWN,
    )
    short = write(run, tmp_path / "b.xlsx", "means --n 2-4 --decimals 5 --layout grid")
    cell = openpyxl.load_workbook(short).active["C4"]
    assert (cell.value, cell.number_format) == (0.84628, "0.00000")
    assert "0 of 9 cells" in run("audit means", short).out


@pytest.mark.parametrize("form", ["text", "csv", "json", "markdown", "c", "latex", "html"])
def test_templates_of_the_first_release_keep_working(run, root, form):
    command = f"show coefficients --n 4-5 --all-schemes --method blue,ban --format {form}"
    theirs = run(command, "--templates", root / "tests" / "fixtures" / "templates-0.1.0")
    assert (theirs.status, "Var" in theirs.out) == (0, False)
    ours = re.sub(r".*tablegen show .*\n|, of C99,", "", run(command).out)  # comments have been added
    assert "0.2" in theirs.out if form in ("latex", "html") else theirs.out == ours


def test_a_volume_from_the_templates_of_the_first_release(run, root, tmp_path):
    templates = root / "tests" / "fixtures" / "templates-0.1.0"
    assert run("render --n 2-5 --jobs 1 -o", tmp_path, "--templates", templates).status == 0
    assert "j = 2" not in (tmp_path / "tables.tex").read_text()


@pytest.fixture(scope="module")
def every_kind(root, tmp_path_factory):
    """Of result, with text and sizes that are awkward in some language."""
    tables, folder = tablegen.load(), tmp_path_factory.mktemp("audits")
    (folder / "right.csv").write_text("n,i,mean\n2,2,0.564\n")
    sites = ["Zürich", 'a "b" \\', "東京" * 70, "x" + '"' * 120, "no fit"]
    frame = pandas.DataFrame({"site": sites * 3, "x": [*range(1, 5), 5, *range(7, 11), 5, *range(20, 24), 5]})
    huge = tablegen.Sample.from_bounds([1e-30, 2e-30, 3e-30], [1e-30, 2e-30, math.inf], [10**12, 10**12, 5])
    results = [
        tables.coefficients(4, right=1),
        tables.marginals(3, percentiles=[2.5, "100/3"]),
        tablegen.estimate([1, 2, 4], log=True, sides="upper", percentile=2.5, exceed=3),
        tablegen.estimate([1, 2, 4], method="all"),
        tablegen.estimate(huge),
        tablegen.estimate(frame, column="x", by="site"),
        tablegen.simulate(4, right=1, samples=100, jobs=1),
        tablegen.audit("means", folder / "right.csv"),
        tablegen.audit("means", root / "examples" / "printed-means.csv"),
    ]
    each = [tablegen.table(result) for result in results]
    for name, table in CATALOGUE.items():
        options = {"n": "3-4", "samples": 1000, "decimals": 3} if name != "asymptotic" else {}
        each.append(tablegen.table(name, **{key: options[key] for key in options.keys() & table.options.keys()}))
    clashing = {"d2": "tablegen_same", "d3": "iso_fortran_env", "c4": "A2", "A2": "NAN", "A3": "wp", "B3": "Zürich"}
    return [*each, tablegen.table("control-charts", n="2-3", heading=clashing, label="same")]


@pytest.mark.parametrize("layout", ["list", "grid"])
@pytest.mark.parametrize("form", SOURCES)
@pytest.mark.slow
def test_every_kind_of_result_compiles(every_kind, form, layout, program, rscript, tmp_path):
    files = [tmp_path / f"table{k}.{EXTENSIONS[form]}" for k in range(len(every_kind))]
    for table, file in zip(every_kind, files, strict=True):
        table.save(file, layout=layout)
    if form == "c":
        output(program("gcc"), "-std=c99", "-Wall", "-pedantic", "-Werror", "-fsyntax-only", *files, folder=tmp_path)
    elif form == "fortran":
        output(program("gfortran"), "-std=f2008", "-Wall", "-Werror", "-c", *files, folder=tmp_path)
    elif form == "r":
        rscript("base", "options(warn = 2)\n" + "".join(f'source("{file}", encoding = "UTF-8")\n' for file in files))
    else:
        assert all(runpy.run_path(file)["TITLE"] for file in files)
