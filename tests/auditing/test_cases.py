"""Made-up files in the forms in which public code holds our tables. The right values are the printed tables' own."""

from pathlib import Path

import pytest

import tablegen

CASES = Path(__file__).parent / "cases"

# The cells that are checked, the wrong ones with their corrections, and how many numerals are left unchecked.
EXPECTED = {
    "pasted/array.c": (24, {"3.5920": "3.5320"}, 0),
    "pasted/data.f": (12, {"1.35217899": "1.35217838"}, 0),
    "pasted/keyed.py": (42, {"1.754": "1.744"}, 0),
    "pasted/median-range.csv": (11, {}, 0),
    "pasted/notes.md": (24, {"0.9896": "0.9869"}, 0),
    "pasted/ragged.js": (35, {"0.1996": "0.1976"}, 0),
    "pasted/rows.sql": (22, {}, 0),
    "pasted/scaled.R": (19, {"3.1071": "3.1017"}, 0),
    "pasted/typo.csv": (10, {}, 1),
    "traps/comment.c": (14, {}, 0),
    "traps/copied-column.ts": (44, {}, 6),
    "traps/foreign.js": (0, {}, 0),
    "traps/lost-point.csv": (54, {"4041": "40.41"}, 0),
    "traps/medians.txt": (96, {}, 0),
    "traps/operands.sql": (192, {}, 0),
    "traps/uneven.js": (319, {"1.234": "7.212", "9.999": "6.796"}, 0),
    "traps/wide.csv": (630, {"1.234": "9.450", "3.999": "8.402"}, 0),
}


def corrections(cells):
    return {f"{cell.printed:f}": f"{cell.correct:f}" for cell in cells}


@pytest.mark.parametrize("name", EXPECTED)
def test_what_is_found(name):
    result = tablegen.audit(CASES / name)
    assert (result.checked, corrections(result.wrong), len(result.unchecked)) == EXPECTED[name]


def test_a_bare_zero_is_judged_at_its_neighbours_decimals():
    assert [f"{cell.correct}" for cell in tablegen.audit(CASES / "pasted/zero.csv").wrong] == ["0.076", "0.136"]


def test_a_correction_has_its_neighbours_digits():
    result = tablegen.audit(CASES / "traps/thousands.csv")
    assert "+1,900.3,1350,1643,1856,2022,2158,2272,2370,2455\n" in result.diff
    assert len(result.wrong) == 8


def test_a_table_with_many_slips_is_still_its_own_ratio():
    result = tablegen.audit(CASES / "traps/dixon-1951.lua")
    assert {cell.place["ratio"] for cell in result.wrong} == {"r10"}
    assert (result.checked, corrections(result.wrong)["0.926"]) == (28, "0.921")
    assert "0.503" not in corrections(result.wrong)


def test_a_known_approximation_is_said_once_and_is_not_patched():
    result = tablegen.audit(CASES / "traps/approximate.m")
    (found,) = result.found
    assert [f"{cell.printed}" for cell in found.unexplained if not cell.is_slip] == ["0.4713"]
    assert (result.checked, result.diff, result.unchecked) == (649, "", ())
    assert str(result).count("(1965)") == 1
    assert len(str(result).splitlines()) < 15
