"""The results of `estimate`, in the user's units: `Fit`, the answers that it gives, and collections of fits.

A fit stores its estimates. Its limits come from its *workings* (see `workings.py`), which are on a standard scale, and
are turned here into the user's units. Later stages read a fit's private fields through `details.py`.
"""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property, partial
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from scipy.special import ndtr, ndtri

from tablegen.core.inputs.arguments import Whole, is_number, real_number, true_or_false, whole_number
from tablegen.core.inputs.exact import exact_number
from tablegen.core.inputs.limits import MAX_UNITS
from tablegen.core.results.display import Plotted
from tablegen.core.results.pickles import public
from tablegen.core.system.progress import busy
from tablegen.datafiles.samples.sample import Sample
from tablegen.errors import DataError
from tablegen.fitting.estimators.base import Accuracy
from tablegen.fitting.estimators.statistics import Scale
from tablegen.fitting.inference.future import Future
from tablegen.fitting.inference.goodness import Goodness, goodness
from tablegen.fitting.inference.limits import FURTHEST_QUANTILE, Normal
from tablegen.fitting.inference.options import Options
from tablegen.fitting.inference.profile import mle_of
from tablegen.fitting.inference.released import upgraded
from tablegen.fitting.inference.workings import Workings, worked

Interval = tuple[float, float]

LARGEST_EXPONENT = 709  # the exponential of the next whole number is too large for a float
EXTRA_TERMS = 50  # of the series 0F1, beyond the place where its terms are falling fast; more would only cost time
LEAST_LEVEL_AROUND_ESTIMATE = 0.5  # from this level, an approximate two-sided interval must hold its estimate


def normal_point(percent: Fraction) -> float:
    """Return the standard normal quantile. It is taken from the nearer tail, which a float near 100 would lose."""
    if percent > 50:
        return -normal_point(100 - percent)
    return float(ndtri(float(percent / 100)))


def _log_0f1(b: float, x: float) -> float:
    """Return the logarithm of 0F1(b; x), the sum over j of x^j / (j! b (b + 1) ... (b + j - 1))."""
    j = np.arange(min(3 * math.sqrt(x), 3 * x / b) + EXTRA_TERMS)
    return float(np.logaddexp.reduce(np.append(0, np.cumsum(np.log(x / (b + j) / (j + 1))))))


@public
class Percentile(NamedTuple):
    """An estimated percentile of the population, as `Fit.percentile` returns it.

    The percentile is mu + z sigma, where z is the standard normal quantile. In a lognormal fit it is exp(mu + z sigma).

    Attributes
    ----------
    percent : float
        The per cent of the population that lies below the percentile.
    value : float
        The estimate, in the data's own units.
    se : float
        Its standard error.
    interval : tuple of float
        Its lower and upper confidence limits.

    Examples
    --------
    >>> import tablegen
    >>> b10 = tablegen.estimate([412, 468, 497, 531, 544, 580]).percentile(10)
    >>> b10.percent, round(b10.value, 1), round(b10.se, 1)
    (10.0, 421.6, 38.1)
    """

    percent: float
    value: float
    se: float
    interval: tuple[float, float]


@public
class Exceedance(NamedTuple):
    """The estimated share of the population above a value, as `Fit.exceedance` returns it.

    The share above x is 1 - F((x - mu) / sigma), where F is the standard normal distribution function. In a lognormal
    fit, log(x) takes the place of x.

    Attributes
    ----------
    above : float
        The value x, in the data's own units.
    value : float
        The estimated share, from 0 to 1.
    se : float
        Its standard error, by the delta method.
    interval : tuple of float
        Its lower and upper confidence limits.

    Examples
    --------
    >>> import tablegen
    >>> share = tablegen.estimate([412, 468, 497, 531, 544, 580]).exceedance(600)
    >>> share.above, round(share.value, 3), round(share.se, 3)
    (600, 0.074, 0.087)
    """

    above: float
    value: float
    se: float
    interval: tuple[float, float]


@public
class Prediction(NamedTuple):
    future: int
    interval: tuple[float, float]


@public
class Tolerance(NamedTuple):
    percent: float
    interval: tuple[float, float]


class Asked(NamedTuple):
    """What the table of a fit shows, beyond its percentiles and exceedances."""

    futures: tuple[int, ...] = ()
    contents: tuple[Fraction, ...] = ()
    goodness: bool = False


def number_of_values(future: Any) -> int:
    return whole_number("The number of future values", future, 1, MAX_UNITS)


def content(percent: Any) -> Fraction:
    rule = "The content of a tolerance interval must be one number between 0 and 100, as 95 is for 95%"
    return exact_number(percent, rule, lambda p: 0 < p < 100)


@public
@dataclass(frozen=True)
class Fit(Plotted):
    """Estimates of mu and sigma. Intervals are computed when they are first asked for.

    In a lognormal fit, mu and sigma describe the natural logarithms; `median`, `mean` and percentiles are in the data's
    own units. A known parameter has standard error 0, and one with no estimate is NaN.
    The open end of a one-sided interval is infinite, or 0.
    """

    method: str
    scheme: str
    n: int
    observed: int
    mu: float
    sigma: float
    se_mu: float
    se_sigma: float
    cov: float
    bias: tuple[float, float] | None
    iterates: tuple[tuple[float, float], ...]
    log: bool
    interval: str
    level: float
    sides: str
    _accuracy: Accuracy = field(repr=False, compare=False)
    _sample: Sample = field(repr=False, compare=False)
    _options: dict[str, Any] = field(repr=False, compare=False)  # that give this fit from the sample
    _workings: Workings | None = field(default=None, repr=False, compare=False)  # a pickle has none
    _percents: tuple[Fraction, ...] = field(default=(), repr=False, compare=False)  # that its table shows
    _exceeded: tuple[float, ...] = field(default=(), repr=False, compare=False)  # whose exceedances it shows
    _asked: Asked = field(default=Asked(), repr=False, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        """None of our inner classes, which may change. The limits are worked again if they are asked for."""
        state = {name: value for name, value in vars(self).items() if name != "_future"}
        return state | {"_accuracy": tuple(self._accuracy), "_workings": None, "_asked": tuple(self._asked)}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if "_options" not in state:
            state = upgraded(state)
        vars(self).update(state, _accuracy=Accuracy(*state["_accuracy"]), _asked=Asked(*state.get("_asked", ())))

    @property
    def _limits(self) -> Normal:
        return self._get_workings().limits

    @property
    def _scale(self) -> Scale:
        return self._get_workings().scale

    def _get_workings(self) -> Workings:
        name = self.method.removesuffix("-corrected")
        vars(self)["_workings"] = workings = self._workings or worked(self._sample, name, Options(**self._options))
        return workings

    @property
    def notes(self) -> tuple[str, ...]:
        """How the data were read and understood."""
        return self._sample.notes

    @cached_property
    def mu_interval(self) -> tuple[float, float]:
        return self._percentile_interval(0)

    @cached_property
    def sigma_interval(self) -> tuple[float, float]:
        return self._choose_ends(
            lambda p: self._scale.unit * float(self._limits.sigma_limit(p)), self.sigma, 0.0, math.inf
        )

    @property
    def median(self) -> float:
        return self._in_data_units(self.mu)

    @property
    def mean(self) -> float:
        return self._in_data_units(self.mu + self.sigma**2 / 2 if self.log else self.mu)

    @property
    def se_mean(self) -> float:
        return self.mean * self.sigma * self._accuracy.deviation(self.sigma) if self.log else self.se_mu

    @cached_property
    def mean_interval(self) -> tuple[float, float]:
        if not self.log:
            return self.mu_interval
        return self._ends_in_data_units(
            self._location_interval(partial(self._limits.mean_limit, self._scale.unit / 2), self.sigma / 2)
        )

    @property
    def unbiased_mean(self) -> float | None:
        """Finney's (1941) estimate, for a complete lognormal sample; otherwise None. `mean` puts in mu and sigma."""
        if not self.log or self.observed < self.n:
            return None
        data, (origin, unit), known = self._limits.data, self._scale, self._options
        centre, squares, share = origin + unit * float(data.mean), unit * unit * float(data.squares), 1 - 1 / self.n
        if known["sigma"] is not None:
            return self._in_data_units(centre + share * self.sigma**2 / 2)
        if known["mu"] is not None:
            return self._in_data_units(self.mu + _log_0f1(self.n / 2, (squares + self.n * (centre - self.mu) ** 2) / 4))
        return self._in_data_units(centre + _log_0f1((self.n - 1) / 2, share * squares / 4))

    def goodness_of_fit(self, log: bool | None = None) -> Goodness:
        """A test of the fit's model; or with `log`, of the lognormal or the normal. A small p-value rejects it."""
        is_log = self.log if log is None else true_or_false("log", log)
        return goodness(self._sample, is_log, self._limits.seed, self._limits.method.settings.tables)

    def prediction(self, future: Whole = 1) -> Prediction:
        """Limits that hold all of so many future values, at the fit's level and sides."""
        k, miss = number_of_values(future), 1 - self.level
        with busy("prediction"):
            low, high = (
                self._future.around_all(k, self.level)
                if self.sides == "two"
                else (
                    side * math.inf if self.sides == other else self._future.beyond_all(k, side, miss)
                    for side, other in ((-1, "upper"), (1, "lower"))
                )
            )
        return Prediction(k, self._from_factors(low, high))

    def tolerance(self, percent: float | Fraction) -> Tolerance:
        """Limits that hold at least this per cent of the population, at the fit's level and sides."""
        share = content(percent)
        if self.sides != "two":
            return Tolerance(float(share), self.percentile(share if self.sides == "upper" else 100 - share).interval)
        with busy("tolerance"):
            return Tolerance(
                float(share), self._from_factors(*self._future.around_share(float(1 - share / 100), self.level))
            )

    @cached_property
    def _future(self) -> Future:
        if math.isnan(self.mu):
            raise DataError("With every value censored on one side, there are only one-sided tolerance limits.")
        data = self._limits.data
        return Future(data, *mle_of(self._limits.method, data))

    def _from_factors(self, low: float, high: float) -> Interval:
        mu, sigma = self._future.mu, self._future.sigma
        return self._ends_in_data_units(
            (self._scale.original(mu + low * sigma), self._scale.original(mu + high * sigma))
        )

    def exceedance(self, x: float) -> Exceedance:
        """The share of the population above x, which is in the data's own units."""
        real_number(x, "The value to exceed must be one finite number")
        if self.log and x <= 0:
            return Exceedance(x, 1.0, 0.0, (1.0, 1.0))
        point = math.log(x) if self.log else float(x)
        z = min(max((point - self.mu) / self.sigma, -FURTHEST_QUANTILE * 2), FURTHEST_QUANTILE * 2)
        ends = self._choose_ends(
            lambda p: float(ndtr(-self._limits.quantile_of(self._scale.standard(point), p))), float(ndtr(-z)), 0.0, 1.0
        )
        se = math.exp(-z * z / 2) / math.sqrt(2 * math.pi) * self._accuracy.deviation(z)
        return Exceedance(x, float(ndtr(-z)), se, ends)

    def percentile(self, percent: float | Fraction) -> Percentile:
        """The value below which `percent` of the population lies: 10 gives the B10 life."""
        rule = "A percentile must be one number between 0 and 100, as 10 is for B10"
        z = normal_point(exact_number(percent, rule, lambda p: is_number(percent) and 0 < p < 100))
        value, se = self._in_data_units(self.mu + z * self.sigma), self.sigma * self._accuracy.deviation(z)
        return Percentile(
            float(percent),
            value,
            se * value if self.log else se,
            self._ends_in_data_units(self._percentile_interval(z)),
        )

    def _percentile_interval(self, z: float) -> Interval:
        return self._location_interval(partial(self._limits.percentile_limit, z), z)

    def _location_interval(self, limit: Callable[[float], float], z: float) -> Interval:
        return self._choose_ends(
            lambda p: self._scale.original(limit(p)), self.mu + z * self.sigma, -math.inf, math.inf
        )

    def _choose_ends(self, limit: Callable[[float], float], estimate: float, least: float, most: float) -> Interval:
        tail = (1 - self.level) / (2 if self.sides == "two" else 1)
        low, high = least if self.sides == "upper" else limit(tail), most if self.sides == "lower" else limit(1 - tail)
        if self.sides == "two" and self.interval != "exact" and self.level >= 0.5:  # r* can move both past the estimate
            return min(low, estimate), max(high, estimate)
        return low, high

    def _ends_in_data_units(self, ends: Interval) -> Interval:
        return self._in_data_units(ends[0]), self._in_data_units(ends[1])

    def _in_data_units(self, value: float) -> float:
        if not self.log:
            return value
        return math.inf if value >= LARGEST_EXPONENT else math.exp(value)


@public
@dataclass(frozen=True)
class Comparison(Plotted):
    """The fit of every method that applies, and why each of the others does not."""

    fits: tuple[Fit, ...]
    not_applicable: dict[str, str]


Found = TypeVar("Found", bound=Fit | Comparison)


@public
class Group(NamedTuple, Generic[Found]):
    group: dict[str, str]  # by column
    fit: Found | None
    error: str | None  # why there is no fit


@public
@dataclass(frozen=True)
class Groups(Plotted, Generic[Found]):
    """The result of `by`: a (group, fit, error) for each group. Index it by a group's value, or a tuple of them."""

    groups: tuple[Group[Found], ...]
    notes: tuple[str, ...]

    def __iter__(self) -> Iterator[Group[Found]]:
        return iter(self.groups)

    def __len__(self) -> int:
        return len(self.groups)

    def __getitem__(self, values: object) -> Found:
        wanted = [*map(str, values if isinstance(values, tuple) else [values])]
        for group, fit, error in self.groups:
            if [*group.values()] == wanted:
                if fit is None:
                    raise DataError(error)
                return fit
        raise KeyError(values)


def fits_in(result: Fit | Comparison | None) -> tuple[Fit, ...]:
    return result.fits if isinstance(result, Comparison) else () if result is None else (result,)
