"""Whether the place of a wrong cell is sure enough for a correction.

Its row and its column must each be fixed, and better than by any rival: by a key, by the anchors on both sides, or by
the other cells of that line. A cell that is only a slip from its value also speaks for its own place.
"""

import math

import numpy as np

from tablegen.auditing.finding.agreement import agrees, is_exact, score
from tablegen.auditing.finding.arrangements import EMPTY
from tablegen.auditing.finding.models import Model, label_costs
from tablegen.core.arithmetic.arrays import Array

LEAST_BITS = 4.0  # of the cells that fix a line: one right cell of three digits has about that
MARGIN = 3.0  # bits by which a line's label must beat every rival that would correct the cell otherwise
OTHER_SHEET_COST = 6.0  # of supposing that one line has another level or method than the rest

# A run of cells that another line explains is not a run of typos. One cell alone can never make that case.
CELL_GAIN = 8.0
SHIFTS = (-2, -1, 1, 2)  # as when a cell has been left out or typed twice
SHIFT_BITS = 9.0
RUN_BITS = 6.0  # beyond the logarithm of the number of lines, any of which might fit by chance


class Proofs:
    """The proofs of place in one model. They are worked out on demand, since most cells are right."""

    def __init__(self, model: Model) -> None:
        self._model = model
        self._rows, self._columns = _RowProofs(model), _RowProofs(model.transposed())

    def is_proven(self, row: int, column: int) -> bool:
        """Return whether the numeral in a row and a column can only be that cell."""
        return self._is_aligned(row, column) and self._rows.fix(row, column) and self._columns.fix(column, row)

    def _is_aligned(self, row: int, column: int) -> bool:
        """Return whether a numeral that was placed by counting cannot have slipped into the next place."""
        model, k = self._model, int(self._model.grid.numerals[row, column])
        if k not in model.arrangement.counted or model.agrees[row, column]:
            return True
        numerals, values = model.grid.numerals, model.grid.values
        is_key = np.zeros(numerals.shape, bool)
        is_key[:, model.rows.key_columns] = is_key[model.columns.key_columns] = True
        is_doubtful = (numerals != EMPTY) & ~model.agrees & ~is_key & (model.grid.is_figure | model.is_placed)
        if np.isin(numerals[is_doubtful & (values != 0)], [k - 1, k + 1]).any():
            return False
        down, across = model.rows.positions[row], model.columns.positions[column]
        around = model.sheet[max(down - 1, 0) : down + 2, max(across - 1, 0) : across + 2]
        return not is_exact(values[row, column], model.grid.units[row, column], around).any()


class _RowProofs:
    """Compares the label of a row with its rivals: every other line of the table that has the same columns."""

    def __init__(self, model: Model) -> None:
        self._model = model
        (self._columns,) = np.nonzero(model.columns.is_labelled)
        self._comparisons: dict[int, tuple[Array, Array, Array, Array]] = {}

    def fix(self, row: int, column: int) -> bool:
        """Return whether a row's label is sure, for the purpose of correcting its cell in one column."""
        model = self._model
        if row not in self._comparisons:
            self._comparisons[row] = self._compare(row)
        rivals, rival_scores, rival_costs, is_contested = self._comparisons[row]
        at = int(self._columns.searchsorted(column))
        if is_contested[at]:
            return False
        if model.rows.is_keyed[row] or model.rows.is_enclosed(row, model.row_axis):
            return True

        counts = np.ones(len(self._columns), bool)
        counts[at] = model.agrees[row, column]
        own = self._scores(row, model.expected[row, self._columns])[counts].sum()
        is_different = abs(rivals[:, at] - model.expected[row, column]) > model.grid.units[row, column] / 10
        best_rival = (rival_scores[:, counts].sum(axis=1) - rival_costs)[is_different].max(initial=-math.inf)
        return bool(own >= LEAST_BITS and own - self._own_cost(row) >= best_rival + MARGIN)

    def _scores(self, row: int, expected: Array) -> Array:
        return score(self._model.grid.values[row, self._columns], self._model.grid.units[row, self._columns], expected)

    def _own_cost(self, row: int) -> float:
        """Return the cost of a row's label, which is free if it adjoins that of an anchor on either side."""
        model = self._model
        later = model.rows.positions[row + 1 :][model.rows.is_anchor[row + 1 :]][:1]
        if model.row_axis.is_ordered and (abs(later - model.rows.positions[row]) == 1).any():
            return 0.0
        return float(label_costs(model.rows, model.row_axis)[row])

    def _compare(self, row: int) -> tuple[Array, Array, Array, Array]:
        """Return the values, the scores and the costs of a row's rivals, and which of its cells they contest."""
        model = self._model
        rivals, costs = self._rivals(model.grid.is_figure[row, self._columns].sum() > 1)
        is_error = ~model.agrees[row, self._columns]
        is_contested = self._contested(row, rivals, is_error, max(RUN_BITS + math.log2(len(rivals)), SHIFT_BITS))
        if self._may_be_shifted(row):
            padded = np.pad(model.expected[row, self._columns], 2, constant_values=np.nan)
            shifted = np.array([padded[2 + shift : len(padded) - 2 + shift] for shift in SHIFTS])
            is_contested |= self._contested(row, shifted, ~model.is_exact[row, self._columns], SHIFT_BITS)
        return rivals, self._scores(row, rivals), costs, is_contested

    def _may_be_shifted(self, row: int) -> bool:
        """Return whether nothing but counting aligns a row with the others, as when it is an array of its own."""
        grid = self._model.grid
        own, others = grid.pieces[row], np.delete(grid.pieces, row, axis=0)
        is_apart = not np.isin(own[own != EMPTY], others).any()
        return is_apart or not self._model.arrangement.counted.isdisjoint(grid.numerals[row].tolist())

    def _rivals(self, has_several_cells: bool) -> tuple[Array, Array]:
        """Return the lines that a row might be, and their costs. A row of one cell stays in the sheet of its column."""
        model = self._model
        positions = model.columns.positions[self._columns]
        own_costs = model.row_axis.costs.copy()
        own_costs[model.rows.positions[model.rows.is_anchor]] = math.inf
        if not has_several_cells:
            return model.sheet[:, positions], own_costs

        lines = model.sign * np.moveaxis(np.take(model.known.values, positions, model.across), model.across, -1)
        numbers = [number for number in range(len(model.known.axes)) if number != model.across]
        costs = np.zeros(lines.shape[:-1])
        for index, number in zip(np.ix_(*map(range, costs.shape)), numbers, strict=True):
            costs = costs + model.known.axes[number].costs[index]
            if number != model.down:
                costs -= model.known.axes[number].costs[model.coordinates[number]]
        # With a single row, the whole model could as well be in another sheet.
        costs += OTHER_SHEET_COST if model.rows.is_anchor.sum() > 1 else 0
        costs[tuple(slice(None) if number == model.down else model.coordinates[number] for number in numbers)] = (
            own_costs
        )
        return lines.reshape(-1, len(positions)), costs.ravel()

    def _contested(self, row: int, rivals: Array, is_wrong: Array, least_bits: float) -> Array:
        """Return whether each cell of a row is in a run of wrong ones that a rival explains better by so much."""
        model = self._model
        is_mended = is_wrong & agrees(
            model.grid.values[row, self._columns], model.grid.units[row, self._columns], rivals
        )
        some = is_mended.sum(axis=1) > 1
        gains = self._scores(row, rivals[some]) - self._scores(row, model.expected[row, self._columns])
        gains = np.minimum(gains, np.where(is_mended[some], CELL_GAIN, 0))
        totals = np.pad(gains.cumsum(axis=1), ((0, 0), (1, 0)))
        lowest_before = np.minimum.accumulate(totals[:, :-1], axis=1)
        highest_after = np.maximum.accumulate(totals[:, :0:-1], axis=1)[:, ::-1]
        found: Array = ((highest_after - lowest_before >= least_bits) & (gains >= 0)).any(axis=0)
        return found
