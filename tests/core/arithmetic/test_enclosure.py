from decimal import ROUND_HALF_EVEN, Decimal

import numpy as np
import pytest
from flint import arb
from hypothesis import given
from hypothesis import strategies as st

from tablegen import PrecisionError
from tablegen.core.arithmetic.arrays import objects
from tablegen.core.arithmetic.balls import enclose
from tablegen.core.arithmetic.enclosure import Enclosure, Undecided
from tablegen.core.arithmetic.proving import prove_decimals


def one(units, error, places=4):
    return Enclosure(objects([units]), np.array([float(error)]), places)


@given(st.integers(-30_000, 30_000), st.integers(0, 7), st.integers(0, 6))
def test_a_digit_is_shown_only_if_the_whole_enclosure_rounds_to_it(units, error, decimals):
    def rounded(end):
        return Decimal(end).scaleb(-4).quantize(Decimal(1).scaleb(-decimals), ROUND_HALF_EVEN)

    try:
        (shown,) = one(units, error).rounded(decimals)
    except Undecided:
        assert error and rounded(units - error - 1) != rounded(units + error + 1)
    else:
        assert shown == rounded(units - error) == rounded(units + error)
        assert shown.as_tuple().exponent == -decimals


@pytest.mark.parametrize(("units", "expected"), [(1250, "0.12"), (3750, "0.38"), (-1250, "-0.12"), (-40, "0.00")])
def test_exact_ties_go_to_even_and_zero_has_no_sign(units, expected):
    assert str(one(units, 0).rounded(2)[0]) == expected


def test_an_inexact_tie_is_not_decided():
    with pytest.raises(Undecided):
        one(1250, 1).rounded(2)


@pytest.mark.parametrize("ball", [arb(float("nan")), arb(float("inf")), arb(1) / arb(0, 1)])
def test_a_ball_that_is_not_finite_encloses_nothing(ball):
    with pytest.raises(Undecided):
        enclose(objects([ball]), 10)


@pytest.mark.parametrize(
    ("ball", "cause"), [(lambda: arb(1) / 8 + arb(0, "1e-90"), "near a tie"), (lambda: arb(1, 1), "loses too many")]
)
def test_only_a_tie_is_blamed_on_a_tie(ball, cause):
    with pytest.raises(PrecisionError, match=cause):
        prove_decimals(2, 5, lambda _, rounded: rounded(objects([ball()])))
