import math
import tracemalloc

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import tablegen
from tablegen import estimate
from tablegen.fitting.estimators.registry import METHODS
from tablegen.fitting.inference import pivotal

X = np.array([4.1, 5.3, 6.0, 6.2, 7.7, 9.4, 5.5, 6.9])
N, MEAN, S = len(X), X.mean(), X.std(ddof=1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("level", [0.8, 0.9999999])
def test_a_complete_sample_reproduces_student_chi_square_and_noncentral_t(level, method):
    fit, tails = estimate(X, method=method, level=level), np.array([1 - level, 1 + level]) / 2
    assert fit.interval == "exact"
    assert_allclose(np.array(fit.mu_interval) - MEAN, stats.t.ppf(tails, N - 1) * S / math.sqrt(N), rtol=1e-10)
    assert_allclose(fit.sigma_interval, S * np.sqrt((N - 1) / stats.chi2.isf(tails, N - 1)), rtol=1e-10)
    factors = stats.nct.ppf(tails, N - 1, stats.norm.ppf(0.1) * math.sqrt(N)) / math.sqrt(N)
    assert_allclose(np.array(fit.percentile(10).interval) - MEAN, factors * S, rtol=1e-10)


def test_known_parameters_reproduce_the_textbook_intervals():
    tails = np.array([0.025, 0.975])
    assert_allclose(
        np.array(estimate(X, sigma=2).mu_interval) - MEAN, stats.norm.ppf(tails) * 2 / math.sqrt(N), rtol=1e-10
    )
    assert_allclose(
        estimate(X, mu=6).sigma_interval, np.sqrt(((X - 6) ** 2).sum() / stats.chi2.isf(tails, N)), rtol=1e-10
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
    monkeypatch.setattr(pivotal, "Pivots", lambda *_: pytest.fail("simulated"))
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
    [(4, {"ranks": [1, 2, 3]}), (10, {"ranks": [1, 2, 3]}), (20, {"ranks": [2, 9, 17]}), (10, {"removals": [4, 0, 3]})],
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
    fit = estimate(x[1:], left=1)
    assert (fit.method, fit.interval) == ("blue", "large-sample")
    assert_allclose(fit.mu_interval, stats.t.interval(0.95, 1499, 0, fit.sigma / math.sqrt(1500)), rtol=1e-3)
    assert_allclose(fit.sigma_interval, fit.sigma * np.sqrt(1499 / stats.chi2.isf([0.025, 0.975], 1499)), rtol=1e-3)
    assert estimate(np.repeat(x, 4)).method == "mle"


def test_profile_limits_against_scipys_optimiser():
    fit = estimate([*X, ">8", ">8", "<3"], interval="profile")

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
    fits = [tablegen.estimate([1, 2, 4], right=1, method=method, level=0.9996) for method in ("blue", "gupta")]
    tracemalloc.start()
    first = [fit.percentile(10) for fit in fits]
    kept = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert kept < 1.5 * 16 * 500_000
    assert fits[0].percentile(10) == first[0]


@pytest.mark.parametrize("known", [{}, {"mu": 6}, {"sigma": 2}])
@pytest.mark.parametrize("level", [0.1, 0.9])
def test_r_star_nearly_reaches_the_exact_limits_of_a_complete_sample(known, level):
    exact, modified, plain = (
        np.log([*fit.sigma_interval, *fit.percentile(95).interval, *fit.mean_interval])
        for interval in ("exact", "r-star", "profile")
        for fit in [estimate(np.exp(X - 6), log=True, level=level, interval=interval, **known)]
    )
    assert abs(modified - exact).max() <= 0.15 * abs(plain - exact).max() + 1e-9


@pytest.mark.slow
def test_one_sided_coverage_with_two_detection_limits():
    """The profile's upper limit for sigma covers 90% of these."""
    limits, hits = np.resize([-0.8, 0.3], 10), []
    for x in np.random.default_rng(5).standard_normal((700, 10)):
        if (x > limits).any():
            data = tablegen.Sample.from_bounds(np.where(x < limits, -np.inf, x), np.maximum(x, limits))
            hits.append(estimate(data, sides="upper").sigma_interval[1] > 1)
    assert np.mean(hits) == pytest.approx(0.95, abs=0.02)


def test_lands_limit_against_the_definition_of_his_test():
    """Given the distance of the logarithms from the limit, a mean as small as theirs has probability 0.05."""
    logs = np.array([0.3, 1.9, -0.4, 0.8, 1.1])
    y = logs - math.log(estimate(np.exp(logs), log=True, sides="upper").mean_interval[1])
    sphere = np.random.default_rng(1).standard_normal((2_000_000, 5))
    sums = sphere.sum(axis=1) / np.linalg.norm(sphere, axis=1) * np.linalg.norm(y)
    assert np.average(sums < y.sum(), weights=np.exp(-sums / 2)) == pytest.approx(0.05, abs=0.004)


@pytest.mark.parametrize("interval", [None, "r-star", "profile", "normal"])
@pytest.mark.parametrize("censoring", [{}, {"right": 3}, {"right": 3, "sigma": 0.3}, {"right": 3, "mu": 2}])
def test_the_limits_of_a_share_are_those_of_its_percentile(interval, censoring):
    fit = estimate(X, log=True, interval=interval, **censoring)
    share = fit.exceedance(9)
    assert share.value == pytest.approx(stats.lognorm(fit.sigma, scale=math.exp(fit.mu)).sf(9))
    for end in 0, 1:
        assert fit.percentile(100 * (1 - share.interval[end])).interval[end] == pytest.approx(9, rel=1e-6)


def test_shares_at_the_extremes():
    fit = estimate([*X, "<3"], log=True, sides="upper")
    assert [fit.exceedance(x)[1::2] for x in (0, 1e300)] == [(1, (1, 1)), (0, (0, 0))]


def test_a_large_samples_mean_agrees_with_r_star():
    x = np.exp(2 * stats.norm.ppf((np.arange(3000) + 0.5) / 3000))[1500:]
    linear, likelihood = (estimate(x, left=1500, log=True, method=method) for method in ("blue", "mle"))
    assert linear.interval == likelihood.interval == "large-sample"
    assert_allclose(linear.mean_interval, likelihood.mean_interval, rtol=0.005)


@pytest.mark.parametrize("chords", ["stage", "common"])
def test_poor_chords_do_not_spoil_the_limits(tables, chords):
    removals = [3000, *[0] * 999, 3000]
    left = np.cumsum(1 / np.array([7001, *range(4000, 3000, -1)]))
    fit = estimate(stats.norm.isf(np.exp(-left)), removals=removals, chords=chords)
    assert fit.mu_interval[0] < 0 < fit.mu_interval[1]
    assert fit.sigma_interval[0] < 1 < fit.sigma_interval[1]


def test_too_few_exact_values_are_warned_of(run, tmp_path):
    for values, is_warned in ("<1 2 3 4 5", True), ("<1 2 3 4 5 7", False):
        (tmp_path / "few.txt").write_text(values.replace(" ", "\n"))
        outcome = run("estimate --exceed 4 --format csv", tmp_path / "few.txt")
        assert outcome.err.count("fewer than 5") == is_warned
        assert ",mle,P(>4)," in outcome.out


def test_ban_quantile_is_scaled_by_an_unbiased_sigma(tables):
    fit, c = (
        estimate([4.1, 5.3, 5.9, 6.4, 7.8], right=3, method="ban-quantile"),
        tables.coefficients(8, right=3, method="ban-quantile"),
    )
    assert fit.se_mu == pytest.approx(0.981, abs=5e-4)
    assert fit.sigma - fit.bias[1] == pytest.approx(fit.sigma / (1 + c.bias_sigma))


@pytest.mark.parametrize("method", METHODS)
def test_a_covariance_that_symmetry_makes_zero_is_zero(method):
    assert estimate(X, method=method).cov == 0


def test_r_star_nearly_reaches_the_exact_limits_of_a_type_ii_sample():
    exact, modified = (estimate(X[:5], right=5, method="mle", interval=kind) for kind in ("exact", "r-star"))
    assert_allclose(modified.sigma_interval, exact.sigma_interval, rtol=0.05)
    assert_allclose(modified.percentile(95).interval, exact.percentile(95).interval, rtol=0.03)


@pytest.mark.parametrize(("s", "n", "h"), [(2, 101, 3.295), (3, 101, 4.569), (2, 201, 3.148), (3, 251, 4.278)])
def test_lands_published_factors(s, n, h):
    """As the R package EnvStats quotes them."""
    logs = s * stats.zscore(np.arange(n), ddof=1)
    upper = estimate(np.exp(logs), log=True, sides="upper", method="mle").mean_interval[1]
    assert (math.log(upper) - s * s / 2) * math.sqrt(n - 1) / s == pytest.approx(h, abs=5e-4)


@pytest.mark.parametrize(("limit", "count", "ties"), [("<1", 9, 1), (">3", 10, 1), ("<1", 200, 6), ("<1", 200, 2)])
def test_tied_exact_values_have_the_limits_of_nearly_tied_ones(limit, count, ties):
    tied = estimate([*[limit] * count, *[2.5] * ties])
    assert tied.sigma_interval[0] < tied.sigma < tied.sigma_interval[1]
    assert tied.mu_interval[0] < tied.mu < tied.mu_interval[1]
    near = estimate([*[limit] * count, *2.5 + 0.03 * (np.arange(ties) - (ties - 1) / 2)])
    assert_allclose(tied.sigma_interval, near.sigma_interval, rtol=0.02)
