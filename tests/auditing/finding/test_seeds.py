import numpy as np

from tablegen.auditing.finding.agreement import units_of
from tablegen.auditing.finding.passages import find_passages
from tablegen.auditing.finding.seeds import find_seeds, the_index

D2 = [1.128, 1.693, 2.059, 2.326, 2.534, 2.704]


def test_a_dropped_zero_and_a_padding_one_leave_the_unit_alone():
    assert units_of(np.array([1.128, 2.5, 2.97, 3.078]), np.array([3, 1, 5, 3])).tolist() == [1e-3, 1e-2, 1e-3, 1e-3]


def test_a_seed_names_its_line_at_any_stride():
    values = np.array([x for d2 in D2 for x in (d2, 77.7)])
    seeds = find_seeds(values, np.full(len(values), 1e-3))
    lines = [the_index().line(number) for number in seeds.line[seeds.stride == 2]]
    assert sum(known.table == "range" and known.place(at)["quantity"] == "d2" for known, _, at in lines) >= 4


def test_only_the_passage_around_a_table_is_kept():
    filler = "words and no numbers\n" * 500
    text = f"{filler}x = {D2}\n{filler}"
    ((start, stop),) = find_passages(text)
    assert str(D2) in text[start:stop] and stop - start < 1000
    assert find_passages(str(np.random.default_rng(1).normal(3, 1, 5000).round(4).tolist())) == []
