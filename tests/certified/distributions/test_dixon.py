import csv
import math
from decimal import Decimal

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose

from tablegen import Dixon, UsageError
from tablegen.certified.distributions.dixon import RATIOS, least_size


def test_the_reference_values(data):
    with (data / "points.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["quantity"] == "dixon-sf"]
    assert len(rows) == 5
    for row in rows:
        ratio = Dixon(int(row["n"]), row["parameter"])
        assert str(ratio.sf(row["at"], decimals=25)) == row["value"]
        assert ratio.isf(row["value"], decimals=20) == Decimal(row["at"])


def test_three_values_have_a_closed_form():
    with mpmath.workdps(70):
        true = (1 + mpmath.sqrt(3) * mpmath.tan(mpmath.pi / 3 * mpmath.mpf("0.45"))) / 2
        assert abs(mpmath.mpf(str(Dixon(3).ppf(0.95, decimals=50))) - true) < 0.5e-50
    slope = 3 * math.sqrt(3) / (2 * math.pi)  # of the distribution function at either end
    assert_allclose([Dixon(3).cdf(1e-50), Dixon(3).sf("0." + "9" * 50)], slope * 1e-50, rtol=1e-11)
    assert [*Dixon(3).cdf([-1, 0, 1, 2]), *Dixon(3).ppf([0, 1]), Dixon(3).isf(1e-60)] == [0, 0, 1, 1, 0, 1, 1]


@pytest.mark.parametrize("ratio", RATIOS)
def test_against_simulated_samples(ratio):
    (j, k), x = RATIOS[ratio], np.sort(np.random.default_rng(1).normal(size=(200_000, 8)))
    points = Dixon(8, ratio).ppf([0.1, 0.5, 0.95])
    for r in (x[:, -1] - x[:, -1 - j]) / (x[:, -1] - x[:, k]), (x[:, j] - x[:, 0]) / (x[:, -1 - k] - x[:, 0]):
        assert_allclose((r[:, None] < points).mean(axis=0), [0.1, 0.5, 0.95], atol=0.004)


@pytest.mark.parametrize(("n", "ratio"), [*((least_size(ratio), ratio) for ratio in RATIOS), (30, "r11"), (100, "r22")])
def test_float64_against_the_proven_values(n, ratio):
    r = Dixon(n, ratio)
    for tail in 0.5, 1e-3, *[1e-50] * (n == 100):
        for point, probability in (r.ppf, r.cdf), (r.isf, r.sf):
            proven = probability(x := point(tail), decimals=13 - round(math.log10(tail)))
            assert [probability(x), tail] == pytest.approx([float(proven)] * 2, rel=1e-11, abs=0)


@pytest.mark.parametrize(("n", "ratio", "cause"), [(5, "r22", "from 6"), (1001, "r10", "1,000"), (9, "r13", "r22")])
def test_what_is_outside_the_domain_is_refused(n, ratio, cause):
    with pytest.raises(UsageError, match=cause):
        Dixon(n, ratio)
