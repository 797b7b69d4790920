from decimal import Decimal

import pytest

from tablegen.auditing.numerals import Numerals


@pytest.mark.parametrize(
    ("written", "value", "right", "rewritten"),
    [
        ("1.218f", "1.218", "1.128", "1.128f"),
        (".1996", "0.1996", "0.1976", ".1976"),
        ("−0.4590", "-0.4590", "-0.4950", "−0.4950"),
        ("0.4950", "0.4950", "-0.4950", "-0.4950"),
        ("5.614D-01", "0.5614", "0.5642", "5.642D-01"),
        ("0.56418\\,95853", "0.5641895853", "0.5641895835", "0.56418\\,95835"),
        ("1.218_wp", "1.218", "1.128", "1.128_wp"),
        ("1,218", "1.218", "1.128", "1,128"),
        ("1.2180000000000002", "1.218", "1.128", "1.128"),
    ],
)
def test_a_numeral_is_read_and_rewritten_in_its_own_notation(written, value, right, rewritten):
    numerals = Numerals(f"x2 = [{written}]")
    assert (len(numerals), numerals.exact(0)) == (1, Decimal(value))
    assert numerals.rewritten(0, Decimal(right)) == rewritten


def test_names_and_versions_are_no_numerals():
    assert Numerals("d2 float64 v1.2.3 0.2.0 0x1F").values == []
