import pytest

from tablegen.auditing.finding.comments import part_code_from_comments
from tablegen.auditing.finding.extents import Passage


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.c", "#define X 1.5 /* 7 */\nx = 2.5; // 8\n"),
        ("a.R", "x <- 1.5 # 7\ny <- 2.5 # 8\n"),
        ("a.sql", "select 1.5 -- 7\n, 2.5 /* 8 */\n"),
        ("a.php", "$x = 1.5; # 7\n$y = 2.5; // 8\n"),
        ("a.f", "      X = 1.5\nC 7\n     1 + 2.5 ! 8\n"),
    ],
)
def test_comments_are_parted_from_code(name, text):
    code, comments = part_code_from_comments(text, name)
    assert Passage(code).values.tolist() == [1.5, 2.5]
    assert 7 in Passage(comments).values
    assert len(code) == len(comments) == len(text)


def test_a_new_name_begins_a_piece_and_a_recurring_word_does_not():
    cases = "".join(f"case {n}: return {n}.5;\n" for n in range(2, 7))
    assert Passage(f"{cases}other = [1.5, 2.5]").pieces.tolist() == [0] * 10 + [1] * 2


def test_a_number_in_prose_is_no_numeral_of_a_table():
    assert Passage("These are for the level 0.05.\n1.5 2.5\n").values.tolist() == [1.5, 2.5]


def test_operands():
    assert Passage("[1.5, 1.0/2.5, 3.5 * x, **4.5**]").is_operand.tolist() == [False, True, True, True, False]
