"""The likeliest label for each row, given how well every row fits every label.

The scores and the costs are in bits. Rows may be left without a label, and no label is used twice.
"""

import numpy as np

from tablegen.core.arithmetic.arrays import Array

NO_LABEL = -1
SKIP_COST = 1.0  # of a row without a label among rows with one; less than that of a typo, so that none is forced


def choose_freely(scores: Array, costs: Array) -> Array:
    """Return each row's label where labels come in any order. The surest row chooses first."""
    gains, labels = scores - costs, np.full(len(scores), NO_LABEL)
    while gains.max() > 0:
        row, label = np.unravel_index(gains.argmax(), gains.shape)
        labels[row] = label
        gains[row, :] = gains[:, label] = 0
    return labels


def follow_order(scores: Array, costs: Array) -> Array:
    """Return each row's label where labels rise or fall. The next label is free, and any other has its cost."""
    labels = np.full(len(scores), NO_LABEL)
    (rows,) = np.nonzero(scores.max(axis=1) > 0)
    if len(rows):
        skipped = np.diff(rows, prepend=rows[0] - 1) - 1
        # The direction is the one in which the rows' favourite labels mostly move.
        if np.sign(np.diff(scores[rows].argmax(axis=1))).sum() >= 0:
            labels[rows] = _best_rising(scores[rows], costs, skipped)
        else:
            falling = _best_rising(scores[rows, ::-1], costs[::-1], skipped)
            labels[rows] = np.where(falling == NO_LABEL, NO_LABEL, len(costs) - 1 - falling)
    return labels


def _best_rising(scores: Array, costs: Array, skipped: Array) -> Array:
    """Return the rising labels with the best total, by Viterbi's algorithm.

    A row without a label may stand for one, as a typo does, or for none. `skipped` counts the rows before each that fit
    no label at all and were left out.
    """
    count, size = scores.shape
    totals = np.full(size, -np.inf)  # the best so far, by the last label that was used or stood for
    last_rows, last_labels = np.full(size, NO_LABEL), np.full(size, NO_LABEL)  # the last labelled row on that path
    earlier_rows, earlier_labels = np.empty((2, count, size), np.int32)
    best, end = 0.0, (NO_LABEL, NO_LABEL)
    positions = np.arange(size)

    def pass_over(totals: Array) -> tuple[Array, Array]:
        """Return the totals after a row without a label, and the state from which each comes."""
        origins = positions - (np.concatenate([[-np.inf], totals[:-1]]) > totals)
        return totals[origins] - SKIP_COST, origins

    for row in range(count):
        for _ in range(min(skipped[row], 3)):  # a longer run of typos is a jump
            totals, origins = pass_over(totals)
            last_rows, last_labels = last_rows[origins], last_labels[origins]

        by_step = np.concatenate([[-np.inf], totals[:-1]])
        highest = np.maximum.accumulate(by_step)
        highest_at = np.maximum.accumulate(np.where(by_step == highest, positions, 0))
        by_jump = np.maximum(highest, 0) - costs  # 0 is the total of a path that starts here
        origins = np.where(by_step >= by_jump, positions, highest_at) - 1
        is_start = (by_step < by_jump) & (highest <= 0)
        earlier_rows[row] = np.where(is_start, NO_LABEL, last_rows[origins])
        earlier_labels[row] = last_labels[origins]
        labelled = np.maximum(by_step, by_jump) + scores[row]
        if labelled.max() > best:
            best, end = labelled.max(), (row, int(labelled.argmax()))

        unlabelled, origins = pass_over(totals)
        is_labelled = labelled >= unlabelled
        totals = np.where(is_labelled, labelled, unlabelled)
        last_rows = np.where(is_labelled, row, last_rows[origins])
        last_labels = np.where(is_labelled, positions, last_labels[origins])

    labels = np.full(count, NO_LABEL)
    while end[0] != NO_LABEL:
        labels[end[0]] = end[1]
        end = earlier_rows[end], earlier_labels[end]
    return labels
