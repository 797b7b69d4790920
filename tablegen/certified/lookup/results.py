"""What look-ups return. Values are floats, or `decimal.Decimal` when decimals were asked for."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from tablegen.certified.distributions.studentized_range import StudentizedRange
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.results.by_value import ByValue
from tablegen.core.results.display import Displayed
from tablegen.core.results.pickles import public


@public
@dataclass(frozen=True, eq=False)
class Coefficients(ByValue, Displayed):
    """A linear estimator: for observed values x in rising order, the estimates are `mu @ x` and `sigma @ x`.

    Biases are in units of sigma; variances and mean square errors in units of sigma^2. `certified` says whether the
    values were rounded from proven enclosures rather than solved in float64.

    If one parameter is `known`, its coefficients are 0, and `offset` times it is added to the estimate of the other.
    """

    method: str
    n: int
    ranks: tuple[int, ...]
    mu: Array
    sigma: Array
    var_mu: Any
    var_sigma: Any
    cov: Any
    bias_mu: Any
    bias_sigma: Any
    mse_mu: Any
    mse_sigma: Any
    certified: bool
    known: str | None = None
    offset: Any = 0


@public
class Asymptotic(NamedTuple):
    """Large-sample variances and covariance of the estimates, in units of sigma^2 / n."""

    var_mu: Any
    cov: Any
    var_sigma: Any
    var_mu_known_sigma: Any
    var_sigma_known_mu: Any


@public
class Efficiency(NamedTuple):
    """The BLUE's variance over a method's mean square error; `joint` is the ratio of the determinants."""

    mu: Any
    sigma: Any = None
    joint: Any = None


@public
class RangeConstants(NamedTuple):
    """The mean and the standard deviation of the range, in units of sigma."""

    d2: Any
    d3: Any


@public
@dataclass(frozen=True, eq=False)
class Marginals(ByValue, Displayed):
    """The distribution of each rank by itself, as arrays over the ranks."""

    n: int
    ranks: tuple[int, ...]
    mean: Array
    sd: Array
    skewness: Array
    kurtosis: Array  # in excess of the normal's 3
    percentiles: dict[Any, Array]  # by the per cents that were asked for


class _Factors(NamedTuple):
    d2: Any  # the mean of the range
    d3: Any  # its standard deviation
    c4: Any = None  # the mean of the sample standard deviation s
    A2: Any = None  # the mean's limits are the grand mean -+ A2 times the mean range
    A3: Any = None  # or -+ A3 times the mean s
    B3: Any = None  # the limits of s, times the mean s
    B4: Any = None
    D1: Any = None  # the limits of the range, times sigma
    D2: Any = None
    D3: Any = None  # the same, times the mean range
    D4: Any = None
    A2_median: Any = None  # A2 for a chart of medians
    d2_star: Any = None  # the root mean square of the mean range of so many subgroups


@public
class ControlChart(_Factors):
    """Factors for three-sigma limits. With n = 1 only those of the range have a meaning, and the others are None.

    As a tuple it has the thirteen of `_fields`. The others are attributes only.
    """

    A: Any = None  # the mean's limits are mu -+ A times sigma
    B5: Any = None  # the limits of s, times sigma
    B6: Any = None
    E2: Any = None  # those of single values are their mean -+ E2 times the mean range
    inverse_d2: Any = None
    inverse_c4: Any = None
    _asked: tuple[int, int | None] | None = None  # n and the decimals

    @cached_property
    def d4(self) -> Any:
        """The median of the range. It needs more than the moments, and is computed when it is first asked for."""
        if self._asked is None:
            return None
        n, decimals = self._asked
        return self.d2 if n == 1 else StudentizedRange(n).ppf("0.5", decimals=decimals)


@public
class Statistic(NamedTuple):
    """`factor` times the statistic is unbiased for mu or for sigma. If no factor does that, the last two are None."""

    mean: Any
    variance: Any
    factor: Any = None
    efficiency: Any = None  # against the sample mean, or against the unbiased multiple of s
