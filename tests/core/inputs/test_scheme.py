import tracemalloc
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from tablegen import UsageError
from tablegen.core.inputs.lists import format_numbers, parse_numbers
from tablegen.core.inputs.scheme import Progressive, Ranks, make_scheme, windows


def test_every_way_to_say_the_same_scheme_gives_one_value():
    expected = Ranks(6, (1, 2, 3, 4))
    assert make_scheme(6, right=2) == make_scheme(6, ranks="1–3, 4") == expected
    assert make_scheme(6, ranks=[4, 2, 3, 1]) == make_scheme(6, removals="0,0,0,2") == expected


@pytest.mark.parametrize(
    ("n", "censoring", "cause"),
    [
        (1, {}, "n must be"),
        (5.0, {}, "whole number"),
        (True, {}, "whole number"),
        (10**12, {}, "10,000,000"),
        (5, {"left": -1}, "left must be"),
        (5, {"left": 2, "right": 2}, "At least two"),
        (5, {"ranks": "0-3"}, "from 1 to 5"),
        (5, {"ranks": "1-99999999999999"}, "from 1 to 5"),
        (5, {"ranks": [1, 2, 2]}, "repeated"),
        (5, {"ranks": "4-2"}, "rising"),
        (5, {"ranks": [1.5, 2]}, "whole number"),
        (5, {"ranks": 3}, "list"),
        (5, {"ranks": []}, "At least two"),
        (5, {"ranks": "1-3", "left": 1}, "one way"),
        (5, {"removals": [1, 1]}, "make 4 units"),
        (5, {"removals": "1,x"}, "Cannot read"),
    ],
)
def test_impossible_schemes_are_refused(n, censoring, cause):
    with pytest.raises(UsageError, match=cause):
        make_scheme(n, **censoring)


@given(st.sets(st.integers(1, 40), min_size=1))
def test_ranges_round_trip(numbers):
    assert parse_numbers("rank", format_numbers(sorted(numbers)), 1, 40) == tuple(sorted(numbers))


def test_the_count_of_doubly_censored_schemes():
    assert sum(len(windows(n)) for n in range(2, 101)) == 84_575


def test_progressive_uniform_means_follow_the_product_formula():
    # 10, 7, 6, 4 and 3 units are on test.
    surviving, expected = Fraction(1), []
    for units in 10, 7, 6, 4, 3:
        surviving *= Fraction(units, units + 1)
        expected.append(1 - surviving)
    assert [Fraction(*pair) for pair in Progressive((2, 0, 1, 0, 2)).uniform_means()] == expected


@pytest.mark.parametrize("command", ["show means", "simulate"])
def test_sizes_are_counted_before_they_are_spelled_out(refused, command):
    refused(2, f"{command} --n 0")  # loads the modules
    tracemalloc.start()
    message = refused(2, f"{command} --n 2-10000000")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "at most 10,000 sample sizes" in message
    assert peak < 5e6
