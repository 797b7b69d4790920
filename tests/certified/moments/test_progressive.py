import json
from decimal import Decimal
from itertools import combinations

import numpy as np
import pytest
from numpy.testing import assert_allclose

import tablegen


def test_the_reference_blue(tables, data):
    (case,) = json.loads((data / "coefficients.json").read_text())["progressive"]
    c = tables.coefficients(10, removals=case["removals"], decimals=50)
    for ours, theirs in zip(
        [*c.mu, *c.sigma, c.var_sigma], [*case["mu"], *case["sigma"], case["var_sigma"]], strict=True
    ):
        assert abs(ours - Decimal(theirs)) <= Decimal("5e-51")


def failure_ranks(alive, removals):
    """Every equally likely course of the test, as the ranks that fail."""
    if not removals:
        yield ()
        return
    for survivors in combinations(alive[1:], len(alive) - 1 - removals[0]):
        yield from ((alive[0], *later) for later in failure_ranks(survivors, removals[1:]))


@pytest.mark.parametrize("removals", [(2, 0, 1, 0), (0, 3, 1), (4, 0)])
def test_against_listing_every_withdrawal(tables, removals):
    n = len(removals) + sum(removals)
    courses = list(failure_ranks(tuple(range(n)), removals))
    products = np.mean([tables.product_moments(n)[np.ix_(ranks, ranks)] for ranks in courses], axis=0)
    assert_allclose(tables.means(n, removals=removals), tables.means(n)[courses].mean(axis=0), atol=1e-14)
    assert_allclose(tables.product_moments(n, removals=removals, decimals=30).astype(float), products, atol=1e-14)


def test_an_exact_tie_under_progressive_censoring(tables):
    assert [*map(str, tables.coefficients(8, removals=(6, 0), decimals=2).mu)] == ["0.12", "0.88"]
    assert tables.means(8, removals=(6, 0)) @ [1 / 8, 7 / 8] == pytest.approx(0, abs=1e-15)


def test_the_series_gives_the_same_mixture(tables, small_build):
    removals = [30, 0, 0, 25, 0, 1, 0, 0, 34, 0]
    by_series = tablegen.load(small_build).covariance(100, removals=removals)
    assert_allclose(by_series, tables.covariance(100, removals=removals, decimals=30).astype(float), rtol=1e-11)


def test_past_the_stored_sizes(tables):
    # After the first failure of 300, two survivors are kept at random: their mean is that of the other 299.
    m = tables.means(300, removals=(297, 0, 0))
    assert (m[1] + m[2]) / 2 == pytest.approx(-m[0] / 299, abs=1e-13)
    with pytest.raises(tablegen.UsageError, match="mle"):
        tables.coefficients(4000, removals=[1] * 2000)
