"""Options that do nothing get a warning, and bad ones are refused before the work."""

import os
import subprocess
import sys

import openpyxl
import pytest


@pytest.fixture(autouse=True)
def files(tmp_path, monkeypatch, root):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "d.csv").write_text("1.5\n2.5\n4\n4.5\n6\n<1\n")
    (tmp_path / "store").symlink_to(root / "tables")
    book = openpyxl.Workbook()
    for value in 1.5, 2.5, 4:
        book.active.append([value])
    book.save("d.xlsx")
    (tmp_path / "broken").mkdir()
    (tmp_path / "broken" / "table.txt.j2").write_text("{% for %}")


@pytest.mark.parametrize(
    ("command", "option"),
    [
        ("estimate d.xlsx --interval normal --delimiter ;", "--delimiter"),
        ("estimate d.xlsx --interval normal --encoding cp1251", "--encoding"),
        ("estimate d.csv --interval profile --seed 3", "--seed"),
        ("estimate d.csv --tables store", "--tables"),
        ("estimate d.csv --format json --caption x", "--caption"),
        ("estimate --summary 5,1,2 --column x", "--column"),
        ("show means --n 3 --n 4", "--n"),
        ("show means --n 3 --half --full", "--half/--full"),
        ("show range --n 3 --half", "--half"),
        ("show means --n 3 --label x", "--label"),
        ("show means --n 3 --heading i=a --heading i=b", "--heading i=a"),
        ("show means --n 3 --templates store", "--templates"),
        ("show kwon --tables store", "--tables"),
        ("simulate --n 3 --samples 10 --jobs 1 --wait 5", "--wait"),
    ],
)
def test_an_idle_option_gets_a_warning(run, command, option):
    outcome = run(command)
    assert (outcome.status, outcome.err.count("\n")) == (0, 1)
    assert f"{option} has no effect" in outcome.err


@pytest.mark.parametrize(
    "command",
    [
        "estimate d.xlsx --right 1 --seed 3",
        "show means --n 3 --half",
        "show variances --n 3 --method blue --method ban --half",
    ],
)
def test_a_working_option_gets_none(run, command):
    assert run(command).err == ""


@pytest.mark.parametrize(
    ("status", "command", "cause"),
    [
        (2, "simulate --n 500 --samples 2000000000 --heading nope=x", "no column"),
        (2, "simulate kwon --samples 2000000000 --heading nope=x", "no column"),
        (1, "simulate --n 500 --samples 2000000000 --templates broken", "line 1"),
        (2, "simulate --n 2-200 --all-schemes", "100,000 schemes"),
        (2, "show coefficients --n 200 --all-schemes --heading nope=x", "no column"),
        (1, "show coefficients --n 200 --all-schemes -o absent/x.csv", "Cannot write"),
        (2, "estimate absent.csv --heading nope=x", "no column"),
        (2, "estimate absent.csv --level 95", "level"),
        (1, "estimate absent.csv --plot absent/x.png", "Cannot write"),
        (2, "audit means absent.csv --heading nope=x", "no column"),
    ],
)
def test_a_bad_option_is_refused_first(refused, status, command, cause):
    assert cause in refused(status, command)


def test_the_plot_ignores_the_users_matplotlib_settings(tmp_path):
    (tmp_path / "matplotlibrc").write_text("text.usetex: True\n")
    settings = {"MPLBACKEND": "inline-of-a-notebook", "PATH": ""}
    command = [sys.executable, "-m", "tablegen", "estimate", "d.csv", "--plot", "plot.png"]
    done = subprocess.run(command, env=os.environ | settings, capture_output=True)
    assert (done.returncode, done.stderr) == (0, b"")
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
