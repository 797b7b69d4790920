from decimal import Decimal

import pytest

from tablegen.auditing.finding.numerals import read_numerals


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
        ("1.21800005435944", "1.218", "1.128", "1.128"),  # float32
        ("4041", "4041", "40.41", "40.41"),
        ("1351.", "1351", "1350", "1350."),
        ("1.350", "1.350", "1350", "1350"),
        ("1.350f", "1.350", "1350", "1350.0f"),
    ],
)
def test_a_numeral_is_read_and_rewritten_in_its_own_notation(written, value, right, rewritten):
    (numeral,) = read_numerals(f"x2 = [{written}]")
    assert (numeral.written, numeral.exact) == (written, Decimal(value))
    assert numeral.rewrite(Decimal(right)) == rewritten


def test_names_are_no_numerals():
    assert read_numerals("d2 float64 v1.2.3 0x1F nanometre infer") == []


def test_blanks_and_slips_of_the_keys_keep_their_places():
    kinds = [numeral.kind for numeral in read_numerals("1.128, NA, -, 2.O59, 2.3.26, Inf")]
    assert kinds == ["number", "blank", "blank", "garbled", "garbled", "number"]
