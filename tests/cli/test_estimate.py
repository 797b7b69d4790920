import csv
import io
import json

import pytest

import tablegen
from tablegen.publishing.rendering.style import EXTENSIONS

DATA = "hours\n412\n468\n497\n531\n>550\n>550\n<400\n"


@pytest.fixture
def data(tmp_path):
    (tmp_path / "data.csv").write_text(DATA)
    return tmp_path / "data.csv"


def test_json_keys_are_the_attributes_of_the_fit(run, data):
    record, fit = (
        json.loads(run("estimate --format json --percentile B10 --sides lower", data).out),
        tablegen.estimate(data, sides="lower"),
    )
    for name in "method", "n", "mu", "sigma", "se_mu", "se_sigma", "cov", "scheme", "interval":
        assert record[name] == getattr(fit, name)
    assert record["mu_interval"] == [fit.mu_interval[0], None]
    assert record["percentiles"][0]["value"] == fit.percentile(10).value


def test_the_output_names_the_scheme_the_method_and_the_interval(run, data):
    out = run("estimate", data).out
    assert all(
        words in out for words in ("Type I, 7 units: 4 exact, 1 left-censored", "mle", "modified likelihood root")
    )


@pytest.mark.parametrize("form", [form for form in EXTENSIONS if form != "xlsx"])
def test_every_format(run, data, form):
    assert f"{tablegen.estimate(data, log=True).mu:.9f}"[:5] in run(f"estimate --log --format {form}", data).out


def test_all_methods_are_compared_or_say_why_not(run, shared):
    command = "estimate --n 20 --method all --interval normal --format"
    report = json.loads(run(command, "json", shared / "samples" / "electronic-units.csv").out)
    assert [fit["method"] for fit in report["fits"]] == ["blue", "ban", "ban-quantile", "gupta", "mle", "amle"]
    assert list(report["not_applicable"]) == ["dixon", "kwon", "tiku"]
    outcome = run(command, "csv", shared / "samples" / "electronic-units.csv")
    assert len(list(csv.DictReader(io.StringIO(outcome.out)))) == 12
    assert "kwon needs" in outcome.err


@pytest.mark.parametrize(("ending", "start"), [("png", b"\x89PNG"), ("svg", b"<?xml"), ("pdf", b"%PDF")])
def test_plots_are_written(run, data, ending, start):
    assert run("estimate --log --plot", data.with_suffix(f".{ending}"), data).status == 0
    assert data.with_suffix(f".{ending}").read_bytes().startswith(start)


def test_the_plot_marks_censored_values_and_draws_the_fit(data):
    fit = tablegen.estimate(data)
    exact, below, above, line = fit.plot().axes[0].lines
    assert [[*marks.get_xdata()] for marks in (exact, below, above)] == [[412, 468, 497, 531], [400], [550]]
    assert line.get_xdata() == pytest.approx(fit.mu + fit.sigma * line.get_ydata())


def test_mistakes(refused, data):
    assert "would replace the data" in refused(2, "estimate -o", data, data)
    assert data.read_text() == DATA
    assert ".png" in refused(2, "estimate --plot fit.txt", data)
    assert "B10" in refused(2, "estimate --percentile 100", data)
    assert "not both" in refused(2, "estimate --summary 3,1,1", data)
    assert "COUNT,MEAN,VARIANCE" in refused(2, "estimate --summary 3,1")
    assert "No such file" in refused(1, "estimate absent.csv")
    data.write_text(">5\n>6\n")
    assert "No estimate exists" in refused(1, "estimate --method all", data)
