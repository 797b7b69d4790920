import pytest

import tablegen
from tablegen import estimate

BELOW = ["<1"] * 7
LIVES = [3, 5, 8, "8+", "8+"]


def test_a_value_that_lands_on_its_limit_changes_nothing():
    on, off = (estimate([*BELOW, first, 2.3, 4.1], log=True) for first in (1.0, 1.000001))
    assert on.scheme.startswith("Type I,")
    assert on.percentile(95).interval == pytest.approx(off.percentile(95).interval, rel=1e-4)


def test_a_life_test_says_that_type_ii_was_inferred():
    assert "inferred" in str(estimate(LIVES))
    for stated in estimate(LIVES, type=2), estimate([3, 5, 8], right=2):
        assert (stated.scheme, stated.notes) == ("Type II, ranks 1-3 of 5", ())
    assert estimate(LIVES, type=1).scheme == estimate([3, 5, 8], right=2, type=1).scheme
    assert estimate(LIVES, type=1).scheme.startswith("Type I,")


@pytest.mark.parametrize(
    ("data", "censoring"),
    [
        (["<1", 1, 2, 4], {"left": 1}),
        (["<0.5", 1, 2, 4, ">9"], {"left": 1, "right": 1}),
        ([1, ">1.5", 2, 4, ">4"], {"removals": [1, 0, 1]}),
    ],
)
def test_stated_type_ii_keeps_only_the_ranks(data, censoring):
    marked, listed = estimate(data, type=2, method="mle"), estimate([1, 2, 4], method="mle", **censoring)
    assert (marked.scheme, marked.mu) == (listed.scheme, listed.mu)


def test_a_method_that_needs_type_ii_takes_limits_that_equal_values_as_such():
    fit = estimate(["<1", 1, 2, 4], method="blue")
    assert (fit.mu, "inferred" in fit.notes[0]) == (estimate([1, 2, 4], left=1).mu, True)
    assert "--type 2" in estimate(["<1", 1, 2, 4], method="all").not_applicable["blue"]


def test_unknown_ranks_cannot_be_type_ii():
    with pytest.raises(tablegen.UsageError, match="rank of each"):
        estimate([1, 2, "<3", 4], type=2)
