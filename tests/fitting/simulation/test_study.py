import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import stats

import tablegen
from tablegen.core.system.workers import InProcess
from tablegen.fitting.simulation.papers import ALL_CASES
from tablegen.fitting.simulation.study import run_study
from tablegen.publishing.declarations.simulated import with_error


def simulate(n, samples=100_000, **options):
    return tablegen.simulate(n, samples=samples, executor=InProcess(), **options)


def assert_agrees(simulated, exact):
    assert abs(simulated.value - exact) < 4 * simulated.se


@pytest.mark.parametrize("method", ["blue", "ban-quantile"])
@pytest.mark.parametrize(
    ("n", "censoring"),
    [(12, {"left": 1, "right": 4}), (400, {"ranks": "3,40,390"}), (10, {"removals": [2, 0, 1, 0, 2]})],
)
def test_simulated_linear_estimators_agree_with_the_exact_moments(tables, method, n, censoring):
    (result,), exact = (
        simulate(n, method=method, **censoring).results,
        tables.coefficients(n, method=method, **censoring),
    )
    for name in "bias_mu", "bias_sigma", "var_mu", "var_sigma", "cov", "mse_mu", "mse_sigma":
        assert_agrees(getattr(result, name), getattr(exact, name))


def test_standard_errors_match_normal_theory():
    (result,) = simulate(5, method="mle").results
    assert_agrees(result.bias_sigma, stats.chi.mean(4) / math.sqrt(5) - 1)
    assert result.bias_mu.se == pytest.approx(math.sqrt(0.2 / 1e5), rel=0.02)
    assert result.var_mu.se == pytest.approx(0.2 * math.sqrt(2 / 1e5), rel=0.03)
    assert result.cov.se == pytest.approx(math.sqrt(0.2 * stats.chi.var(4) / 5 / 1e5), rel=0.03)


def test_samples_with_no_estimate_are_counted():
    none_fail = stats.norm.sf(-1) ** 6
    for result in simulate(6, above=-1, method=["mle", "kwon"]).results:
        assert abs(result.no_estimate / 1e5 - none_fail) < 4 * math.sqrt(none_fail * (1 - none_fail) / 1e5)
    (hopeless,) = simulate(3, 100, above=-9).results
    assert hopeless.no_estimate == 100
    assert math.isnan(hopeless.var_mu.value)


@pytest.mark.slow
def test_progressive_type_i_against_running_the_experiment():
    random, fits = np.random.default_rng(3), []
    for x in random.standard_normal((1500, 15)):
        withdrawn = random.permutation(np.flatnonzero(x > -0.5))[:6]
        rest = np.delete(x, withdrawn)
        data = stats.CensoredData(
            rest[(rest > -1.5) & (rest < 1)],
            left=[-1.5] * sum(rest < -1.5),
            right=[-0.5] * len(withdrawn) + [1] * sum(rest > 1),
        )
        fits.append(tablegen.estimate(data).sigma)
    (result,) = simulate(15, below=-1.5, stages=[(-0.5, 6)], above=1).results
    assert abs(np.mean(fits) - 1 - result.bias_sigma.value) < 4 * stats.sem(fits)
    assert np.var(fits) == pytest.approx(result.var_sigma.value, rel=0.2)


def test_results_do_not_depend_on_the_executor_or_the_company():
    options = {"right": 3, "method": ["mle", "tiku-common"], "samples": 50_000, "seed": 8}
    alone = simulate(9, **options)
    with ThreadPoolExecutor(3) as threads:
        assert tablegen.simulate(9, executor=threads, **options) == alone
    assert tablegen.simulate([8, 9], **options).results[2:] == alone.results
    assert simulate(9, **{**options, "seed": 9}).results != alone.results


def test_saved_studies_render_later(run, refused, tmp_path):
    path = tmp_path / "study.h5"
    printed = run("simulate kwon --samples 2000 --seed 3 --save", path).out
    assert "2,000 standard normal samples a row, with seed 3" in printed
    assert run("show kwon --study", path).out == printed
    assert "no result" in refused(1, "show harter-moore-2 --study", path)
    study = simulate(7, 500, stages=[(0, 2)], method="tiku")
    tablegen.save_study(study, path)
    assert tablegen.load_study(path) == study
    with pytest.raises(tablegen.FileError, match="not a store of tablegen moments"):
        tablegen.load(path)


def test_format_version_1_still_opens(root):
    study = tablegen.load_study(root / "tests" / "fixtures" / "study-v1.h5")
    assert (study.samples, study.seed, [result.method for result in study.results]) == (1000, 7, ["mle", "tiku"])
    assert study.results[0].censoring == {"above": 1, "stages": ((0, 1),)}
    assert with_error(*study.results[0].var_sigma) == ["0.134", "0.008"]


@pytest.mark.slow
def test_the_packaged_study_is_what_the_code_computes():
    packaged = tablegen.load_study()
    assert (packaged.samples, len(packaged.results)) == (10**6, sum(len(methods) for _, methods in ALL_CASES))
    for again in run_study([ALL_CASES[4], ALL_CASES[-7]], packaged.samples, packaged.seed, InProcess()).results:
        (stored,) = [
            r for r in packaged.results if (r.method, r.n, r.censoring) == (again.method, again.n, again.censoring)
        ]
        assert (*stored.mse_mu, *stored.bias_sigma) == pytest.approx((*again.mse_mu, *again.bias_sigma), rel=1e-9)


def test_the_packaged_study_against_harter_and_moores_1000_samples():
    results = {(r.n, *r.censoring.values()): r for r in tablegen.load_study().results if r.method == "mle"}
    # Their Tables 2 and 3: the means of mu and sigma, and the variance of mu.
    printed = {
        (10, 0, 5): (-0.11, 0.81, 0.146),
        (10, 1, 4): (-0.07, 0.81, 0.126),
        (20, 0, 10): (-0.04, 0.91, 0.073),
        (20, 4, 10): (-0.05, 0.83, 0.074),
    }
    for design, figures in printed.items():
        r = results[design]
        for ours, shift, theirs in zip((r.bias_mu, r.bias_sigma, r.var_mu), (0, 1, 0), figures, strict=True):
            assert abs(ours.value + shift - theirs) < 0.005 + 3 * ours.se * math.sqrt(1000)


@pytest.mark.parametrize(
    ("value", "se", "shown"),
    [(0.123456, 0.00031, "0.1235 0.0003"), (-0.0004, 0.0097, "0.00 0.01"), (17.26, 2.2, "17 2")],
)
def test_no_more_digits_than_the_error_supports(value, se, shown):
    assert with_error(value, se) == shown.split()


def test_pivots_by_hand_reproduce_student(run):
    rows = [line.split(",") for line in run("show pivots --n 6 --method mle --format csv").out.splitlines()[1:]]
    assert len(rows) == 11
    for _, p, mu, mu_se, sigma, sigma_se in rows:
        assert abs(float(mu) - stats.t.ppf(float(p), 5) / math.sqrt(5)) < 5 * float(mu_se)
        assert abs(float(sigma) - math.sqrt(6 / stats.chi2.isf(float(p), 5))) < 5 * float(sigma_se)


@pytest.mark.parametrize(
    ("status", "options", "cause"),
    [
        (2, "", "--n"),
        (2, "kwon --n 5", "fixes its own"),
        (2, "--n 5 --above 0 --right 1", "not both"),
        (2, "--n 5 --below 1 --above 0", "must rise"),
        (2, "--n 5 --stages 1", "TIME:UNITS"),
        (2, "--n 5 --above 0 --method blue", "Type-II"),
        (2, "--n 5 --samples 1", "samples"),
        (2, "--n 5 --seed -1", "seed"),
        (1, "--n 5 --save nowhere/study.h5", "Cannot write"),
    ],
)
def test_mistakes(refused, status, options, cause):
    assert cause in refused(status, f"simulate {options}")
