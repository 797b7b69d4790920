"""Route B against route A, as the packaged store has it; and each of its bounds where it can fail."""

import csv
from dataclasses import replace
from decimal import Decimal

import numpy as np
import pytest
from flint import acb, arb
from hypothesis import given, settings
from hypothesis import strategies as st

from tablegen.certified.lookup.reader import source_of
from tablegen.certified.moments.ball_series import BallSeries
from tablegen.certified.moments.corner import corner_products, corner_rule
from tablegen.certified.moments.effort import Split
from tablegen.certified.moments.large_sizes import large_layers
from tablegen.certified.moments.midpoint import growth_rate, midpoints_for
from tablegen.certified.moments.powers import integrate
from tablegen.core.arithmetic.balls import BALLS, precision, to_balls
from tablegen.core.inputs.scheme import Ranks


@pytest.fixture(autouse=True)
def fine():
    with precision(260):
        yield


@pytest.fixture(scope="module")
def stored(tables):
    return lambda n, ranks=None: source_of(tables).store.balls(Ranks(n, ranks or range(1, n + 1)))


def assert_encloses(balls, true, at_least=0, within=1):
    """And that the worst midpoint errs by `at_least`, so that the bound was put to the test."""
    pairs = [*zip(np.ravel(balls), np.ravel(true), strict=True)]
    assert all(ball.overlaps(value) and ball.rad() < within for ball, value in pairs)
    assert max(abs(float(ball.mid() - value.mid())) for ball, value in pairs) >= at_least


@pytest.mark.parametrize("n", [2, 3, 7, 30, 61, 100])
def test_the_two_routes_agree_in_every_cell(stored, n):
    series, true = BallSeries(Ranks.window(n), 200), stored(n)
    assert_encloses(series.means, true.means, within=1e-60)
    assert_encloses(series.covariance, true.covariance, within=1e-60)


@settings(max_examples=25)
@given(st.integers(2, 100), st.sets(st.integers(1, 100), min_size=1, max_size=8), st.integers(5, 120))
def test_any_ranks_at_any_precision(stored, n, ranks, bits):
    ranks = tuple(sorted({(rank - 1) % n + 1 for rank in ranks}))
    series, true = BallSeries(Ranks(n, ranks), bits), stored(n, ranks)
    assert_encloses(series.covariance, true.covariance, within=2.0**-bits)
    rows = np.arange(len(ranks))[None, :].astype(object) - 2
    assert_encloses(series.times_covariance(rows), true.times_covariance(rows), within=100)


@pytest.mark.parametrize(
    ("n", "first", "last", "coarser", "shorter"),
    [
        (2, 1, 2, 3, 0),
        (10, 1, 5, 3, 0),
        (100, 1, 1, 9, 0),
        (100, 40, 50, 2.5, 0),
        (10, 1, 3, 1, 0.3),
        (100, 45, 50, 1, 0.2),
    ],
)
def test_the_midpoint_rule_on_coarse_and_short_grids(stored, n, first, last, coarser, shorter):
    rule = midpoints_for(n, first, last, 100)
    cut = shorter * (rule.high - rule.low)
    poor = replace(rule, steps=int(rule.steps / coarser), low=rule.low + cut, high=rule.high - cut / 3)
    true = stored(n, range(first, last + 1))
    assert_encloses(integrate(poor, 2, 200), [true.means, true.products.diagonal()], 1e-30, within=1e3)


def test_a_rule_that_misses_the_density_proves_nothing():
    rule = midpoints_for(100, 40, 50, 60)
    for wrong in replace(rule, low=-0.1), replace(rule, high=-0.2):
        assert not wrong.error(1).is_finite()


@pytest.mark.parametrize(("n", "rank"), [(10, 1), (1000, 3), (10**7, 1), (10**7, 60)])
@pytest.mark.parametrize("y", [0.01, 0.2, 0.7])
def test_growth_off_the_axis(n, rank, y):
    def density(z):
        below = (-z / acb(2).sqrt()).erfc() / 2
        return abs(below ** (rank - 1) * (1 - below) ** (n - rank) * (-z * z / 2).exp())

    for high in -5, -3.5, -1, 2:
        bound = (growth_rate(n, rank, rank, high, y) * y * y / 2).exp()
        assert all(density(acb(x, y)) < density(acb(x)) * bound for x in np.linspace(high - 6, high, 25))


@pytest.mark.parametrize(
    ("n", "last", "change"),
    [
        (5, 5, {"parts": 2, "reach": 5, "radius": 1}),
        (40, 6, {"parts": 2, "reach": 7, "radius": 0.7}),
        (100, 12, {"parts": 2, "reach": 8, "radius": 0.5}),
        (40, 6, {"bits": 70}),
        (10, 4, {"coarser": 3}),
    ],
)
def test_the_corner_on_poor_rules(stored, n, last, change):
    rule, change = corner_rule(n, last, 100), {**change}
    if coarser := change.pop("coarser", 0):
        change = {"outer": replace(rule.outer, steps=rule.outer.steps // coarser), "parts": rule.parts * coarser}
    above, ranks = np.triu_indices(last, 1), range(1, last + 1)
    assert_encloses(corner_products(rule._replace(**change), ranks)[above], stored(n, ranks).products[above], 1e-30)


@pytest.mark.parametrize(("n", "split"), [(6, Split(0, 0)), (30, Split(0, 4)), (100, Split(3, 6)), (100, Split(20, 2))])
def test_the_rest_of_a_short_series(stored, n, split):
    series, true = BallSeries(Ranks.window(n), 100, split), stored(n)
    assert_encloses(series.covariance, true.covariance, 1e-6)
    assert_encloses(series.over_covariance(true.means[None, :]), true.over_covariance(true.means[None, :]), 0, 1e6)


@pytest.mark.parametrize("ranks", [range(30, 33), range(40, 60)])
def test_weights_of_opposite_signs_do_not_cancel_the_rest(stored, ranks):
    series, true = BallSeries(Ranks(100, ranks), 40), stored(100, ranks)
    high = [float(ball.abs_upper()) for ball in series.factors()[-1][1]]
    rows = np.zeros((1, len(ranks)), dtype=object)
    rows[0, 1:3] = 1, -high[1] / high[2]
    assert_encloses(series.times_covariance(rows), true.times_covariance(rows), 1e-25)


def test_steps_down_to_smaller_sizes(tables):
    store = source_of(tables).store
    for layer in large_layers([41, 44, 45], 40):
        for name in "means", "covariances":
            true = to_balls(store.archive.enclosure(f"n/{layer.n}/{name}"))
            assert_encloses(to_balls(getattr(layer, name)), true, within=1e-39)


def test_the_prototypes_values_at_large_n(tables, data):
    with open(data / "large-n.csv") as file:
        for row in csv.DictReader(file):
            n, ranks = int(row["n"]), {int(row["i"]), int(row["j"])}
            assert tables.means(n, ranks=ranks, decimals=40)[0] == Decimal(row["mean_i"])
            assert tables.covariance(n, ranks=ranks, decimals=40)[0, -1] == Decimal(row["covariance"])


def test_the_maximum_of_ten_million_against_arbs_own_integration(tables):
    n = 10**7
    mean = acb.integral(lambda x, _: n * x * BALLS.pdf(x) * BALLS.cdf(x) ** (n - 1), 3, 16, abs_tol=arb(10) ** -40).real
    assert abs(mean - arb(str(tables.means(n, ranks=[n], decimals=35)[0]))) < 5e-36
