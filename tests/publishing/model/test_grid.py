import csv
import io
import re

import pytest

import tablegen


def rows(run, command):
    return [*csv.reader(io.StringIO(run(f"show {command} --format csv").out))]


def test_means_as_harter_prints_them(run):
    assert rows(run, "means --n 1-4 --decimals 5 --layout grid --from-largest --half") == [
        ["i", "1", "2", "3", "4"],
        ["1", "0.00000", "0.56419", "0.84628", "1.02938"],
        ["2", "", "", "0.00000", "0.29701"],
    ]


def test_covariances_as_godwin_prints_them(run):
    assert rows(run, "covariances --n 2-3 --decimals 5 --layout grid --half") == [
        ["n", "i", "1", "2", "3"],
        ["2", "1", "0.68169", "0.31831", ""],
        ["3", "1", "0.55947", "0.27566", "0.16487"],
        ["3", "2", "", "0.44867", ""],
    ]


def test_coefficients_as_ali_and_chan_print_them(run):
    out = run("show coefficients --n 15 --right 10 --method ban --decimals 4 --layout grid").out
    assert re.search(r"BAN +mu +-0.3044 +-0.1578 +-0.0676 +0.0024 +1.5274 +0.2023 +0.1326\n", out)


def test_ranks_from_the_largest_are_also_asked_for_so(run):
    assert rows(run, "means --n 1000 --ranks 1 --from-largest --decimals 4")[1][-2:] == ["1", "3.2414"]
    plain, turned = (rows(run, f"coefficients --n 9 --right 3 {way}")[1:] for way in ("", "--from-largest"))
    assert [(10 - int(row[3]), *row[4:]) for row in plain[::-1]] == [(int(row[3]), *row[4:]) for row in turned]


@pytest.mark.parametrize(
    ("options", "is_grid"),
    [
        ({"name": "means", "n": "2-30"}, True),
        ({"name": "means", "n": 30}, False),
        ({"name": "means", "n": "2-9", "layout": "list"}, False),
        ({"name": "means", "n": "2-9", "heading": {"mean": "Mine"}}, False),
        ({"name": "covariances", "n": 12}, True),
        ({"name": "coefficients", "n": 6}, False),
    ],
)
@pytest.mark.parametrize("form", ["latex", "html"])
def test_print_takes_the_grid_where_it_suits(options, is_grid, form):
    options = {**options}
    text = tablegen.table(options.pop("name"), **options).render(form)
    assert bool(re.search(r"\$[nij] = 3\$|<mo>=</mo><mn>3</mn>", text)) == is_grid


def test_long_figures_fit_no_grid():
    assert "$n = 3$" not in tablegen.table("means", n="2-9", decimals=50).render("latex")
