"""The bound is tested where it can fail: on rules so poor that the true error is large."""

from decimal import Decimal
from fractions import Fraction

import numpy as np
import pytest

from tablegen.certified.moments import integrals, rule
from tablegen.certified.moments.bound import moment_error, rule_for
from tablegen.certified.moments.recurrence import layers
from tablegen.certified.moments.rule import Rule
from tablegen.certified.moments.symmetry import cell_index

PLACES = 55


def layer_by(quadrature, n, places=PLACES, jobs=1):
    grid = rule.unfold(quadrature, rule.evaluate(quadrature, range(quadrature.reach + 1)))
    double = np.zeros((n // 2, n - 1), dtype=object)
    for a in integrals.row_blocks(n, jobs):
        double[a.start : a.stop, a.start : n - 1 - a.start] = integrals.double_integrals(quadrature, grid, n, a)
    (layer,) = layers(quadrature, integrals.single_integrals(quadrature, grid, n), double, {n}, places)
    return layer


@pytest.mark.parametrize(
    ("n", "poor"),
    [
        (2, Rule(2, 14, 120)),
        (10, Rule(4, 28, 200)),
        (20, Rule(9, 60, 200)),
        (3, Rule(20, 60, 200)),
        (10, Rule(25, 100, 200)),
        (2, Rule(10, 55, 24)),
        (10, Rule(20, 120, 50)),
        (20, Rule(30, 180, 80)),
    ],
    ids=["coarse"] * 3 + ["short"] * 2 + ["few bits"] * 3,
)
def test_the_true_error_stays_inside_the_bound(tables, n, poor):
    """More decimals than the store has come by the series, which shares nothing with this rule."""
    layer, (i, j), errors = layer_by(poor, n), np.triu_indices(n), []
    for values, index, truths in (
        (layer.means, range(n), tables.means(n, decimals=100)),
        (layer.covariances, cell_index(n)[i, j], tables.covariance(n, decimals=100)[i, j]),
    ):
        for k, true in zip(index, truths, strict=True):
            errors.append(abs(values.units[k] - Fraction(true) * 10**PLACES))
            assert errors[-1] <= values.error[k]
    assert max(errors) > 10**15  # the rule really is poor


def test_a_rule_outside_the_hypotheses_is_refused():
    with pytest.raises(ValueError, match="hypotheses"):
        moment_error(Rule(10, 10, 100), 5)


def test_a_wrong_node_value_is_caught_by_arb(monkeypatch):
    true_erf = rule.mpmath.erf
    monkeypatch.setattr(rule.mpmath, "erf", lambda x: true_erf(x) * (1 + rule.mpmath.mpf(2) ** -95))
    with pytest.raises(ArithmeticError, match="disagree"):
        rule.evaluate(Rule(10, 40, 100), range(5, 6))


def test_blocks_do_not_change_a_digit():
    quadrature = rule_for(13, 30)
    whole = layer_by(quadrature, 13, 30)
    assert (layer_by(quadrature, 13, 30, jobs=3).covariances.units == whole.covariances.units).all()
    assert whole.covariances.error.max() == 1
    assert whole.means[6:7].rounded(60)[0] == Decimal(0)
