import numpy as np
import pytest

from tablegen.auditing.finding.arrangements import arrange
from tablegen.auditing.finding.extents import Passage
from tablegen.auditing.finding.grids import NumeralGrid

FULL = [[1.1, 2.1, 4.1], [1.2, 2.2, 4.2], [1.3, 2.3, 4.3]]
HOLED = [[1.1, 2.1, 4.1], [1.2, 0, 4.2], [1.3, 2.3, 4.3]]


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("1.1 2.1 4.1\n1.2 2.2 4.2\n1.3 2.3 4.3", FULL),
        ("[[1.1, 2.1,\n4.1], [1.2, 2.2, 4.2], [1.3,\n2.3, 4.3]]", FULL),
        ("1.1, 2.1, 4.1, 1.2,\n2.2, 4.2, 1.3, 2.3,\n4.3", FULL),
        ("1.1,2.1,4.1\n1.2,,4.2\n1.3,2.3,4.3", HOLED),
        ("1.1 2.1 4.1\n1.2     4.2\n1.3 2.3 4.3", HOLED),
        ("{a: 1.1, b: 2.1, c: 4.1}, {a: 1.2, c: 4.2}, {a: 1.3, b: 2.3, c: 4.3}", HOLED),
    ],
)
def test_the_rows_that_were_meant_are_among_the_arrangements(text, rows):
    passage = Passage(text)
    grids = (NumeralGrid.of(passage, each.grid) for each in arrange(passage, range(len(passage))))
    assert rows in [np.nan_to_num(grid.values).tolist() for grid in grids]
