"""The reader. A float64 look-up of a stored size loads only numpy and h5py; heavier parts load on first use."""

import os
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from copy import copy
from functools import cache
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from tablegen.arguments import file_path, one_of, whole_number
from tablegen.enclosure import Array, Undecided
from tablegen.errors import FileError, PrecisionError, UsageError
from tablegen.estimators import derived, linear
from tablegen.files import TABLES, PathLike
from tablegen.limits import MAX_CERTIFIED_N, MAX_DECIMALS
from tablegen.moments.floats import FLOATS, Moments
from tablegen.scheme import Censoring, Ranks, Scheme, format_numbers, make_scheme
from tablegen.store.layout import GUARD_DIGITS, STORE_NAME, build_advice
from tablegen.store.results import Asymptotic, Coefficients, Efficiency, RangeConstants
from tablegen.store.source import Source


def load(path: PathLike | None = None) -> "Tables":
    """The packaged store, or the one at `path`: a file made by `tablegen build`, or the folder that holds it."""
    return copy(_packaged()) if path is None else Tables(path)


@cache
def _packaged() -> "Tables":
    return Tables(TABLES)


def _reopen(path: Path, identity: object) -> "Tables":
    tables = Tables(path)
    if tables._identity != identity:
        tables.close()
        raise FileError(f"{path} has been replaced by another store since these tables were pickled; load it afresh.")
    return tables


class Tables:
    """Look-ups for standard normal order statistics. Safe to share between threads and across forks.

    Each look-up gives float64 or, with `decimals=`, correctly rounded `decimal.Decimal`s. A size that is not in
    `sizes` is computed in float64 and is not certified; `decimals=` then raises `PrecisionError`.

    Censoring is described by `left=` and `right=` (how many values are censored at each end), or `ranks=` (those
    observed, from 1, as "3-9,12-18" or an iterable), or `removals=` (progressive Type II).
    """

    def __init__(self, path: PathLike) -> None:
        path = file_path(path).absolute()
        self._hold(Source(path / STORE_NAME if os.path.isdir(path) else path))

    def _hold(self, source: Source) -> None:
        self._held = source
        source.holders.add(self)

    @property
    def _source(self) -> Source:
        if self not in self._held.holders:
            raise UsageError(f"The tables at {self.path} have been closed; load them again.")
        return self._held

    def close(self) -> None:
        """Let go of the file, so that Windows can replace or delete it. Each copy must be closed too."""
        self._held.holders.discard(self)
        if not self._held.holders:
            self._held.archive.close()

    def __enter__(self) -> "Tables":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def path(self) -> Path:
        return self._held.archive.path

    @property
    def sizes(self) -> tuple[int, ...]:
        """The sample sizes whose certified moments are stored."""
        return self._held.sizes

    @property
    def decimals(self) -> int:
        """The decimals that the store was built for. Its guard digits often decide a few more."""
        return self._held.decimals

    def __repr__(self) -> str:
        return f"<Tables n = {format_numbers(self.sizes)} to {self.decimals} decimals, at {self.path}>"

    def __copy__(self) -> "Tables":
        """A copy shares the open file, whatever has become of its path."""
        twin = object.__new__(type(self))
        twin._hold(self._source)
        return twin

    def __deepcopy__(self, _: object) -> "Tables":
        return copy(self)

    def __reduce__(self) -> tuple[Any, ...]:
        return _reopen, (self.path, self._identity)

    @property
    def _identity(self) -> object:
        """What tells one store from another, also in a copy of the file on another machine."""
        return self._source.archive.size, self._source.archive.attributes

    def means(self, n: int, *, decimals: int | None = None, **censoring: Unpack[Censoring]) -> Array:
        """The expected values of the observed order statistics."""
        scheme = make_scheme(n, 1, **censoring)
        if decimals is None or not isinstance(scheme, Ranks):
            return self._evaluate(scheme, decimals, lambda moments: moments.means)
        with self._proving(scheme.n, decimals) as decimals:
            return self._source.means(scheme).rounded(decimals)

    def variances(self, n: int, *, decimals: int | None = None, **censoring: Unpack[Censoring]) -> Array:
        """The diagonal of `covariance`, for any number of ranks."""
        return self._evaluate(make_scheme(n, 1, **censoring), decimals, lambda moments: moments.variances)

    def covariance(self, n: int, *, decimals: int | None = None, **censoring: Unpack[Censoring]) -> Array:
        """The covariance matrix of the observed order statistics."""
        scheme = make_scheme(n, 1, **censoring)
        if decimals is None or not isinstance(scheme, Ranks):
            return self._evaluate(scheme, decimals, lambda moments: moments.covariance)
        with self._proving(scheme.n, decimals) as decimals:
            cells, index = self._source.covariances(scheme)
            matrix: Array = cells.rounded(decimals)[index]
            return matrix

    def product_moments(self, n: int, *, decimals: int | None = None, **censoring: Unpack[Censoring]) -> Array:
        """The matrix of E[X_i X_j]."""
        return self._evaluate(make_scheme(n, 1, **censoring), decimals, lambda moments: moments.products)

    def correlation(self, n: int, *, decimals: int | None = None, **censoring: Unpack[Censoring]) -> Array:
        """The correlation matrix of the observed order statistics."""
        return self._evaluate(make_scheme(n, 1, **censoring), decimals, derived.correlations)

    def shapiro_wilk(self, n: int, *, decimals: int | None = None) -> Array:
        """The exact coefficients of the Shapiro-Wilk statistic, for ranks 1 to n."""
        return self._evaluate(make_scheme(n), decimals, derived.shapiro_wilk)

    def range_constants(self, n: int, *, decimals: int | None = None) -> RangeConstants:
        """The control-chart constants d2 and d3."""
        return RangeConstants(*self._evaluate(make_scheme(n, ranks=(1, n)), decimals, derived.range_constants).tolist())

    def coefficients(
        self, n: int, *, method: str = "blue", decimals: int | None = None, **censoring: Unpack[Censoring]
    ) -> Coefficients:
        """A linear estimator of mu and sigma: "blue", "ban", "ban-quantile" or "gupta"."""
        scheme, method = make_scheme(n, **censoring), one_of("linear method", method, linear.METHODS)
        if not self._source.holds(scheme):
            solution = self._evaluate(scheme, decimals, lambda moments: linear.solve(scheme, moments, method))
        elif decimals is None:
            solution = self._source.stored_floats(scheme, method)
        else:
            with self._proving(scheme.n, decimals) as decimals:
                solution = self._source.stored_enclosure(scheme, method).rounded(decimals)
        k = len(scheme.ranks)
        summary = dict(zip(linear.SUMMARY, solution[2 * k :].tolist(), strict=True))
        certified = decimals is not None or self._source.holds(scheme)
        return Coefficients(
            method, scheme.n, tuple(scheme.ranks), solution[:k], solution[k : 2 * k], **summary, certified=certified
        )

    def efficiency(
        self, n: int, *, method: str = "ban", decimals: int | None = None, **censoring: Unpack[Censoring]
    ) -> Efficiency:
        """The efficiency of a linear method relative to the BLUE. Dixon's mean, "dixon", has one for mu only."""
        scheme, method = make_scheme(n, **censoring), one_of("linear method", method, (*linear.METHODS, "dixon"))
        ratios = self._evaluate(scheme, decimals, lambda moments: derived.efficiencies(scheme, moments, method))
        return Efficiency(*ratios.tolist())

    def asymptotic(
        self, below: Any = 0, above: Any = 0, *, middle: Iterable[tuple[Any, Any]] = (), decimals: int | None = None
    ) -> Asymptotic:
        """Large-sample variances when these proportions are censored.

        `middle` lists further censored bands as (from, to) quantiles. Proportions are taken as written: 0.1 is one
        tenth. The formulas are closed, so any number of decimals can be had from any store.
        """
        from tablegen.estimators import asymptotic  # with its fractions, slow to import

        bands = asymptotic.censored_bands(below, above, middle)
        if decimals is None:
            ends = float(asymptotic.proportion(below)), float(asymptotic.proportion(above))
            if ends in (stored := self._source.asymptotic()) and bands == asymptotic.censored_bands(below, above):
                return Asymptotic(*stored[ends])
            return Asymptotic(*asymptotic.variances(bands, FLOATS).astype(float).tolist())

        from tablegen.moments.balls import BALLS, decimal_precision, enclose

        decimals = whole_number("decimals", decimals, 0, MAX_DECIMALS)
        for places in decimals + GUARD_DIGITS, decimals + 20 * GUARD_DIGITS:
            with suppress(Undecided), decimal_precision(places):
                return Asymptotic(*enclose(asymptotic.variances(bands, BALLS), places).rounded(decimals))
        raise PrecisionError(f"A value lies too near a tie at {decimals} decimals; ask for one decimal more.")

    def _evaluate(self, scheme: Scheme, decimals: int | None, formula: Callable[[Moments], Array]) -> Array:
        """A fresh array from a formula that serves both arithmetics."""
        if decimals is None:
            return np.array(formula(self._source.floats(scheme)), dtype=float)

        from tablegen.moments.balls import decimal_precision, enclose

        with self._proving(scheme.n, decimals) as decimals, decimal_precision(self._source.places):
            return enclose(formula(self._source.balls(scheme)), self._source.places).rounded(decimals)

    @contextmanager
    def _proving(self, n: int, decimals: int) -> Iterator[int]:
        """Validate `decimals`, and name the build that would serve if this store cannot prove them."""
        decimals = whole_number("decimals", decimals, 0, MAX_DECIMALS)
        if n > MAX_CERTIFIED_N:
            raise PrecisionError(
                f"Certified decimals come from `tablegen build`, which reaches n = {MAX_CERTIFIED_N}, not {n}; "
                "leave out the decimals to get float64 values."
            )
        if n not in self.sizes:
            raise PrecisionError(f"The store has no certified values for n = {n}; {build_advice([n], decimals)}.")
        try:
            yield decimals
        except Undecided:
            more = decimals if decimals > self.decimals else self.decimals + GUARD_DIGITS
            raise PrecisionError(
                f"The store, built for {self.decimals} decimals, cannot decide the rounding at {decimals}; "
                f"{build_advice([n], more)}."
            ) from None
