from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tablegen import UsageError, estimate
from tablegen.core.inputs.exact import exact_number, format_exact, percent, percents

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
    assert Fraction(format_exact(number)) == number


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


@pytest.mark.parametrize(
    ("text", "values"),
    [
        ("10-40:10,5", "10 20 30 40 5"),
        ("0.1-0.35:0.1", "0.1 0.2 0.3"),
        ("1e-3-3e-3:1e-3", ".001 .002 .003"),
        ("B1-3", "1 2 3"),
    ],
)
def test_a_list_of_numbers_may_have_steps(text, values):
    assert percents(text) == tuple(map(Fraction, values.split()))


def test_every_list_may_have_a_step(run, refused):
    stepped = run("show statistics --n 10-35:10,7"), run("show means --n 9 --ranks 1-9:4,2")
    assert stepped == (run("show statistics --n 7,10,20,30"), run("show means --n 9 --ranks 1,2,5,9"))
    assert run("show control-charts --n 2 --subgroups 5-15:5") == run("show control-charts --n 2 --subgroups 5,10,15")
    for bad in "10-20:0", "20-10:5", "10:5", "2-99999999999:2", "2-10:4,6":
        assert refused(2, "show means --n", bad)
    for bad in "10-20:0", "20-10", "1-99:1e-9", "50-100:10":
        assert refused(2, "show marginals --n 2 --percentile", bad)
