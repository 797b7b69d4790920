"""The models that are worth fitting to a block: those that its strongest seeds suggest, in each arrangement."""

from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tablegen.auditing.finding.arrangements import EMPTY, Arrangement
from tablegen.auditing.finding.atlas import KnownTable
from tablegen.auditing.finding.extents import Passage
from tablegen.auditing.finding.grids import NumeralGrid
from tablegen.auditing.finding.models import NEGATED_COST, Model, SeededLine, fit_model, follows_line
from tablegen.auditing.finding.seeds import CHAIN_BITS, chain_seeds, chained, find_seeds, the_index
from tablegen.core.arithmetic.arrays import Array

RIVAL_SHARE = 0.5  # of the strongest line's bits, which another must reach to be tried too
TRIES_PER_TABLE = 3
TRIAL = 10  # figures before a seed, and twice as many from it on, by which its line is tried
MOST_TRIES = 6  # for one arrangement


class Start(NamedTuple):
    """A row or a column that follows a line of the atlas."""

    bits: float
    is_row: bool
    line: int  # the number of that row or column
    seed: int


class Candidates:
    """The seeds of a passage, and the models that grow from them."""

    def __init__(self, passage: Passage) -> None:
        self._passage = passage
        (figures,) = np.nonzero(passage.is_figure)
        self._seeds = chained(find_seeds(passage.values[figures], passage.units[figures]), len(figures))
        self._numerals = figures[self._seeds.first + self._seeds.stride * np.arange(3)[:, None]]
        self._barren: set[int] = set()  # seeds whose own line was no more than chance, in whatever arrangement

    def has_seeds(self, block: range) -> bool:
        return bool(((self._numerals[0] >= block.start) & (self._numerals[2] < block.stop)).any())

    def fit(self, arrangements: list[Arrangement], taken: set[int]) -> Iterator[Model]:
        """Yield the models of each arrangement in turn, without the numerals that other models have taken."""
        grids = [np.where(np.isin(each.grid, [*taken]), EMPTY, each.grid) for each in arrangements]
        starts = [self._strongest_lines(numerals) for numerals in grids]
        least = RIVAL_SHARE * max((each[0].bits for each in starts if each), default=0)
        for arrangement, numerals, own in zip(arrangements, grids, starts, strict=True):
            if strong := [start for start in own if start.bits >= least]:
                yield from self._fit_from(arrangement, NumeralGrid.of(self._passage, numerals), strong)

    def _fit_from(self, arrangement: Arrangement, grid: NumeralGrid, starts: list[Start]) -> Iterator[Model]:
        tries: Counter[KnownTable] = Counter()
        explained: set[tuple[KnownTable, int]] = set()
        for start in starts:
            line = self._line_of(start.seed)
            known = line.known
            if tries[known] == TRIES_PER_TABLE or (known, self._numerals[1, start.seed]) in explained:
                continue
            tries[known] += 1
            oriented = grid.transposed() if start.is_row else grid
            is_barren = self._is_barren(start, oriented, line)
            if not is_barren and (model := fit_model(oriented, start.line, line, arrangement)):
                yield model
                if model.is_grid:  # another of its lines would lead to the same model
                    explained.update((known, k) for k in model.numerals)
            if tries.total() == MOST_TRIES:
                return

    def _line_of(self, seed: int) -> SeededLine:
        known, down, coordinates = the_index().line(self._seeds.line[seed])
        coordinates = (*coordinates[:down], int(self._seeds.position[seed]), *coordinates[down + 1 :])
        sign = 1 if self._passage.values[self._numerals[1, seed]] * known.values[coordinates] > 0 else -1
        return SeededLine(known, sign, down, coordinates)

    def _is_barren(self, start: Start, grid: NumeralGrid, line: SeededLine) -> bool:
        """Return whether the figures around a seed fail to follow its line. That is far quicker to see than a model."""
        if start.seed not in self._barren:
            column = grid.columns(np.array([start.line]))
            (rows,) = np.nonzero(column.is_figure[:, 0])
            at = int(np.argmax(column.numerals[rows, 0] == self._numerals[0, start.seed]))
            if not follows_line(column.rows(rows[max(at - TRIAL, 0) : at + 2 * TRIAL]), line):
                self._barren.add(start.seed)
        return start.seed in self._barren

    def _strongest_lines(self, numerals: Array) -> list[Start]:
        """Return the rows and columns that follow a line of the atlas, the strongest first."""
        rows, columns = np.full((2, len(self._passage)), EMPTY)
        filled = numerals != EMPTY
        rows[numerals[filled]], columns[numerals[filled]] = np.nonzero(filled)
        (among,) = np.nonzero((rows[self._numerals] != EMPTY).all(axis=0))
        starts = []
        for is_row, lines in (True, rows[self._numerals[:, among]]), (False, columns[self._numerals[:, among]]):
            is_inside = (lines[0] == lines[1]) & (lines[0] == lines[2])
            seeds, printed_lines = among[is_inside], lines[0, is_inside]
            chains, bits = chain_seeds(self._seeds.where(seeds), printed_lines, 0)
            firsts = np.unique(chains, return_index=True)[1]
            for chain in np.flatnonzero(bits >= max(CHAIN_BITS, RIVAL_SHARE * bits.max(initial=0))):
                seed = int(seeds[firsts[chain]])
                own = bits[chain] - (NEGATED_COST if self._line_of(seed).sign < 0 else 0)
                starts.append(Start(own, is_row, int(printed_lines[firsts[chain]]), seed))
        return sorted(starts, reverse=True)
