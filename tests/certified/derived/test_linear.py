import json
from decimal import Decimal

import mpmath
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from tablegen.certified.derived.linear import METHODS


@st.composite
def schemes(draw):
    n = draw(st.integers(2, 100))
    if draw(st.booleans()):
        return n, sorted(draw(st.sets(st.integers(1, n), min_size=2)))
    first = draw(st.integers(1, n - 1))
    return n, list(range(first, draw(st.integers(first + 1, n)) + 1))


def test_the_reference_coefficients_to_50_decimals(tables, data):
    for case in json.loads((data / "coefficients.json").read_text())["linear"]:
        c = tables.coefficients(case["n"], ranks=case["ranks"], method=case["method"], decimals=50)
        theirs = [*case["mu"], *case["sigma"], case["var_mu"], case["var_sigma"], case["cov"]]
        for ours, text in zip([*c.mu, *c.sigma, c.var_mu, c.var_sigma, c.cov], theirs, strict=True):
            assert abs(ours - Decimal(text)) <= Decimal("5e-51")


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("n", "censoring"), [(7, {}), (9, {"left": 3}), (40, {"ranks": [2, 3, 9, 30, 31]}), (8, {"removals": [1, 0, 2, 1]})]
)
def test_every_digit_against_mpmath_differentiating_the_likelihood(tables, method, n, censoring):
    c = tables.coefficients(n, method=method, decimals=50, **censoring)
    with mpmath.workdps(70):
        m = [mpmath.mpf(str(value)) for value in tables.means(n, decimals=57, **censoring)]
        v = mpmath.matrix([[*map(str, row)] for row in tables.covariance(n, decimals=57, **censoring)])
        removals = censoring.get("removals")
        uniform = [mpmath.mpf(rank) / (n + 1) for rank in c.ranks]
        if removals:  # 8, 6, 5 and 2 units are on test
            uniform = [1 - mpmath.mpf(p) / q for p, q in ((8, 9), (48, 63), (240, 378), (480, 1134))]
        points = [mpmath.sqrt(2) * mpmath.erfinv(2 * p - 1) for p in uniform] if method == "ban-quantile" else m
        design = mpmath.matrix([[1, point] for point in points])

        def log_likelihood(mu, sigma, *x):
            z = [(value - mu) / sigma for value in x]
            cdf = [0, *map(mpmath.ncdf, z), 1]
            exact = -sum(value**2 / 2 + mpmath.log(sigma) for value in z)
            if removals:
                return exact + sum(count * mpmath.log(1 - p) for count, p in zip(removals, cdf[1:-1], strict=True))
            gaps = np.diff([0, *c.ranks, n + 1]) - 1
            return exact + sum(int(count) * mpmath.log(cdf[k + 1] - cdf[k]) for k, count in enumerate(gaps))

        if method.startswith("ban"):
            orders = np.eye(2 + len(m), dtype=int)
            weights = mpmath.matrix(
                [
                    [mpmath.diff(log_likelihood, (0, 1, *points), (p + x).tolist()) for x in orders[2:]]
                    for p in orders[:2]
                ]
            )
        else:
            weights = design.T * v**-1 if method == "blue" else design.T
        solved = (weights * design) ** -1 * weights
        spread, mean = solved * v * solved.T, solved * mpmath.matrix(m)
        expected = [
            *solved,
            spread[0, 0],
            spread[1, 1],
            spread[0, 1],
            mean[0],
            mean[1] - 1,
            spread[1, 1] + (mean[1] - 1) ** 2,
        ]
        ours = [*c.mu, *c.sigma, c.var_mu, c.var_sigma, c.cov, c.bias_mu, c.bias_sigma, c.mse_sigma]
        assert max(abs(mpmath.mpf(str(a)) - b) for a, b in zip(ours, expected, strict=True)) < 5.01e-51


# Ali and Chan's Table 1, n = 15, with its misprints 1.5094 and -.3054 put right.
ALI_CHAN = {
    (1, 5, "ban"): ([-0.3044, -0.1578, -0.0675, 0.0025, 1.5273], [-0.5229, -0.3329, -0.2159, -0.1252, 1.1969]),
    (1, 5, "blue"): ([-0.3217, -0.1364, -0.0560, 0.0043, 1.5097], [-0.5459, -0.3050, -0.2002, -0.1211, 1.1722]),
    (1, 10, "ban"): (
        [0.0071, 0.0276, 0.0403, 0.0501, 0.0585, 0.0661, 0.0733, 0.0803, 0.0872, 0.5094],
        [-0.2271, -0.1573, -0.1143, -0.0810, -0.0525, -0.0267, -0.0023, 0.0213, 0.0450, 0.5948],
    ),
    (2, 5, "ban"): ([-0.6126, -0.1362, -0.0416, 1.7904], [-1.1157, -0.3318, -0.1994, 1.6469]),
    (6, 10, "blue"): ([0.3769, 0.0820, 0.0821, 0.0820, 0.3769], [-1.4613, -0.0604, 0, 0.0604, 1.4614]),
}


@pytest.mark.parametrize(("first", "last", "method"), ALI_CHAN)
def test_ali_and_chan_table_1(tables, first, last, method):
    c = tables.coefficients(15, ranks=range(first, last + 1), method=method)
    assert_allclose([c.mu, c.sigma], ALI_CHAN[first, last, method], atol=1.5e-4)


@pytest.mark.parametrize(
    ("ranks", "mu", "sigma"),
    [
        ("1-5", 0.99959, 0.99915),
        ("1-10", 0.99995, 0.99924),
        ("1-15", 1, 0.99895),
        ("2-5", 0.99990, 0.99980),
        ("4-9", 1, 0.99995),
    ],
)
def test_ali_and_chan_table_2_as_recomputed_independently(tables, ranks, mu, sigma):
    assert_allclose(tables.efficiency(15, ranks=ranks), (mu, sigma, sigma), atol=6e-6)


def test_dixons_least_efficiency(tables):
    ratios = {
        (n, k): tables.efficiency(n, left=k, right=k, method="dixon", decimals=5).mu
        for n in range(2, 21)
        for k in range(n // 2)
    }
    assert min(ratios.values()) == ratios[20, 4] == Decimal("0.99912")


def test_the_purdue_coefficients(tables):
    c = tables.coefficients(20, ranks="3-9,12-18", decimals=4)
    assert_allclose(c.mu[:7].astype(float), [0.1374, 0.0517, 0.0518, 0.0519, 0.0519, 0.0520, 0.1033])
    assert_allclose(c.sigma[7:].astype(float), [0.0157, 0.0239, 0.0339, 0.0446, 0.0563, 0.0694, 0.3025], atol=1.01e-4)
    assert (c.var_mu, c.var_sigma, c.cov) == (Decimal("0.0520"), Decimal("0.0380"), 0)


def test_shapiro_wilk_and_the_range(tables):
    assert tables.shapiro_wilk(20, decimals=12)[-1] == Decimal("0.473412876683")
    assert tables.shapiro_wilk(50, decimals=12)[-1] == Decimal("0.350784017887")
    assert tables.range_constants(5, decimals=12) == (Decimal("2.325928947281"), Decimal("0.864081941100"))
    assert tables.correlation(2)[0, 1] == pytest.approx(1 / (np.pi - 1), rel=1e-15)


@pytest.mark.parametrize("method", METHODS)
def test_exact_ties_round_to_even(tables, method):
    complete = tables.coefficients(8, method=method, decimals=2)
    assert {*complete.mu, complete.var_mu, complete.mse_mu} == {Decimal("0.12")}
    assert [*tables.coefficients(41, ranks=[5, 37], method=method, decimals=0).mu] == [0, 0]
    assert tables.coefficients(41, ranks=[5, 21], method=method).mu.tolist() == [0, 1]
    assert {*tables.coefficients(40, left=16, right=16, method="gupta", decimals=2).mu} == {Decimal("0.12")}


@given(schemes(), st.sampled_from(["blue", "ban", "gupta"]))
def test_unbiased_and_never_better_than_the_blue(tables, scheme, method):
    n, ranks = scheme
    c, blue = tables.coefficients(n, ranks=ranks, method=method), tables.coefficients(n, ranks=ranks)
    design = np.column_stack([np.ones(len(ranks)), tables.means(n, ranks=ranks)])
    assert_allclose(np.array([c.mu, c.sigma]) @ design, np.eye(2), atol=1e-11)
    excess = [[c.var_mu - blue.var_mu, c.cov - blue.cov], [c.cov - blue.cov, c.var_sigma - blue.var_sigma]]
    assert np.linalg.eigvalsh(excess).min() > -1e-11


@given(schemes(), st.sampled_from(METHODS))
def test_mirror_symmetry_in_every_digit_and_float64_agrees(tables, scheme, method):
    n, ranks = scheme
    c = tables.coefficients(n, ranks=ranks, method=method, decimals=50)
    mirror = tables.coefficients(n, ranks=[n + 1 - rank for rank in ranks], method=method, decimals=50)
    assert [*c.mu, c.var_mu, c.var_sigma, c.bias_sigma] == [
        *mirror.mu[::-1],
        mirror.var_mu,
        mirror.var_sigma,
        mirror.bias_sigma,
    ]
    assert not any(
        a + b
        for a, b in zip([*c.sigma, c.cov, c.bias_mu], [*mirror.sigma[::-1], mirror.cov, mirror.bias_mu], strict=True)
    )
    rough = tables.coefficients(n, ranks=ranks, method=method)
    assert_allclose([rough.mu, rough.sigma], np.array([c.mu, c.sigma], dtype=float), rtol=1e-11, atol=1e-11)


@pytest.mark.parametrize("n", [2, 3, 10, 57, 100])
def test_the_eigenvalue_bound_behind_the_certified_solve(tables, n):
    assert np.linalg.eigvalsh(tables.covariance(n))[0] >= np.pi / (2 * (n + 1) * (n + 2))
