from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tablegen import UsageError, estimate
from tablegen.inputs.exact import exact_number, percent, written

THIRD = "33.333333333333333333333333"


@pytest.mark.parametrize(
    "tenth", [0.1, np.float32(0.1), "0.1", " .10", "1e-1", "1/10", Decimal("0.1"), Fraction(1, 10)]
)
def test_a_number_is_what_was_written(tenth):
    assert exact_number(tenth, "") == Fraction(1, 10)


@pytest.mark.parametrize(
    "bad", [True, None, "", "1/0", float("nan"), float("inf"), [1], b"1", 1j, "1e9999", "9" * 5000]
)
def test_what_is_no_number_is_refused(bad):
    with pytest.raises(UsageError, match="The rule, not "):
        exact_number(bad, "The rule")


@given(st.fractions(0, 100) | st.decimals(0, 100, places=30).map(Fraction))
def test_a_heading_is_never_rounded(number):
    assert Fraction(written(number)) == number


def test_a_percentile_keeps_every_digit(run, tables):
    point = "-0.4307272992954574902059404"  # sqrt(2) erfinv(2 p - 1), by mpmath
    assert run(f"show marginals --n 1 --percentile {THIRD} --decimals 25 --format csv").out.endswith(f",{point}\n")
    for given_as in THIRD, Decimal(THIRD), Fraction(THIRD):
        assert str(tables.marginals(1, percentiles=[given_as], decimals=25).percentiles[given_as][0]) == point
    assert percent("B1e-6") == Fraction(1, 10**6)


@pytest.mark.parametrize("near", ["99.99999999999999", "99.999999999999999999999", "1e-06"])
def test_a_percentile_near_an_end_is_headed_as_itself(run, near):
    assert f" {near}%" in run("show marginals --n 2 --percentile", near).out
    assert f"\nblue    B{near} " in str(estimate([1, 2, 4], percentile=near))
