import re
from decimal import Decimal
from fractions import Fraction

import mpmath
import pytest
from numpy.testing import assert_allclose

import tablegen


def test_harter_and_moore_table_1(tables, shared):
    text = (shared / "papers" / "harter-moore.txt").read_text(encoding="utf-8")
    rows = re.findall(r"^(0\.\d)\t(0\.\d)((?:\t\d+\.\d{6}){5})$", text, re.MULTILINE)
    errors = {
        (below, above, column): abs(float(printed) - value)
        for below, above, cells in rows
        for column, (printed, value) in enumerate(
            zip(cells.split(), tables.asymptotic(float(below), float(above)), strict=True)
        )
    }
    assert len(errors) == 150
    # The other 14 cells of the scan are misread, these two among them.
    assert sum(error <= 1e-6 for error in errors.values()) == 136
    assert tables.asymptotic(0, 0.2, decimals=6).var_sigma == Decimal("0.688692")
    assert tables.asymptotic(0.1, 0.3, decimals=6).cov == Decimal("0.187749")


def test_censoring_in_the_middle_against_integrating_the_scores(tables):
    with mpmath.workdps(45):
        cuts = [
            -mpmath.inf,
            *(mpmath.sqrt(2) * mpmath.erfinv(mpmath.mpf(p) / 50 - 1) for p in (7, 40, 55, 80)),
            mpmath.inf,
        ]
        scores = (lambda x: x, lambda x: x * x - 1)

        def integral(g, piece):
            return mpmath.quad(lambda x: g(x) * mpmath.npdf(x), cuts[piece : piece + 2])

        def information(s, t):
            seen = sum(integral(lambda x: s(x) * t(x), piece) for piece in (1, 3))
            return seen + sum(
                integral(s, piece) * integral(t, piece) / integral(lambda x: 1, piece) for piece in (0, 2, 4)
            )

        k = mpmath.matrix([[information(s, t) for t in scores] for s in scores])
        expected = (k**-1)[0, 0], (k**-1)[0, 1], (k**-1)[1, 1], 1 / k[0, 0], 1 / k[1, 1]
        ours = tables.asymptotic(0.07, 0.2, middle=[(0.4, 0.55)], decimals=35)
        assert max(abs(mpmath.mpf(str(a)) - b) for a, b in zip(ours, expected, strict=True)) < 1e-35
    assert_allclose(tables.asymptotic(0.07, 0.2, middle=[(0.4, 0.55)]), [*map(float, expected)], rtol=1e-13)


def test_exact_values_and_any_precision(tables):
    assert tables.asymptotic(0, 0, decimals=0) == (1, 0, 0, 1, 0)
    assert tables.asymptotic(0, 0.5, decimals=300).var_sigma_known_mu == 1
    assert tables.asymptotic(Fraction(1, 3), "1/3").cov == 0


@pytest.mark.parametrize("ends", [(-0.1, 0), (0.5, 0.5), (1, 0), (float("nan"), 0), ("x", 0), (None, 0)])
def test_impossible_proportions_are_refused(tables, ends):
    with pytest.raises(tablegen.UsageError):
        tables.asymptotic(*ends)


@pytest.mark.parametrize("middle", [[(0.05, 0.3)], [(0.6, 0.4)], [(0.3, 0.5), (0.4, 0.6)], [0.4, 0.6]])
def test_impossible_bands_are_refused(tables, middle):
    with pytest.raises(tablegen.UsageError):
        tables.asymptotic(0.1, 0, middle=middle)
