"""What only looks like numbers is refused, by whichever door it comes."""

import datetime
import math
from decimal import Decimal
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest

import tablegen
from tablegen import Sample
from tablegen.core.system.workers import InProcess

VALUES = [4.1, 5.3, 5.9]
DOORS = {
    "estimate": tablegen.estimate,
    "lower": lambda data: Sample.from_bounds(data, [math.inf] * 3),
    "upper": lambda data: Sample.from_bounds([-math.inf] * 3, data),
    "counts": lambda data: Sample.from_bounds(VALUES, VALUES, data),
}
IMPOSTORS = [
    (np.ma.array([1, 2, 3], mask=[0, 1, 0]), "masked"),
    ([1, np.ma.masked, 3], "masked"),
    (np.array([1, 2, 3], dtype="m8[h]"), "durations"),
    ([np.timedelta64(k, "ns") for k in (1, 2, 3)], "durations"),
    (pd.Series(pd.to_timedelta([1, 2, 3], unit="h")), "durations"),
    (pd.Series(pd.date_range("2020-01-01", periods=3, tz="UTC")), "dates"),
    ([datetime.timedelta(hours=k) for k in (1, 2, 3)], "durations"),
    (b"123", "bytes"),
    (bytearray(b"123"), "bytes"),
    (memoryview(b"123"), "bytes"),
    ([b"1", b"2", b"3"], "bytes"),
    (np.array([True, False, True]), "True and False"),
    ([1.5, True, 3], "True and False"),
    (pd.Series([True, False, True], dtype="boolean"), "True and False"),
    (np.array([1, 2, 3 + 1j]), "complex"),
    (pd.DataFrame({"id": [1], "hours": [412], "batch": [7]}), "3 columns|several columns"),
    ({1: 2, 3: 4, 5: 6}, "dict"),
    ([1, None, 3], "Item 2"),
]


@pytest.mark.parametrize("door", DOORS)
@pytest.mark.parametrize(("data", "cause"), IMPOSTORS)
def test_impostors(door, data, cause):
    with pytest.raises(tablegen.DataError, match=cause):
        DOORS[door](data)


@pytest.mark.parametrize(
    "data",
    [
        np.ma.array([1, 2, 6]),
        [Decimal(1), Fraction(2), "6"],
        pd.Series([1, 2, 6], dtype="Int64"),
        pd.DataFrame({"hours": [1, 2, 6]}),
        np.array([[1, 2, 6]], dtype=np.uint8),
    ],
)
def test_numbers_in_any_container(data):
    assert tablegen.estimate(data).mu == pytest.approx(3)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: tablegen.estimate(VALUES, log="no"), "True or False, not the text 'no'"),
        (lambda: tablegen.estimate(VALUES, iterate="false"), "True or False"),
        (lambda: tablegen.estimate(VALUES, sigma=True), "positive number, not True"),
        (lambda: tablegen.estimate(VALUES, mu=np.timedelta64(3)), "finite number"),
        (lambda: tablegen.estimate(VALUES, method=["mle"]), "choose from"),
        (lambda: tablegen.estimate(VALUES, tables=3), "path"),
        (lambda: tablegen.estimate(VALUES).percentile(True), "percentile"),
        (lambda: tablegen.read_sample("absent.csv", skip_empty="no"), "True or False"),
        (lambda: tablegen.read_sample("absent.csv", limit="0.5"), "the text '0.5'"),
        (lambda: tablegen.read_sample("a\0.csv"), "path"),
        (lambda: Sample.from_summary(5, np.timedelta64(3), 1), "durations"),
        (lambda: Sample.from_summary(5, 3, 1, {4: True}), "True and False"),
        (lambda: Sample.from_summary(5, 3, 1, [(4, 1), (4, 2)]), "repeated"),
        (lambda: tablegen.simulate(5, above=True), "True and False"),
        (lambda: tablegen.simulate(5, stages=[0.5, 2]), "pairs"),
        (lambda: tablegen.simulate(range(2, 10**7)), "at most 10,000 sample sizes"),
        (lambda: tablegen.load().means("10"), "not the text '10'"),
        (lambda: tablegen.load().means(10**5000), "over 40 digits"),
        (lambda: tablegen.load().means(60, ranks=b"12"), "list of whole numbers"),
        (lambda: tablegen.load().means(5, removals={0, 3}), "in turn"),
        (lambda: tablegen.load().asymptotic("0." + "3" * 5000), "4,000 digits"),
    ],
)
def test_arguments(call, cause):
    with pytest.raises(tablegen.TablegenError, match=cause) as caught:
        call()
    assert isinstance(caught.value, ValueError)


@pytest.mark.parametrize("stages", [{0.5: 2, -1: 1}, [(-1, 1), (0.5, 2)], "-1:1,0.5:2", pd.Series({-1: 1, 0.5: 2})])
def test_stages_have_one_form(stages):
    (result,) = tablegen.simulate(9, stages=stages, samples=10, executor=InProcess()).results
    assert result.censoring == {"stages": ((-1, 1), (0.5, 2))}
    for sample in Sample.from_summary(6, 0, 1, stages), Sample.from_summary(6, 0, 1, stages=stages):
        assert (sample.lower.tolist(), sample.sizes.tolist()) == ([-1, 0.5], [1, 2])


def test_tables_may_be_a_path(small_build):
    assert tablegen.estimate([1, 3], tables=str(small_build)).sigma == pytest.approx(math.sqrt(math.pi))
    with pytest.raises(tablegen.FileError, match="Cannot open"):
        tablegen.estimate([1, 3], tables=small_build / "absent.h5")
