"""Where the numbers of a look-up come from: the store, a solve from stored moments, or a series."""

import weakref
from collections.abc import Callable
from contextlib import suppress
from functools import lru_cache, partial
from pathlib import Path

import numpy as np

from tablegen.certified.derived import linear
from tablegen.certified.lookup.needs import Need, forecast, guard_digits, need_of
from tablegen.certified.moments import progressive
from tablegen.certified.moments.base import Cells, Moments
from tablegen.certified.store.open_store import CACHED_N, Store
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.arithmetic.enclosure import Undecided
from tablegen.core.arithmetic.proving import proven
from tablegen.core.inputs.scheme import Progressive, Ranks, Scheme
from tablegen.core.system.forecasts import announce, without_forecast

Formula = Callable[[Moments], Array]  # it serves both arithmetics
CellFormula = Callable[[Moments, Cells], Array]


class MomentSource:
    """Each method returns a fresh array: of float64 if `decimals` is None, and otherwise of proven decimals."""

    def __init__(self, path: Path) -> None:
        self.store = Store(path)
        self.holders: weakref.WeakSet[object] = weakref.WeakSet()  # those who have not closed it
        self._series = lru_cache(1)(_float_series)
        self._progressive = lru_cache(16)(partial(MomentSource._mix, weakref.proxy(self)))
        self._latest: dict[bool, tuple[Scheme, int, Moments]] = {}  # balls, by whether they serve every scheme of n

    def evaluate(self, scheme: Scheme, decimals: int | None, need: Need, formula: Formula) -> Array:
        if decimals is None:
            return np.array(formula(self._floats(scheme)), dtype=float)
        return self._prove(scheme, decimals, need, lambda moments, rounded: rounded(formula(moments)))

    def means(self, scheme: Scheme, decimals: int | None) -> Array:
        if decimals is not None and isinstance(scheme, Ranks) and scheme.n in self.store.sizes:
            with suppress(Undecided):  # this needs no balls, and is quicker
                return self.store.means(scheme).rounded(decimals)
        return self.evaluate(scheme, decimals, Need.SINGLE, lambda moments: moments.means)

    def covariance(self, scheme: Scheme, decimals: int | None) -> Array:
        if decimals is not None and isinstance(scheme, Ranks) and scheme.n in self.store.sizes:
            with suppress(Undecided):
                cells, index = self.store.covariances(scheme)
                matrix: Array = cells.rounded(decimals)[index]
                return matrix
        return self.matrix(scheme, decimals, lambda _, cells: cells.covariances)

    def matrix(self, scheme: Scheme, decimals: int | None, formula: CellFormula) -> Array:
        """A function of each covariance, with the same symmetries."""
        k = len(scheme.ranks)
        if decimals is None:
            floats = self._floats(scheme)
            return np.array(formula(floats, Cells(np.arange(k)[:, None], np.arange(k), floats.covariance)), dtype=float)

        def fill(moments: Moments, rounded: Callable[[Array], Array]) -> Array:
            matrix = np.empty((k, k), dtype=object)
            for cells in moments.cells(scheme.is_symmetric):
                matrix[cells.i, cells.j] = matrix[cells.j, cells.i] = values = rounded(formula(moments, cells))
                if scheme.is_symmetric:
                    matrix[~cells.i, ~cells.j] = matrix[~cells.j, ~cells.i] = values
            return matrix

        return self._prove(scheme, decimals, Need.MATRIX, fill)

    def solution(self, scheme: Scheme, method: str, decimals: int | None, part: slice = slice(None)) -> Array:
        """As `linear.solve` lays it out."""
        if self.store.holds(scheme):
            if decimals is None:
                return self.store.solution_floats(scheme, method)[part]
            with suppress(Undecided):
                return self.store.solution(scheme, method)[part].rounded(decimals)
        return self.evaluate(
            scheme, decimals, need_of(method), lambda moments: linear.solve(scheme, moments, method)[part]
        )

    def _floats(self, scheme: Scheme) -> Moments:
        if isinstance(scheme, Progressive):
            return self._progressive(scheme)
        if scheme.n == 1:
            return Moments(1, np.zeros(1), np.ones((1, 1)))
        return self.store.floats(scheme) if scheme.n in self.store.sizes else self._series(scheme)

    def _mix(self, scheme: Progressive) -> Moments:
        # For a large n the series has far fewer terms than the stored matrix has rows.
        ordinary = self._floats if scheme.n <= CACHED_N else _float_series
        return progressive.mix(scheme, ordinary(progressive.reachable_ranks(scheme, certified=False)))

    def _prove(
        self, scheme: Scheme, decimals: int, need: Need, work: Callable[[Moments, Callable[[Array], Array]], Array]
    ) -> Array:
        def attempt(places: int, rounded: Callable[[Array], Array]) -> Array:
            return work(self._balls(scheme, places, need), rounded)

        stored = self.store.places if scheme.n in self.store.sizes else 0
        return proven(decimals, guard_digits(scheme, need), attempt, stored)

    def _balls(self, scheme: Scheme, places: int, need: Need) -> Moments:
        """Arb's lock is held here, and guards the cache too."""
        from tablegen.certified.moments.ball_series import BallSeries
        from tablegen.core.arithmetic.balls import bits_for

        for serves_all, (kept, kept_places, moments) in self._latest.items():
            if kept_places >= places and serves_all and isinstance(scheme, Ranks) and kept.n == scheme.n:
                return moments.select(scheme.ranks)
            if (kept, kept_places) == (scheme, places):
                return moments
        is_stored = scheme.n in self.store.sizes and places <= self.store.places
        complete = Ranks.window(scheme.n)
        if not (is_stored and isinstance(scheme, Ranks)):
            announce(forecast(scheme, places, need, is_stored))
        if isinstance(scheme, Progressive):
            with without_forecast():
                ordinary = self._balls(progressive.reachable_ranks(scheme, certified=True), places, Need.PRODUCT)
            moments = progressive.mix(scheme, ordinary)
        elif (
            scheme.n <= CACHED_N and scheme.is_window and need is not Need.SINGLE and (is_stored or scheme == complete)
        ):
            whole = self.store.balls(complete) if is_stored else BallSeries(complete, bits_for(places))
            self._latest[True] = complete, places, (whole := whole.with_values(whole.means, whole.covariance))
            return whole.select(scheme.ranks)
        else:
            moments = self.store.balls(scheme) if is_stored else BallSeries(scheme, bits_for(places))
        self._latest[False] = scheme, places, moments
        return moments


def _float_series(scheme: Ranks) -> Moments:
    from tablegen.certified.moments.float_series import FloatSeries

    return FloatSeries(scheme)
