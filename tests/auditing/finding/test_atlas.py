import numpy as np
import pytest
from scipy import stats

from tablegen.auditing.finding.atlas import PRECISION, declared_surveys, read_atlas, survey_table
from tablegen.publishing.catalogue import CATALOGUE
from tablegen.publishing.catalogue.shapiro_wilk import approximate_coefficient


def known(table):
    return next(each for each in read_atlas() if each.table == table)


def test_every_certified_table_is_in_the_atlas_as_it_is_declared():
    """If this fails, run python -m tablegen.auditing.finding.atlas."""
    assert [(each.table, each.survey) for each in read_atlas()] == declared_surveys()
    assert {each.table for each in read_atlas()} == {name for name, table in CATALOGUE.items() if table.is_certified}


def test_the_packaged_values_are_those_of_the_table():
    packaged = known("covariances")
    fresh = survey_table("covariances", packaged.survey)
    assert np.array_equal(packaged.values, fresh.values, equal_nan=True)
    assert packaged.place([0, 1, 0, 0]) == {"n": "2", "i": "2", "j": "1", "quantity": "covariance"}
    assert packaged.values[0, 1, 0, 0] == pytest.approx(1 / np.pi, rel=PRECISION)


def test_the_studentized_range_of_two_is_students_t_at_every_level_and_df():
    packaged = known("studentized-range")
    levels = np.array([float(label[0][1:]) / 100 for label in packaged.axes[2].labels])
    expected = np.sqrt(2) * stats.t.ppf((1 + levels) / 2, packaged.axes[1].numbers["df"][:, None])
    assert packaged.values[0] == pytest.approx(expected, rel=PRECISION)


@pytest.mark.parametrize(("n", "rank", "printed"), [(20, 1, 0.4734), (21, 2, 0.3185), (30, 2, 0.2944), (50, 1, 0.3751)])
def test_the_approximation_is_shapiro_and_wilks(n, rank, printed):
    """The figures are from their Table 5."""
    place = {"n": str(n), "i": str(rank), "from_largest": "largest"}
    assert approximate_coefficient(place) == pytest.approx(printed, abs=1.5e-4)
