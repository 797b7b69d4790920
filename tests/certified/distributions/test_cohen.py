import csv
import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from tablegen import UsageError, estimate


def test_the_reference_values(data, tables):
    with (data / "points.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["quantity"] == "lambda"]
    assert len(rows) == 3
    for row in rows:
        decimals = len(row["value"].partition(".")[2])
        assert str(tables.cohen_lambda(row["parameter"], row["at"], decimals=decimals)) == row["value"]


@pytest.mark.parametrize("side", "<>")
@pytest.mark.parametrize("limit", [-1.5, 0, 1.2])
def test_it_gives_our_own_mle(tables, side, limit):
    x = np.random.default_rng(3).normal(size=60)
    seen = x[x > limit] if side == "<" else x[x < limit]
    distance, variance = seen.mean() - limit, seen.var()
    factor = tables.cohen_lambda(1 - len(seen) / 60, variance / distance**2)
    fit = estimate([*seen, *[f"{side}{limit}"] * (60 - len(seen))])
    assert_allclose([seen.mean() - factor * distance, variance + factor * distance**2], [fit.mu, fit.sigma**2], 1e-9)


def test_float64_against_the_proven_values_to_the_ends_of_the_domain(tables):
    h, gamma = np.array([0, 1e-9, 0.01, 0.5, 0.999, 0.999999999])[:, None], [0, 1e-9, 0.3, 5, 1e9]
    assert_allclose(tables.cohen_lambda(h, gamma), tables.cohen_lambda(h, gamma, decimals=50).astype(float), rtol=1e-12)


@pytest.mark.parametrize(
    ("h", "gamma"), [(1, 1), (-0.1, 1), (math.nan, 1), (0.5, -1), (0.5, math.nan), (0.5, math.inf)]
)
def test_what_is_outside_the_domain_is_refused(tables, h, gamma):
    with pytest.raises(UsageError, match="must be"):
        tables.cohen_lambda(h, gamma)
