from itertools import combinations

import numpy as np
import pytest

from tablegen.auditing.finding.order import NO_LABEL, choose_freely, follow_order


def scores_of(labels, size=12):
    return np.array([[10.0 if label == own else -3.0 for label in range(size)] for own in labels])


@pytest.mark.parametrize("labels", [[0, 1, 2, 5, 9], [9, 5, 2, 1, 0], [0, 1, NO_LABEL, 3, 4]])
def test_labels_rise_or_fall(labels):
    assert follow_order(scores_of(labels), np.full(12, 3.0)).tolist() == labels


def test_a_row_out_of_order_gets_no_label():
    assert follow_order(scores_of([0, 1, 9, 3, 4, 5]), np.full(12, 3.0)).tolist() == [0, 1, NO_LABEL, 3, 4, 5]


@pytest.mark.parametrize("seed", range(5))
def test_no_rising_labels_have_a_higher_total(seed):
    random = np.random.default_rng(seed)
    costs = random.uniform(0, 3, 9)
    scores = random.uniform(10, 14, (4, 9)) + 3 * np.eye(4, 9, 2)

    def total(labels):
        jumps = [label for k, label in enumerate(labels) if k == 0 or label != labels[k - 1] + 1]
        return scores[range(4), labels].sum() - costs[jumps].sum()

    assert total(follow_order(scores, costs)) == pytest.approx(max(map(total, combinations(range(9), 4))))


def test_without_an_order_the_surest_row_chooses_first():
    scores = np.array([[8.0, 5, -3], [20, -3, -3], [-3, -3, 2]])
    assert choose_freely(scores, np.full(3, 3.0)).tolist() == [1, 0, NO_LABEL]
