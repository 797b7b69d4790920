"""The public look-ups. A float64 look-up of a stored size loads only numpy and h5py; the rest loads when used."""

import math
import os
from collections.abc import Iterable, Mapping
from copy import copy
from decimal import Decimal
from functools import cache, lru_cache, partial
from pathlib import Path
from typing import Any, Unpack

import numpy as np

from tablegen.certified.derived import constants, control_charts, linear
from tablegen.certified.distributions.cohen import cohen_lambda
from tablegen.certified.distributions.distribution import Numbers
from tablegen.certified.distributions.dixon import Dixon
from tablegen.certified.distributions.studentized_range import StudentizedRange
from tablegen.certified.lookup.needs import Need, guard_digits, marginals_forecast, need_of
from tablegen.certified.lookup.results import (
    Asymptotic,
    Coefficients,
    ControlChart,
    Efficiency,
    Marginals,
    RangeConstants,
    Statistic,
)
from tablegen.certified.lookup.source import MomentSource
from tablegen.certified.store.layout import STORE_NAME
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.arithmetic.floats import FLOATS
from tablegen.core.arithmetic.proving import proven
from tablegen.core.inputs.arguments import Whole, file_path, one_of, one_or_many, whole_number
from tablegen.core.inputs.exact import Number, Reals, proportion
from tablegen.core.inputs.limits import MAX_DECIMALS, MAX_N, MAX_UNITS
from tablegen.core.inputs.lists import format_numbers
from tablegen.core.inputs.scheme import Censoring, Ranks, make_scheme
from tablegen.core.inputs.signatures import spelled_out
from tablegen.core.results.pickles import public
from tablegen.core.system.files import TABLES, PathLike
from tablegen.core.system.forecasts import announce
from tablegen.core.system.light_install import each_naming_what_is_missing
from tablegen.errors import FileError, UsageError


@public
def load(path: PathLike | None = None) -> "Tables":
    """The packaged store, or the one at `path`: a file made by `tablegen build`, or the folder that holds it."""
    return copy(_packaged()) if path is None else Tables(path)


def opened(tables: "Tables | PathLike | None") -> "Tables":
    """A handle of our own, which closes without harm to the caller's."""
    return copy(tables) if isinstance(tables, Tables) else load(tables)


@cache
def _packaged() -> "Tables":
    return Tables(TABLES)


@lru_cache(2)
def _worker_tables(path: Path) -> "Tables":
    """A worker is sent the same store with each task, and ends before that store is replaced."""
    return Tables(path)


def _reopen(path: Path, identity: Any) -> "Tables":
    """As the first two releases pickled a store: even their packaged one by its path, and the first with no check."""
    is_checked = isinstance(identity[1], dict)
    try:
        return Tables._reopened(path, identity) if is_checked else Tables(path)
    except FileError:
        ours = load()._source.store.archive.attributes
        is_alike = not is_checked or all(identity[1][key] == ours[key] for key in ("sizes", "decimals"))
        if path.parts[-2:] == (TABLES.name, STORE_NAME) and is_alike:
            return load()
        raise


class _Claim:
    """On an open store, until it is closed or forgotten."""


@public
@each_naming_what_is_missing
class Tables:
    """Look-ups for standard normal order statistics. Safe to share between threads and across forks.

    Each look-up gives float64 or, with `decimals=`, `decimal.Decimal`s that are correctly rounded from proven
    enclosures. What the store lacks is computed on demand; in float64 it is then not certified.

    Censoring is described by `left=` and `right=` (how many values are censored at each end), or `ranks=` (those
    observed, from 1, as "3-9,12-18" or an iterable), or `removals=` (progressive Type II).
    """

    def __init__(self, path: PathLike) -> None:
        path = file_path(path).absolute()
        self._hold(MomentSource(path / STORE_NAME if os.path.isdir(path) else path))

    def _hold(self, source: MomentSource) -> None:
        self._held, self._claim = source, _Claim()
        source.holders.add(self._claim)

    @property
    def _source(self) -> MomentSource:
        if self._claim not in self._held.holders:
            raise UsageError(f"The tables at {self.path} have been closed; load them again.")
        return self._held

    def close(self) -> None:
        """Let go of the file, so that Windows can replace or delete it. Each copy must be closed too."""
        self._held.holders.discard(self._claim)
        if not self._held.holders:
            self._held.store.archive.close()

    def __enter__(self) -> "Tables":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    @property
    def path(self) -> Path:
        return self._held.store.archive.path

    @property
    def sizes(self) -> tuple[int, ...]:
        """The sample sizes whose certified moments are stored."""
        return self._held.store.sizes

    @property
    def decimals(self) -> int:
        """The decimals that the store was built for. More are computed on demand."""
        return self._held.store.decimals

    def __repr__(self) -> str:
        return f"<Tables n = {format_numbers(self.sizes)} to {self.decimals} decimals, at {self.path}>"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Tables) and self._identity == other._identity

    def __hash__(self) -> int:
        return hash(self.sizes)

    def __copy__(self) -> "Tables":
        """A copy shares the open file, whatever has become of its path."""
        twin = object.__new__(type(self))
        twin._hold(self._source)
        return twin

    def __deepcopy__(self, _: object) -> "Tables":
        return copy(self)

    def __reduce__(self) -> tuple[Any, ...]:
        is_packaged = self._source.store.archive.path == TABLES.absolute() / STORE_NAME  # which an upgrade replaces
        return (load, ()) if is_packaged else (Tables._reopened, (self.path, self._identity))

    @classmethod
    def _reopened(cls, path: Path, identity: object) -> "Tables":
        from tablegen.core.system.workers import is_worker

        tables = copy(_worker_tables(path)) if is_worker() else cls(path)
        if tables._identity != identity:
            tables.close()
            raise FileError(f"{path} has been replaced by another store since it was pickled; load it afresh.")
        return tables

    @property
    def _identity(self) -> object:
        """What tells one store from another, also in a copy of the file on another machine."""
        return self._held.store.archive.size, self._held.store.archive.attributes

    @spelled_out
    def means(self, n: Whole, *, decimals: Whole | None = None, **censoring: Unpack[Censoring]) -> Array:
        """The expected values of the observed order statistics."""
        return self._source.means(make_scheme(n, 1, **censoring), _checked(decimals))

    @spelled_out
    def variances(self, n: Whole, *, decimals: Whole | None = None, **censoring: Unpack[Censoring]) -> Array:
        """The diagonal of `covariance`, for any number of ranks."""
        scheme = make_scheme(n, 1, **censoring)
        return self._source.evaluate(scheme, _checked(decimals), Need.SINGLE, lambda moments: moments.variances)

    @spelled_out
    def marginals(
        self, n: Whole, *, percentiles: Reals = (), decimals: Whole | None = None, **censoring: Unpack[Censoring]
    ) -> Marginals:
        """Each rank's mean, standard deviation, skewness and excess kurtosis, and its points at these per cents."""
        from tablegen.certified.derived import marginals

        scheme, decimals = make_scheme(n, 1, **censoring), _checked(decimals)
        if not isinstance(scheme, Ranks):
            raise UsageError("Marginals are those of fixed ranks; leave out the removals.")
        percents = one_or_many(percentiles)
        arguments = scheme.n, np.array(scheme.ranks), [*map(marginals.probability, percents)]
        if decimals is None and scheme.n > 1:  # one value's tails are too long for the grid in float64
            rows = marginals.in_floats(*arguments)
        else:
            places, guard = 20 if decimals is None else decimals, guard_digits(scheme, Need.MATRIX)
            announce(marginals_forecast(scheme, places + guard, len(percents)))
            rows = proven(places, guard, lambda _, rounded: rounded(marginals.in_balls(*arguments)))
            rows = rows.astype(float) if decimals is None else rows
        mean, sd, skewness, kurtosis, *points = rows
        points_by_percent = dict(zip(percents, points, strict=True))
        return Marginals(scheme.n, tuple(scheme.ranks), mean, sd, skewness, kurtosis, points_by_percent)

    @spelled_out
    def covariance(self, n: Whole, *, decimals: Whole | None = None, **censoring: Unpack[Censoring]) -> Array:
        """The covariance matrix of the observed order statistics."""
        return self._source.covariance(make_scheme(n, 1, **censoring), _checked(decimals))

    @spelled_out
    def product_moments(self, n: Whole, *, decimals: Whole | None = None, **censoring: Unpack[Censoring]) -> Array:
        """The matrix of E[X_i X_j]."""
        return self._source.matrix(make_scheme(n, 1, **censoring), _checked(decimals), constants.product_moments)

    @spelled_out
    def correlation(self, n: Whole, *, decimals: Whole | None = None, **censoring: Unpack[Censoring]) -> Array:
        """The correlation matrix of the observed order statistics."""
        return self._source.matrix(make_scheme(n, 1, **censoring), _checked(decimals), constants.correlations)

    def shapiro_wilk(self, n: Whole, *, decimals: Whole | None = None) -> Array:
        """The exact coefficients of the Shapiro-Wilk statistic, for ranks 1 to n."""
        return self._source.evaluate(make_scheme(n), _checked(decimals), Need.SOLVE, constants.shapiro_wilk)

    def range_constants(self, n: Whole, *, decimals: Whole | None = None) -> RangeConstants:
        """The control-chart constants d2 and d3."""
        extremes = make_scheme(n, 1, ranks={1, whole_number("n", n, 1, MAX_N)})
        values = self._source.evaluate(extremes, _checked(decimals), Need.PRODUCT, constants.range_constants)
        return RangeConstants(*values.tolist())

    def control_chart(self, n: Whole, *, subgroups: Whole = 1, decimals: Whole | None = None) -> ControlChart:
        """The factors of Shewhart charts for subgroups of n. Only `d2_star` depends on the number of `subgroups`."""
        n, subgroups = whole_number("n", n, 1, MAX_N), whole_number("subgroups", subgroups, 1, MAX_UNITS)
        if n == 1:
            values = [*self.range_constants(n, decimals=decimals)]
        else:
            scheme, formula = (
                control_charts.extremes_and_middle(n),
                partial(control_charts.factors, subgroups=subgroups),
            )
            values = self._source.evaluate(scheme, _checked(decimals), Need.PRODUCT, formula).tolist()
        chart = ControlChart(*values[: (count := len(ControlChart._fields))])
        vars(chart).update(zip(control_charts.FURTHER, values[count:], strict=False), _asked=(n, _checked(decimals)))
        return chart

    def statistic(
        self, n: Whole, statistic: str | Mapping[Any, Number] | Iterable[Number], *, decimals: Whole | None = None
    ) -> Statistic:
        """A linear function of the order statistics, by its weights, as in {3: -1, "n-2": 1}, or by name.

        The names are mean, minimum, maximum, median, midrange, range, interquartile-range, and quasi-range-R,
        trimmed-R and winsorized-R, where R values are set aside at each end; R may be a per cent, as in trimmed-10%.
        """
        from tablegen.certified.derived.statistics import statistic_moments, weights_of

        weights = weights_of(whole_number("n", n, 1, MAX_N), statistic)
        formula = partial(statistic_moments, weights)
        return Statistic(*self._source.evaluate(weights.scheme, _checked(decimals), Need.PRODUCT, formula).tolist())

    @spelled_out
    def coefficients(
        self,
        n: Whole,
        *,
        method: str = "blue",
        known: str | None = None,
        decimals: Whole | None = None,
        **censoring: Unpack[Censoring],
    ) -> Coefficients:
        """A linear estimator: "blue", "ban", "ban-quantile" or "gupta". `known` is "mu" or "sigma", if one is."""
        scheme = make_scheme(n, 2 if known is None else 1, **censoring)
        method, k = one_of("linear method", method, linear.METHODS), len(scheme.ranks)
        if known is None:
            solution = self._source.solution(scheme, method, _checked(decimals))
        else:
            if one_of("known parameter", known, linear.PARAMETERS) == "mu" and k == 1 and scheme.is_symmetric:
                raise UsageError("The median alone gives no linear estimate of sigma; observe another rank.")
            formula = partial(linear.solve_for_one, scheme, method=method, known=known)
            solution = self._source.evaluate(scheme, _checked(decimals), need_of(method), formula)
        rest = dict(zip((*linear.SUMMARY, "offset"), solution[2 * k :].tolist(), strict=False))
        certified = decimals is not None or (known is None and self._source.store.holds(scheme))
        mu, sigma = solution[:k], solution[k : 2 * k]
        return Coefficients(method, scheme.n, tuple(scheme.ranks), mu, sigma, **rest, certified=certified, known=known)

    @spelled_out
    def efficiency(
        self, n: Whole, *, method: str = "ban", decimals: Whole | None = None, **censoring: Unpack[Censoring]
    ) -> Efficiency:
        """The efficiency of a linear method relative to the BLUE. Dixon's mean, "dixon", has one for mu only."""
        scheme, method = make_scheme(n, **censoring), one_of("linear method", method, (*linear.METHODS, "dixon"))
        formula = partial(constants.efficiencies, scheme, methods=[method])
        return Efficiency(*self._source.evaluate(scheme, _checked(decimals), Need.SOLVE, formula).tolist())

    def studentized_range(self, n: Numbers, df: Numbers = math.inf) -> StudentizedRange:
        """With `cdf`, `sf`, `ppf` and `isf`. By default df is infinite, which gives the range itself."""
        return StudentizedRange(n, df, self._stored_point)

    def dixon(self, n: Numbers, ratio: str = "r10") -> Dixon:
        """One of Dixon's ratios r10, r11, r12, r20, r21 and r22, with `cdf`, `sf`, `ppf` and `isf`."""
        return Dixon(n, ratio, self._stored_point)

    def cohen_lambda(self, h: Numbers, gamma: Numbers, *, decimals: Whole | None = None) -> Any:
        """For a sample with the share h censored at x0, and gamma = s^2 / (mean - x0)^2. The two broadcast.

        The mean and s^2 are those of the observed values, with their number as the divisor. The MLE is then
        mu = mean - lambda (mean - x0) and sigma^2 = s^2 + lambda (mean - x0)^2.
        """
        return cohen_lambda(h, gamma, decimals, self._stored_point)

    def _stored_point(self, name: str, place: tuple[Any, ...], decimals: int) -> Decimal | None:
        """A distribution outlives the file, and then computes everything."""
        return self._held.store.points(name, place, decimals) if self._claim in self._held.holders else None

    def asymptotic(
        self,
        below: Number = 0,
        above: Number = 0,
        *,
        middle: Iterable[tuple[Number, Number]] = (),
        decimals: Whole | None = None,
    ) -> Asymptotic:
        """Large-sample variances when these proportions are censored.

        `middle` lists further censored bands as (from, to) quantiles. Proportions are taken as written: 0.1 is one
        tenth.
        """
        from tablegen.certified.derived import asymptotic  # with its fractions, slow to import

        bands, store = asymptotic.censored_bands(below, above, middle), self._source.store
        if (decimals := _checked(decimals)) is None:
            ends = float(proportion(below)), float(proportion(above))
            if ends in (stored := store.asymptotic()) and bands == asymptotic.censored_bands(below, above):
                return Asymptotic(*stored[ends])
            return Asymptotic(*asymptotic.variances(bands, FLOATS).astype(float).tolist())

        from tablegen.core.arithmetic.balls import BALLS

        return Asymptotic(*proven(decimals, 20, lambda _, rounded: rounded(asymptotic.variances(bands, BALLS))))


def source_of(tables: Tables) -> MomentSource:
    """For the later stages, which have schemes that need no checking."""
    return tables._source


def _checked(decimals: Whole | None) -> int | None:
    return None if decimals is None else whole_number("decimals", decimals, 0, MAX_DECIMALS)
