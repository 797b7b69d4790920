"""Estimators of one parameter, with the other known."""

import csv
import io
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

import tablegen
from tablegen import estimate

SCHEMES = [(10, {"right": 4}), (12, {"ranks": [2, 5, 11]}), (9, {"removals": [3, 0, 3]}), (7, {"right": 6}), (150, {})]


@pytest.mark.parametrize(("n", "censoring"), SCHEMES)
@pytest.mark.parametrize("decimals", [None, 20])
def test_the_blue_is_the_generalised_regression_on_one_column(tables, n, censoring, decimals):
    m, v = tables.means(n, **censoring), tables.covariance(n, **censoring)
    for known, free, column, other in ("sigma", "mu", m * 0 + 1, m), ("mu", "sigma", m, m * 0 + 1):
        c, weights = tables.coefficients(n, known=known, decimals=decimals, **censoring), np.linalg.solve(v, column)
        found = np.array([*getattr(c, free), c.offset, getattr(c, f"var_{free}")], dtype=float)
        assert_allclose(found, np.array([*weights, -weights @ other, 1]) / (weights @ column), atol=1e-9)
        assert not getattr(c, known).any()


@pytest.mark.parametrize(("n", "censoring"), SCHEMES)
@pytest.mark.parametrize("method", ["blue", "ban", "gupta"])
def test_expected_values_give_the_truth(tables, n, censoring, method):
    x = 50 + 4 * tables.means(n, **censoring)
    for known in {"mu": 50}, {"sigma": 4}:
        fit = estimate(x, n, method=method, **known, **censoring)
        assert (fit.mu, fit.sigma) == pytest.approx((50, 4))


def test_under_symmetric_censoring_knowing_sigma_leaves_the_mean_as_it_is(tables):
    """Ali and Chan's remark in section 4."""
    one, both = (tables.coefficients(15, left=5, right=5, method="ban", known=known) for known in ("sigma", None))
    assert_allclose(one.mu, both.mu)
    assert_allclose(one.mu, [0.3754, 0.0831, 0.0831, 0.0831, 0.3754], atol=1e-4)


@pytest.mark.parametrize("method", ["blue", "ban", "ban-quantile", "gupta", "mle", "amle", "tiku"])
def test_one_failure_is_enough(method):
    """The first of five exceeds mu + t sigma with probability (1 - F(t))^5."""
    fit = estimate([3.0], 5, right=4, sigma=2, method=method)
    assert_allclose(fit.mu_interval, 3 - 2 * stats.norm.isf(np.array([0.025, 0.975]) ** 0.2), atol=0.03)
    assert estimate([3.0], 5, right=4, mu=6, method=method).sigma > 0


def test_the_median_alone_says_nothing_linear_about_sigma(tables):
    with pytest.raises(tablegen.UsageError, match="median"):
        tables.coefficients(5, ranks=[3], known="mu")


def test_tikus_9_and_10_solve_his_7_and_8():
    y, limit, removed = np.array([3.1, 4.4, 5.0, 6.2, 4.9]), 6.5, 3
    a, b = (limit - y.mean()) / y.std() + np.array([-1, 1]) / math.sqrt(5)
    g = stats.norm.pdf([a, b]) / stats.norm.sf([a, b])

    def chord(z):
        return g[0] + (g[1] - g[0]) * (z - a) / (b - a)

    mu = optimize.brentq(lambda mu: ((y - mu) / 2).sum() + removed * chord((limit - mu) / 2), 0, 20)
    sigma = optimize.brentq(lambda s: (((y - 6) / s) ** 2 - 1).sum() + removed * 0.5 / s * chord(0.5 / s), 0.1, 20)
    data = [*y, *[">6.5"] * removed]
    assert estimate(data, method="tiku", sigma=2).mu == pytest.approx(mu)
    assert estimate(data, method="tiku", mu=6).sigma == pytest.approx(sigma)
    assert estimate([3.1, ">6.5"], method="tiku", sigma=2).mu == pytest.approx(
        estimate([3.1, ">6.5"], sigma=2).mu, 0.05
    )


def test_the_table_carries_the_offset(run):
    """The smaller of two has the mean -1 / sqrt(pi)."""
    command = "show coefficients --n 2 --right 1 --known sigma --decimals 9"
    (row,) = csv.DictReader(io.StringIO(run(f"{command} --format csv").out))
    assert (row["mu"], row["offset"]) == ("1.000000000", f"{math.pi**-0.5:.9f}")
    assert f"Offset  {math.pi**-0.5:.9f}" in run(command).out


@pytest.mark.parametrize("method", ["blue", "ban", "dixon", "amle", "tiku", "mle"])
def test_a_sample_of_one(method):
    assert_allclose(estimate([5], sigma=2, method=method).mu_interval, stats.norm.interval(0.95, 5, 2))
