import mpmath
import pytest

from tablegen.certified.moments.direct import product_moment_by_quad


@pytest.mark.parametrize(
    ("n", "i", "j"), [(87, 53, 64), (100, 2, 50)], ids=["a long-tailed spacing", "unequal spreads"]
)
@pytest.mark.slow
def test_the_check_itself_resolves_awkward_cells(tables, n, i, j):
    certified = tables.product_moments(n, ranks=[i, j], decimals=30)[0, 1]
    with mpmath.workdps(30):
        assert abs(product_moment_by_quad(n, i, j, 22) - mpmath.mpf(str(certified))) < 1e-20
