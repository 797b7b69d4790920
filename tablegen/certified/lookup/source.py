"""Where the numbers of a look-up come from: the store, a solve from stored moments, or a series.

A *scheme* says which order statistics are observed. A *formula* is a function of their moments, which are floats or
*balls*: intervals that are proven to hold the true values. For decimals, the formula is run on balls of more and more
*places*, until every rounding is decided.
"""

import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tablegen.certified.derived import linear
from tablegen.certified.lookup.needs import Need, forecast, guard_digits, need_of
from tablegen.certified.moments import progressive
from tablegen.certified.moments.base import Cells, Moments
from tablegen.certified.store.open_store import CACHED_N, Store
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.arithmetic.enclosure import Undecided
from tablegen.core.arithmetic.proving import prove_decimals
from tablegen.core.inputs.scheme import Progressive, Ranks, Scheme
from tablegen.core.system.forecasts import announce, without_forecast

Formula = Callable[[Moments], Array]  # it serves both arithmetics
CellFormula = Callable[[Moments, Cells], Array]

CACHED_PROGRESSIVE = 16  # schemes whose float64 moments are kept; each is slow to mix, and holds a matrix


class KeptBalls(NamedTuple):
    """Moments in balls from an earlier look-up, with the scheme and the places that they were made for."""

    scheme: Scheme
    places: int
    moments: Moments


class MomentSource:
    """An open store, with the means to compute what it lacks.

    Each public method returns a fresh array: of float64 if `decimals` is None, and otherwise of proven decimals.
    """

    def __init__(self, path: Path) -> None:
        self.store = Store(path)
        self.holders: weakref.WeakSet[object] = weakref.WeakSet()  # the claims of the `Tables` that are still open
        self._series = lru_cache(1)(_float_series)
        self._progressive = lru_cache(CACHED_PROGRESSIVE)(partial(MomentSource._mix, weakref.proxy(self)))
        # The latest balls: under True those of a whole sample, which serve all its ranks; under False, of one scheme.
        self._latest: dict[bool, KeptBalls] = {}

    def evaluate(self, scheme: Scheme, decimals: int | None, need: Need, formula: Formula) -> Array:
        """Return the values of a formula of the scheme's moments. `need` says how much of those it uses."""
        if decimals is None:
            return np.array(formula(self._floats(scheme)), dtype=float)
        return self._prove(scheme, decimals, need, lambda moments, rounded: rounded(formula(moments)))

    def means(self, scheme: Scheme, decimals: int | None) -> Array:
        """Return the means of the observed ranks."""
        if decimals is not None and isinstance(scheme, Ranks) and scheme.n in self.store.sizes:
            with suppress(Undecided):  # this needs no balls, and is quicker
                return self.store.means(scheme).rounded(decimals)
        return self.evaluate(scheme, decimals, Need.SINGLE, lambda moments: moments.means)

    def covariance(self, scheme: Scheme, decimals: int | None) -> Array:
        """Return the covariance matrix of the observed ranks."""
        if decimals is not None and isinstance(scheme, Ranks) and scheme.n in self.store.sizes:
            with suppress(Undecided):
                cells, index = self.store.covariances(scheme)
                matrix: Array = cells.rounded(decimals)[index]
                return matrix
        return self.matrix(scheme, decimals, lambda _, cells: cells.covariances)

    def matrix(self, scheme: Scheme, decimals: int | None, formula: CellFormula) -> Array:
        """Return the matrix of a function of each covariance, which must have the same symmetries as those."""
        k = len(scheme.ranks)
        if decimals is None:
            floats = self._floats(scheme)
            return np.array(formula(floats, Cells(np.arange(k)[:, None], np.arange(k), floats.covariance)), dtype=float)

        def fill(moments: Moments, rounded: Callable[[Array], Array]) -> Array:
            matrix = np.empty((k, k), dtype=object)
            for cells in moments.cells(scheme.is_symmetric):
                matrix[cells.i, cells.j] = matrix[cells.j, cells.i] = values = rounded(formula(moments, cells))
                if scheme.is_symmetric:  # ~i counts from the other end
                    matrix[~cells.i, ~cells.j] = matrix[~cells.j, ~cells.i] = values
            return matrix

        return self._prove(scheme, decimals, Need.MATRIX, fill)

    def solution(self, scheme: Scheme, method: str, decimals: int | None, part: slice = slice(None)) -> Array:
        """Return a linear method's coefficients and variances as `linear.solve` lays them out, or a part of that."""
        if self.store.holds(scheme):
            if decimals is None:
                return self.store.solution_floats(scheme, method)[part]
            with suppress(Undecided):
                return self.store.solution(scheme, method)[part].rounded(decimals)
        return self.evaluate(
            scheme, decimals, need_of(method), lambda moments: linear.solve(scheme, moments, method)[part]
        )

    def _floats(self, scheme: Scheme) -> Moments:
        """Return the scheme's moments in float64."""
        if isinstance(scheme, Progressive):
            return self._progressive(scheme)
        if scheme.n == 1:
            return Moments(1, np.zeros(1), np.ones((1, 1)))
        return self.store.floats(scheme) if scheme.n in self.store.sizes else self._series(scheme)

    def _mix(self, scheme: Progressive) -> Moments:
        """Return a progressive scheme's moments in float64, as a mixture of those of ordinary ranks."""
        # For a large n the series has far fewer terms than the stored matrix has rows.
        ordinary = self._floats if scheme.n <= CACHED_N else _float_series
        return progressive.mix(scheme, ordinary(progressive.reachable_ranks(scheme, certified=False)))

    def _prove(
        self, scheme: Scheme, decimals: int, need: Need, work: Callable[[Moments, Callable[[Array], Array]], Array]
    ) -> Array:
        """Return the result of `work`, which is given the moments in balls and a function that rounds balls."""

        def attempt(places: int, rounded: Callable[[Array], Array]) -> Array:
            return work(self._balls(scheme, places, need), rounded)

        stored = self.store.places if scheme.n in self.store.sizes else 0
        return prove_decimals(decimals, guard_digits(scheme, need), attempt, stored)

    def _balls(self, scheme: Scheme, places: int, need: Need) -> Moments:
        """Return the scheme's moments in balls. Arb's lock is held here, and guards the cache too."""
        from tablegen.certified.moments.ball_series import BallSeries
        from tablegen.core.arithmetic.balls import bits_for

        kept = self._find_kept_balls(scheme, places)
        if kept is not None:
            return kept
        is_stored = scheme.n in self.store.sizes and places <= self.store.places
        complete = Ranks.window(scheme.n)
        if not (is_stored and isinstance(scheme, Ranks)):
            announce(forecast(scheme, places, need, is_stored))

        def make_balls(ranks: Ranks) -> Moments:
            return self.store.balls(ranks) if is_stored else BallSeries(ranks, bits_for(places))

        if isinstance(scheme, Progressive):
            with without_forecast():
                ordinary = self._balls(progressive.reachable_ranks(scheme, certified=True), places, Need.PRODUCT)
            moments = progressive.mix(scheme, ordinary)
        else:
            is_small_matrix = scheme.n <= CACHED_N and scheme.is_window and need is not Need.SINGLE
            if is_small_matrix and (is_stored or scheme == complete):
                # A table is likely to ask for other schemes of this n, so the whole matrix is written out and kept.
                whole = make_balls(complete)
                whole = whole.with_values(whole.means, whole.covariance)
                self._latest[True] = KeptBalls(complete, places, whole)
                return whole.select(scheme.ranks)
            moments = make_balls(scheme)
        self._latest[False] = KeptBalls(scheme, places, moments)
        return moments

    def _find_kept_balls(self, scheme: Scheme, places: int) -> Moments | None:
        """Return the scheme's moments from an earlier look-up, or None if none that is kept will serve."""
        for is_whole, kept in self._latest.items():
            if is_whole and kept.places >= places and isinstance(scheme, Ranks) and kept.scheme.n == scheme.n:
                return kept.moments.select(scheme.ranks)
            if (kept.scheme, kept.places) == (scheme, places):
                return kept.moments
        return None


def _float_series(scheme: Ranks) -> Moments:
    """Return the moments of a size that is not stored, in float64."""
    from tablegen.certified.moments.float_series import FloatSeries

    return FloatSeries(scheme)
