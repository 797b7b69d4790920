"""Limits with no estimate, the check of the model, prediction and tolerance limits, and Finney's mean."""

import csv
import io
import json
import math
import pickle

import numpy as np
import pytest
from scipy import integrate, stats

import tablegen
from tablegen import estimate
from tablegen.fitting.inference.positions import plotting_positions

X = np.array([10, 13, 20, 36, 41, 59, 67, 110, 110, 136, 140, 160, 200, 230, 1300.0])
WELLS = ["<2", "<2", "<5", 3.3, 5.3, 6.3, 7.7, 7.7, 9.5, 12.1, 21.6, 45.5]


def test_a_test_with_no_failure_has_a_limit():
    fit = estimate([">1000"] * 5, log=True, sigma=0.5, sides="lower")
    assert math.isnan(fit.mu)
    assert fit.percentile(10).interval == pytest.approx((560.54, math.inf), abs=0.005)
    assert fit.exceedance(1000).interval[0] == pytest.approx(0.05 ** (1 / 5))  # the success-run formula
    assert "560.54" in str(tablegen.table(pickle.loads(pickle.dumps(fit)), percentile=10))
    assert fit.plot().axes


def test_non_detects_at_several_limits_have_one_too():
    low, high = estimate(["<1", "<2", "<2"], sigma=1.5, sides="upper").mu_interval
    assert (low, stats.norm.cdf([1, 2, 2], high, 1.5).prod()) == pytest.approx((-math.inf, 0.05))
    with pytest.raises(tablegen.DataError, match="--sides upper gives"):
        estimate(["<1", "<2"], sigma=1.5)


def test_finneys_mean():
    fit = estimate(X, log=True)
    assert (fit.unbiased_mean, fit.mean) == pytest.approx((159.855, 181.277), abs=0.001)
    assert estimate(X).unbiased_mean is estimate(WELLS, log=True).unbiased_mean is None


@pytest.mark.parametrize("known", [{}, {"mu": 0}, {"sigma": 0.7}])
def test_it_is_unbiased(known):
    z, weights = np.polynomial.hermite_e.hermegauss(12)
    pairs = (
        (np.exp(0.7 * np.array([a, b + 1e-9])), u * v)
        for a, u in zip(z, weights, strict=True)
        for b, v in zip(z, weights, strict=True)
    )
    total = sum(weight * estimate(x, log=True, method="mle", **known).unbiased_mean for x, weight in pairs)
    assert total / weights.sum() ** 2 == pytest.approx(math.exp(0.7**2 / 2), rel=1e-6)


def test_w_is_shapiro_and_wilks():
    found, peer = estimate(X, log=True).goodness_of_fit(), stats.shapiro(np.log(X))
    assert found.statistic == pytest.approx(peer.statistic, abs=2e-4)
    assert found.p_value == pytest.approx(peer.pvalue, abs=0.04)
    three = estimate([1, 2, 7]).goodness_of_fit()  # whose distribution is known
    assert three.p_value == pytest.approx(6 / math.pi * (math.asin(three.statistic**0.5) - math.pi / 3), abs=0.015)


@pytest.mark.parametrize(
    ("data", "options"),
    [
        (WELLS, {}),
        ([1, ">1.5", 2, 4, ">4.5", 7, 8, ">9"], {}),
        (["<1", 2, 4, 5, ">6", ">6"], {}),
        ([1, 2, 4, 7], {"removals": [2, 0, 1, 3]}),
        ([1, 2, 4, 7], {"n": 9, "ranks": [2, 3, 6, 7]}),
    ],
)
def test_the_correlation_is_that_of_the_plot(data, options):
    fit = estimate(data, **options)
    x = fit._sample.ordered()
    scores = stats.norm.ppf(np.interp(x, *plotting_positions(fit._sample)))
    assert fit.goodness_of_fit().statistic == pytest.approx(np.corrcoef(x, scores)[0, 1], abs=1e-5)


def test_manganese_is_lognormal_and_not_normal(shared):
    fit = estimate(shared / "samples" / "epa-manganese.csv", column="manganese_ppb", log=True)
    assert fit.goodness_of_fit(log=False).p_value < 0.02 < 0.9 < fit.goodness_of_fit().p_value  # EnvStats: 0.005, 0.98


def test_factors_of_a_complete_sample():
    x, fit = X[:10], estimate(X[:10])

    def factor(limits):
        return (limits.interval[1] - x.mean()) / x.std(ddof=1)

    assert factor(fit.tolerance(90)) == pytest.approx(2.85631, abs=5e-6)
    assert factor(fit.prediction()) == pytest.approx(stats.t.ppf(0.975, 9) * math.sqrt(1.1))
    upper = estimate(x, sides="upper")
    assert factor(upper.tolerance(90)) == pytest.approx(stats.nct.ppf(0.95, 9, stats.norm.ppf(0.9) * 10**0.5) / 10**0.5)
    k, z = factor(upper.prediction(4)), np.linspace(-8, 8, 81)

    def held(s):
        return integrate.trapezoid(stats.norm.pdf(z) * stats.norm.cdf(z / 10**0.5 + k * s / 3) ** 4, z) * stats.chi.pdf(
            s, 9
        )

    assert integrate.quad(held, 0, 12)[0] == pytest.approx(0.95, abs=1e-8)


def test_a_unit_that_says_nothing_changes_no_limit():
    whole, padded = estimate(X[:10]), estimate([*X[:10], "<1e9"])
    assert padded.tolerance(90).interval == pytest.approx(whole.tolerance(90).interval, rel=1e-3)
    assert padded.prediction(3).interval == pytest.approx(whole.prediction(3).interval, rel=1e-6)


def test_type_ii_prediction_is_exact_given_two_values():
    """Two values have no shape to condition on, so one pair of factors serves all samples."""
    fit = estimate([0, 1], n=5, right=3, level=0.8)
    x = np.sort(np.random.default_rng(0).normal(size=(200_000, 5)))
    low, high = (stats.norm.cdf(x[:, 0] + end * (x[:, 1] - x[:, 0])) for end in fit.prediction(3).interval)
    assert np.mean((high - low) ** 3) == pytest.approx(0.8, abs=0.003)
    low, high = (stats.norm.cdf(x[:, 0] + end * (x[:, 1] - x[:, 0])) for end in fit.tolerance(90).interval)
    assert np.mean(high - low >= 0.9) == pytest.approx(0.8, abs=0.003)


@pytest.mark.parametrize("known", [{}, {"mu": 8}, {"sigma": 9}])
def test_future_limits_widen_and_follow_a_mirror(known):
    mirrored = [f">-{x[1:]}" if isinstance(x, str) else -x for x in WELLS]
    image = estimate(mirrored, **{name: -x if name == "mu" else x for name, x in known.items()})
    fits = [estimate(WELLS, level=level, **known) for level in (0.5, 0.95, 0.99)]
    for limits in (lambda fit: fit.prediction(2).interval), (lambda fit: fit.tolerance(80).interval):
        assert (np.diff([*map(limits, fits)], axis=0) * (-1, 1) > 0).all()
        assert limits(fits[1]) == pytest.approx(-np.array(limits(image))[::-1], rel=1e-5)


def test_all_of_it_by_group_and_in_json(run, tmp_path):
    rows = [*(f"a,{x}" for x in X), *(f"b,{x}" for x in WELLS), "c,3", "c,>4", "c,<2"]
    (tmp_path / "x.csv").write_text("\n".join(["g,x", *rows]))
    command = "estimate --by g --log --goodness --predict 2 --tolerance 90 --format"
    a, b, c = json.loads(run(command, "json", tmp_path / "x.csv").out)["groups"]
    assert [(x["model"], x["test"]) for x in b["goodness_of_fit"]] == [
        ("normal", "correlation"),
        ("lognormal", "correlation"),
    ]
    assert b["predictions"] == [{"future": 2, "interval": [*estimate(WELLS, log=True).prediction(2).interval]}]
    assert (b["unbiased_mean"], c["tolerances"], len(c["not_given"])) == (None, [], 2)
    row = next(csv.DictReader(io.StringIO(run(command, "csv", tmp_path / "x.csv").out)))
    assert float(row["tolerance(90%)_upper"]) == a["tolerances"][0]["interval"][1]
    assert float(row["unbiased_mean"]) == a["unbiased_mean"]


@pytest.mark.parametrize("options", [{"predict": 0}, {"predict": 1.5}, {"tolerance": 100}, {"goodness": "yes"}])
def test_impossible_requests(options):
    with pytest.raises(tablegen.UsageError):
        estimate(X, **options)
