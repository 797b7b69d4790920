"""Where the numbers of a look-up come from: the store, a solve from stored moments, or the float64 series."""

import weakref
from functools import lru_cache, partial
from pathlib import Path
from typing import TypeGuard

import numpy as np

from tablegen.enclosure import Array, Enclosure
from tablegen.estimators import linear
from tablegen.limits import MAX_CERTIFIED_N
from tablegen.moments import progressive
from tablegen.moments.floats import Moments
from tablegen.moments.symmetry import cell_index
from tablegen.scheme import Progressive, Ranks, Scheme, parse_numbers
from tablegen.store.layout import STORE_FORMAT
from tablegen.store.read import Archive

CACHED_N = 200  # of larger sizes only the latest is kept


class Source:
    """An open store. Its arrays may be cached, so they are copied before they are handed out."""

    def __init__(self, path: Path) -> None:
        self.archive = Archive(path, STORE_FORMAT, "tablegen build")
        with self.archive.guard():
            self.sizes = parse_numbers("sample size", self.archive.attributes["sizes"], 2, MAX_CERTIFIED_N)
            self.decimals = int(self.archive.attributes["decimals"])
            self.places = int(self.archive.attributes["stored_decimals"])
            self.schemes_up_to = int(self.archive.attributes["schemes_up_to"])
        self.holders: weakref.WeakSet[object] = weakref.WeakSet()  # those who have not closed it
        # The caches refer to us only weakly: in a cycle, the file would stay open after its last use.
        us = weakref.proxy(self)
        self._small = lru_cache(CACHED_N)(partial(Source._complete_floats, us))
        self._large = lru_cache(1)(partial(Source._complete_floats, us))
        self._enclosures = lru_cache(2)(partial(Source._complete_enclosures, us))
        self._progressive = lru_cache(16)(partial(Source._mix, us))
        self.asymptotic = lru_cache(1)(partial(Source._read_asymptotic, us))
        self._series = lru_cache(1)(_series)
        self._schemes = lru_cache(None)(lambda n: us.archive.read(f"n/{n}/schemes"))

    def _read_asymptotic(self) -> dict[tuple[float, ...], list[float]]:
        proportions, rows = (self.archive.read(f"asymptotic/{name}") for name in ("proportions", "variances/float64"))
        return dict(zip(map(tuple, proportions.tolist()), rows.tolist(), strict=True))

    def floats(self, scheme: Scheme) -> Moments:
        if isinstance(scheme, Progressive):
            return self._progressive(scheme, False)
        if scheme.n not in self.sizes:
            return self._series(scheme)
        return (self._small if scheme.n <= CACHED_N else self._large)(scheme.n).select(scheme.ranks)

    def balls(self, scheme: Scheme) -> Moments:
        """Call this, and use its result, inside `decimal_precision(self.places)`."""
        from tablegen.moments.balls import BallMoments, to_balls

        if isinstance(scheme, Progressive):
            return self._progressive(scheme, True)
        cells, index = self.covariances(scheme)
        return BallMoments(scheme.n, to_balls(self.means(scheme)), to_balls(cells)[index])

    def means(self, scheme: Ranks) -> Enclosure:
        return self.archive.enclosure(f"n/{scheme.n}/means")[np.array(scheme.ranks) - 1]

    def covariances(self, scheme: Ranks) -> tuple[Enclosure, Array]:
        """The distinct cells that the scheme needs, and for each cell of its matrix an index into them."""
        (cells, every), index = self._enclosures(scheme.n), np.array(scheme.ranks) - 1
        needed, matrix = np.unique(every[index][:, index], return_inverse=True)
        return cells[needed], matrix.reshape(len(index), -1)

    def holds(self, scheme: Scheme) -> TypeGuard[Ranks]:
        """Whether the scheme's solutions are stored."""
        if not (isinstance(scheme, Ranks) and scheme.is_window and scheme.n in self.sizes):
            return False
        return scheme.n <= self.schemes_up_to or len(scheme.ranks) == scheme.n

    def stored_floats(self, scheme: Ranks, method: str) -> Array:
        solution: Array = self._stored("float64", scheme, method) * _signs(scheme) + 0.0  # no negative zero
        return solution

    def stored_enclosure(self, scheme: Ranks, method: str) -> Enclosure:
        digits, error = (self._stored(field, scheme, method) for field in ("digits", "error"))
        with self.archive.guard():
            return Enclosure.from_digits(digits, error, self.places) * _signs(scheme)

    def _stored(self, field: str, scheme: Ranks, method: str) -> Array:
        """A solution as `linear.solve` lays it out, but for `_signs`. Of two mirror images, left <= right is kept."""
        with self.archive.guard():
            left, right, starts = self._schemes(scheme.n).T
            fewer, more = sorted((scheme.left, scheme.right))
            (row,) = np.flatnonzero((left == fewer) & (right == more))
        layer, rows = linear.METHODS.index(method), slice(starts[row], starts[row] + len(scheme.ranks))
        coefficients = self.archive.read(f"n/{scheme.n}/coefficients/{field}", (layer, rows))
        summary = self.archive.read(f"n/{scheme.n}/variances/{field}", (layer, row))
        return np.append(coefficients[:: -1 if scheme.left > scheme.right else 1].T, summary)

    def _complete_floats(self, n: int) -> Moments:
        means, covariances = (self.archive.read(f"n/{n}/{name}/float64") for name in ("means", "covariances"))
        return Moments(n, means, covariances[cell_index(n)])

    def _complete_enclosures(self, n: int) -> tuple[Enclosure, Array]:
        return self.archive.enclosure(f"n/{n}/covariances"), cell_index(n)

    def _mix(self, scheme: Progressive, certified: bool) -> Moments:
        # For a large n the series has far fewer terms than the stored matrix has rows.
        ordinary = self.balls if certified else self.floats if scheme.n <= CACHED_N else _series
        return progressive.mix(scheme, ordinary(progressive.reachable_ranks(scheme, certified)))


def _series(scheme: Ranks) -> Moments:
    from tablegen.moments.float_series import FloatSeries

    return FloatSeries(scheme)


def _signs(scheme: Ranks) -> Array:
    """Reflection about the median changes the sign of sigma's coefficients, of the covariance and of mu's bias."""
    k, sign = len(scheme.ranks), -1 if scheme.left > scheme.right else 1
    return np.array([1] * k + [sign] * k + [sign if name in ("cov", "bias_mu") else 1 for name in linear.SUMMARY])
