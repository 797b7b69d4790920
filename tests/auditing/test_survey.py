import numpy as np

from tablegen.auditing.survey import described, read_survey, surveyed
from tablegen.catalogue import CATALOGUE


def test_every_certified_table_is_surveyed_as_it_is_declared():
    made_from, sheets = read_survey()
    assert made_from == described(), "run python -m tablegen.auditing.survey"
    assert {sheet.table for sheet in sheets} == {name for name, table in CATALOGUE.items() if table.is_certified}


def test_the_packaged_values_are_those_of_the_table():
    packaged = next(sheet for sheet in read_survey()[1] if sheet.table == "covariances")
    (fresh,) = surveyed(CATALOGUE["covariances"], CATALOGUE["covariances"].surveys[0])
    assert np.array_equal(packaged.values, fresh.values)
    assert packaged.place(0) == {"n": "2", "i": "1", "j": "1", "quantity": "covariance"}
    assert abs(packaged.values[0] - (1 - 1 / np.pi)) < 1e-7
