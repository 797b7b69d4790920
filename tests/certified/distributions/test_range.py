import csv
import math
from decimal import Decimal
from fractions import Fraction

import mpmath
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from tablegen import PrecisionError, StudentizedRange, UsageError

TAILS = [0.5, 0.1, 1e-3, 1e-10, 1e-50]


def test_the_reference_values(data):
    with (data / "points.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["quantity"].startswith("q-")]
    assert len(rows) == 11
    for row in rows:
        method = getattr(StudentizedRange(int(row["n"]), row["parameter"]), row["quantity"][2:])
        assert str(method(row["at"], decimals=len(row["value"].partition(".")[2]))) == row["value"]
        assert method(float(row["at"])) == pytest.approx(float(row["value"]), rel=1e-13)


@pytest.mark.parametrize("df", [1, 1.5, 2, 7.3, 40, 1e4, 1e9, 1e18, math.inf])
def test_two_values_give_students_t_in_both_tails(df):
    q = StudentizedRange(2, df)
    upper, lower = q.isf(TAILS), q.ppf(TAILS)
    assert_allclose(2 * stats.t.sf(upper / math.sqrt(2), df), TAILS, rtol=1e-11)
    assert_allclose(lower[-1] * math.sqrt(2) * stats.t.pdf(0, df), TAILS[-1], rtol=1e-11)
    assert_allclose([q.sf(upper), q.cdf(lower)], [TAILS, TAILS], rtol=1e-12)


@pytest.mark.parametrize(("p", "decimals"), [("0.95", 50), ("1e-30", 40), (1 - Fraction(1, 10**9), 10), ("0.5", 0)])
def test_two_values_and_one_degree_give_a_tangent(p, decimals):
    with mpmath.workdps(150):
        true = mpmath.sqrt(2) * mpmath.tan(mpmath.pi / 2 * mpmath.mpf(Fraction(p).numerator) / Fraction(p).denominator)
        assert abs(mpmath.mpf(str(StudentizedRange(2, 1).ppf(p, decimals=decimals))) - true) * 10**decimals < 0.5


@pytest.mark.parametrize(("n", "df"), [(3, 1), (5, 2.5), (20, 120), (100, math.inf), (300, 1.1), (10_000, math.inf)])
def test_float64_against_the_proven_values(n, df):
    q = StudentizedRange(n, df)
    for tail in TAILS[: 5 if df > 100 else 4]:
        for point, probability in (q.ppf, q.cdf), (q.isf, q.sf):
            proven = probability(x := point(tail), decimals=14 - round(math.log10(tail)))
            assert [probability(x), tail] == pytest.approx([float(proven)] * 2, rel=1e-11, abs=0)


def test_it_stands_in_for_scipy():
    x, n, df = np.array([0.5, 3.5])[:, None, None], np.array([3.0, 12.0])[:, None], [2, 30.5]
    assert_allclose(StudentizedRange(n, df).cdf(x), stats.studentized_range.cdf(x, n, df), atol=1e-11)
    assert StudentizedRange(n, df).sf(x, decimals=3).shape == (2, 2, 2)
    q = StudentizedRange(3, 10)
    assert [*q.cdf([-1, 0, math.inf]), *q.ppf([0, 1]), *q.isf([0, 1])] == [0, 0, 1, 0, math.inf, math.inf, 0]
    assert isinstance(q.sf(3), float) and isinstance(q.sf(3, decimals=4), Decimal) and q.cdf([]).shape == (0,)


def test_a_probability_near_1_is_taken_as_it_is_written():
    q = StudentizedRange(4, 1)
    assert q.ppf(0.999999999999) == q.ppf("0.999999999999") == pytest.approx(q.isf(1e-12), rel=1e-13)


def test_an_exact_tie_is_not_guessed():
    with pytest.raises(PrecisionError, match="tie"):
        StudentizedRange(2, 2).ppf(0.6, decimals=0)  # the distribution function is q / sqrt(4 + q^2), so this is 1.5


@pytest.mark.parametrize("decimals", [None, 5])
@pytest.mark.parametrize(
    ("n", "df", "method", "x", "cause"),
    [
        *((n, 5, "cdf", 1, "whole number from 2") for n in (1, 2.5, math.nan, math.inf, 10**6, True, [3, 0])),
        *((3, df, "cdf", 1, "degrees of freedom") for df in (0.5, math.nan, -math.inf, 1e19, None, "many")),
        *((3, 5, "ppf", p, "from 0 to 1") for p in (-0.1, 1.5, math.nan, [0.5, math.nan], Decimal("NaN"))),
        (3, 5, "sf", math.nan, "must be a number"),
        (3, 5, "isf", 1e-305, "at least 1e-"),
        (3, 5, "isf", "1e-400", "at least 1e-"),
        ([3, 4], 5, "sf", [1, 2, 3], "broadcast"),
    ],
)
def test_what_is_outside_the_domain_is_refused(n, df, method, x, cause, decimals):
    with pytest.raises(UsageError, match=cause):
        getattr(StudentizedRange(n, df), method)(x, decimals=decimals)


def test_limits_of_the_proof():
    with pytest.raises(PrecisionError, match="at most 100"):
        StudentizedRange(3).cdf(1, decimals=101)
    with pytest.raises(PrecisionError, match="longer than"):
        StudentizedRange(range(90_000, 91_000), 1).ppf(0.5, decimals=100)


def test_a_number_means_the_same_in_any_type_and_company(tables):
    q = StudentizedRange(np.int8(3), np.float16(5))
    assert q.isf(np.float32(0.05)) == q.isf(0.05) == q.isf([np.float32(0.05), 0.5])[0]
    assert q.cdf([np.float32(0.3), 0.5], decimals=12)[0] == q.cdf("0.3", decimals=12)
    assert tables.cohen_lambda(np.int16(0), np.float16(1)) == 0
    with pytest.raises(UsageError):
        tables.cohen_lambda(np.array([5], "int32"), 1)
