import math
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import tablegen
from tablegen import estimate
from tablegen.inference import intervals

X = np.array([4.1, 5.3, 6.0, 6.2, 7.7, 9.4, 5.5, 6.9])
N, MEAN, S = len(X), X.mean(), X.std(ddof=1)


@pytest.mark.parametrize("level", [0.8, 0.95])
def test_a_complete_sample_reproduces_student_chi_square_and_noncentral_t(level):
    fit, tails = estimate(X, method="mle", level=level), np.array([1 - level, 1 + level]) / 2
    assert fit.interval == "exact"
    assert_allclose(np.array(fit.mu_interval) - MEAN, stats.t.ppf(tails, N - 1) * S / math.sqrt(N), rtol=0.01)
    assert_allclose(fit.sigma_interval, S * np.sqrt((N - 1) / stats.chi2.isf(tails, N - 1)), rtol=0.005)
    factors = stats.nct.ppf(tails, N - 1, stats.norm.ppf(0.1) * math.sqrt(N)) / math.sqrt(N)
    assert_allclose(np.array(fit.percentile(10).interval) - MEAN, factors * S, rtol=0.01)


def test_known_parameters_reproduce_the_textbook_intervals():
    tails = np.array([0.025, 0.975])
    assert_allclose(
        np.array(estimate(X, sigma=2).mu_interval) - MEAN, stats.norm.ppf(tails) * 2 / math.sqrt(N), rtol=0.01
    )
    assert_allclose(
        estimate(X, mu=6).sigma_interval, np.sqrt(((X - 6) ** 2).sum() / stats.chi2.isf(tails, N)), rtol=0.005
    )


def test_one_sided_limits_and_seeds():
    two = estimate(X, right=3, level=0.9)
    lower, upper = (estimate(X, right=3, sides=side) for side in ("lower", "upper"))
    assert (*lower.mu_interval, *upper.sigma_interval) == pytest.approx(
        (two.mu_interval[0], math.inf, 0, two.sigma_interval[1])
    )
    assert (
        two.mu_interval
        == estimate(X, right=3, level=0.9).mu_interval
        != estimate(X, right=3, level=0.9, seed=1).mu_interval
    )


def test_the_point_estimate_does_not_pay_for_the_simulation(monkeypatch):
    monkeypatch.setattr(intervals, "Pivots", lambda *_: pytest.fail("simulated"))
    assert "mu=" in repr(estimate(X, right=3))


def test_the_normal_approximation_is_the_papers():
    fit = estimate(X, right=3, interval="normal")
    assert fit.interval == "normal"
    assert_allclose(fit.mu_interval, stats.norm.interval(0.95, fit.mu, fit.se_mu))
    assert_allclose(fit.sigma_interval, stats.norm.interval(0.95, fit.sigma, fit.se_sigma))


def fresh_order_statistics(n, censoring, count):
    """By running the experiment itself, which is not how the package draws progressive samples."""
    random = np.random.default_rng(99)
    x = random.standard_normal((count, n))
    if "ranks" in censoring:
        return np.sort(x)[:, np.array(censoring["ranks"]) - 1]
    failures = []
    for removed in censoring["removals"]:
        x = np.sort(x)
        failures.append(x[:, 0])
        x = random.permuted(x[:, 1:], axis=1)[:, removed:]
    return np.array(failures).T


@pytest.mark.parametrize(
    ("n", "censoring"),
    [(3, {"ranks": [1, 2, 3]}), (10, {"ranks": [1, 2, 3]}), (20, {"ranks": [2, 9, 17]}), (10, {"removals": [4, 0, 3]})],
)
def test_coverage_on_fresh_samples_down_to_three_values(tables, n, censoring):
    x, c = fresh_order_statistics(n, censoring, 300_000), tables.coefficients(n, **censoring)
    mu, sigma = x @ c.mu, x @ c.sigma
    # Every interval is the estimate plus sigma_hat times the same two factors, so one fit gives them all.
    fit = estimate(x[0], n, **censoring)
    for truth, interval, centre, own in (
        (0, fit.mu_interval, mu, fit.mu),
        (1, fit.sigma_interval, 0, 0),
        (stats.norm.ppf(0.1), fit.percentile(10).interval, mu, fit.mu),
    ):
        low, high = (centre + sigma * (end - own) / fit.sigma for end in interval)
        assert np.mean((low <= truth) & (truth <= high)) == pytest.approx(0.95, abs=0.003)


def test_many_values_switch_to_the_large_sample_interval():
    x = stats.norm.ppf((np.arange(1500) + 0.5) / 1500)
    fit = estimate(x)
    assert (fit.method, fit.interval) == ("blue", "large-sample")
    assert_allclose(fit.mu_interval, stats.t.interval(0.95, 1499, 0, fit.sigma / math.sqrt(1500)), rtol=1e-3)
    assert_allclose(fit.sigma_interval, fit.sigma * np.sqrt(1499 / stats.chi2.isf([0.025, 0.975], 1499)), rtol=1e-3)
    assert estimate(np.repeat(x, 4)).method == "mle"


def test_profile_limits_against_scipys_optimiser():
    fit = estimate([*X, ">8", ">8", "<3"])

    def deviance(mu, sigma):
        law = stats.norm(mu, sigma)
        return -2 * (law.logpdf(X).sum() + 2 * law.logsf(8) + law.logcdf(3))

    def least(function):
        return optimize.minimize_scalar(function, bounds=(0.1, 30), options={"xatol": 1e-9}).fun

    z = stats.norm.ppf(0.1)
    profiles = [least(lambda sigma, end=end: deviance(end, sigma)) for end in fit.mu_interval]
    profiles += [least(lambda mu, end=end: deviance(mu, end)) for end in fit.sigma_interval]
    profiles += [least(lambda sigma, end=end: deviance(end - z * sigma, sigma)) for end in fit.percentile(10).interval]
    assert fit.interval == "profile"
    assert_allclose(np.array(profiles) - deviance(fit.mu, fit.sigma), stats.chi2.ppf(0.95, 1), rtol=1e-8)


def test_a_profile_that_never_falls_enough_is_open():
    assert estimate(["<1", ">1", ">1", "<3", "<3", ">3"]).sigma_interval[1] == math.inf


def test_a_lognormal_fit(shared):
    fit = estimate(tablegen.read_sample(shared / "samples" / "epa-manganese.csv", column="manganese_ppb"), log=True)
    assert_allclose([fit.mu, fit.sigma, fit.se_mu], [2.2159047, 1.3562912, 0.2825914], atol=1e-7)  # R's survreg
    law = stats.lognorm(fit.sigma, scale=math.exp(fit.mu))
    assert_allclose([fit.median, fit.mean, fit.percentile(10).value], [law.median(), law.mean(), law.ppf(0.1)])
    assert_allclose(fit.percentile(50).interval, np.exp(fit.mu_interval))
    with pytest.raises(tablegen.DataError, match="positive"):
        estimate([0, 1, 2], log=True)


def test_only_the_latest_large_simulation_is_kept():
    fits = [tablegen.estimate([1, 2, 4], method=method, level=0.9996) for method in ("blue", "gupta")]
    tracemalloc.start()
    first = [fit.percentile(10) for fit in fits]
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < 1.5 * 16 * 500_000
    assert fits[0].percentile(10) == first[0]
