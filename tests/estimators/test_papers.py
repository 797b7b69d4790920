"""The papers' worked examples, against figures recomputed by an independent implementation."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tablegen
from tablegen import Sample, estimate
from tablegen.estimators.statistics import Statistics
from tablegen.scheme import make_scheme
from tablegen.simulation.batches import fit_batch
from tablegen.simulation.study import applicable_methods, make_method

COHEN = Sample.from_summary(296, 39.2703, 20.1634, {36.5: 10, 44.5: 10})


def figures(fit):
    return [fit.mu, fit.sigma, fit.se_mu, fit.se_sigma]


@pytest.mark.parametrize(
    ("method", "expected"),
    [
        (None, [151.9803, 20.7535, 4.7345, 4.0444]),
        ("amle", [151.9805, 19.4434, 4.4358, 3.5124]),
        ("mle", [151.9800, 19.4328]),
    ],
)
def test_purdue(shared, method, expected):
    fit = estimate(shared / "samples" / "electronic-units.csv", n=20, method=method)
    assert (fit.method, fit.n, fit.observed) == (method or "blue", 20, 14)
    assert_allclose(figures(fit)[: len(expected)], expected, atol=5e-5)


def test_amle_under_uneven_censoring_approaches_the_mle_and_its_asymptotic_variances(tables):
    n, ranks = 4000, [*range(401, 1600), *range(2201, 3201)]
    x = tables.means(n, ranks=ranks)
    amle, mle = (estimate(x, n, ranks=ranks, method=method) for method in ("amle", "mle"))
    assert_allclose(figures(amle)[:2], figures(mle)[:2], atol=1e-6)
    limit = tables.asymptotic(0.1, 0.2, middle=[(0.4, 0.55)])
    assert_allclose(n * np.array([amle.se_mu**2, amle.cov, amle.se_sigma**2]), limit[:3], atol=5e-3)


@pytest.mark.parametrize(
    ("name", "first", "last"),
    [("kwon-1", (0.1609, 1.2988), (0.1611, 1.2997)), ("kwon-2", (-0.1941, 0.7649), (-0.1936, 0.7654))],
)
def test_kwon(shared, name, first, last):
    path = shared / "samples" / f"{name}.csv"
    closed, iterated, mle = estimate(path, method="kwon"), estimate(path, iterate=True), estimate(path)
    assert_allclose([figures(closed)[:2], iterated.iterates[0], figures(mle)[:2]], [first, first, last], atol=5e-5)
    assert_allclose(figures(iterated), figures(mle), rtol=1e-7)
    assert_allclose(iterated.iterates[-1], figures(mle)[:2], rtol=1e-12)


@pytest.mark.parametrize(
    ("options", "expected"),
    [({}, (39.5827, 4.6114)), ({"method": "tiku"}, (39.5826, 4.6114)), ({"chords": "common"}, (39.5863, 4.6133))],
)
def test_tikus_example_from_summary_figures(options, expected):
    fit = estimate(COHEN, **options)
    assert fit.n == 316
    assert_allclose(figures(fit)[:2], expected, atol=5e-5)
    assert_allclose([fit.se_mu**2, fit.cov, fit.se_sigma**2], [0.069, 0.002, 0.036], atol=5e-4)  # as Tiku quotes Cohen


def test_tikus_bias_accounts_for_the_distance_from_the_mle():
    common, mle = estimate(COHEN, chords="common"), estimate(COHEN)
    assert_allclose(common.bias, [common.mu - mle.mu, common.sigma - mle.sigma], rtol=0.1)


def test_tiku_for_progressive_type_ii_stays_near_the_mle(tables):
    removals = [20, 0, 0, 15, 0, 0, 0, 0, 10, 0, 0, 0, 3]
    x = tables.means(61, removals=removals)
    assert_allclose(*(figures(estimate(x, removals=removals, method=method)) for method in ("tiku", "mle")), atol=0.03)


@pytest.mark.parametrize("method", ["kwon", "tiku", "mle"])
@pytest.mark.parametrize(
    ("right", "left"),
    [([1, 2.5, 3, ">4", ">4"], [-1, -2.5, -3, "<-4", "<-4"]), ([1, 2.5, 3, ">3"], [-1, -2.5, -3, "<-3"])],
)
def test_left_censoring_is_the_mirror_image_of_right(method, right, left):
    fit, mirror = estimate(right, method=method), estimate(left, method=method)
    assert_allclose([*figures(fit), fit.cov], [-mirror.mu, *figures(mirror)[1:], -mirror.cov], rtol=1e-9)


@pytest.mark.parametrize("method", ["kwon", "tiku", "amle", "mle"])
def test_a_complete_sample_gives_the_textbook_mle(method):
    x = [2.0, 3.5, 9.0, 4.25]
    assert_allclose(figures(estimate(x, method=method))[:2], [np.mean(x), np.std(x)])


def test_kwon_with_the_limit_at_the_mean():
    data = [1, 2, 3, 4, ">2.5", ">2.5"]
    assert_allclose(figures(estimate(data, iterate=True)), figures(estimate(data)), rtol=1e-7)


def test_dixons_mean():
    fit, blue = (estimate([7, 1, 2, 4], left=2, right=2, method=method) for method in ("dixon", "blue"))
    assert fit.mu == pytest.approx((3 * 1 + 2 + 4 + 3 * 7) / 8)
    assert 1 < fit.se_mu / blue.se_mu < 1.001


def test_ties_across_a_gap_are_the_limit_of_a_narrow_one():
    tied, apart = (estimate([1, 2, 2 + gap, 5], 7, ranks=[1, 2, 5, 6], method="mle") for gap in (0, 1e-9))
    assert_allclose(figures(tied), figures(apart), rtol=1e-8)


@pytest.mark.parametrize(
    "censoring", [{"left": 2, "right": 2}, {"right": 5}, {"ranks": "2,5-6,9"}, {"removals": [3, 0, 1, 1]}]
)
def test_a_batch_gives_what_estimate_gives(censoring):
    scheme = make_scheme(9, **censoring)
    batch = np.sort(np.random.default_rng(2).normal(size=(len(scheme.ranks), 4)), axis=0)
    for name in applicable_methods(scheme):
        singly = [figures(estimate(x, 9, method=name, **censoring))[:2] for x in batch.T]
        assert_allclose(fit_batch(make_method(scheme, name), Statistics.of_order(scheme, batch)).T, singly, atol=1e-12)


@pytest.mark.parametrize(
    ("data", "options", "cause"),
    [
        ([1, 2, ">5"], {"method": "blue"}, "Type-II"),
        ([1, 2, ">5", ">6"], {"method": "kwon"}, "one limit"),
        ([1, 2, ">5", "<0"], {"method": "tiku"}, "one side"),
        ([1, 2], {"removals": [1, 0], "method": "amle"}, "progressive"),
        ([1, 2], {"right": 1, "method": "dixon"}, "as many"),
        ([1, 2], {"mu": 0, "method": "blue"}, "for the method mle"),
        ([1, 2], {"mu": 0, "sigma": 1}, "nothing to estimate"),
        ([1, 2], {"sigma": -1}, "positive"),
        ([1, 2], {"level": 95}, "0.95"),
        ([1, 2], {"n": 5}, "say which are missing"),
        ([1, 2], {"n": 5, "right": 1}, "the data hold 2"),
        ([1, 2, ">5"], {"right": 1}, "already"),
        ([1, 2, ">5"], {"interval": "exact"}, "Type-II"),
        ([1, 2], {"interval": "profile", "method": "ban"}, "mle"),
        (COHEN, {"log": True}, "values themselves"),
    ],
)
def test_what_does_not_apply_says_why(data, options, cause):
    with pytest.raises(tablegen.UsageError, match=cause):
        estimate(data, **options)
