"""The results that look-ups return. Values are floats, or `decimal.Decimal`s if decimals were asked for.

Annotations with `Array` are quoted, so that `help()` shows that name and not its long expansion.
"""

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
    """A linear estimator of mu and sigma, as `Tables.coefficients` returns it.

    For the observed values x in rising order, the estimates are `mu @ x` and `sigma @ x`.

    Attributes
    ----------
    method : str
        The name of the method, such as "blue".
    n : int
        The sample size, censored values included.
    ranks : tuple of int
        The observed ranks, counted from 1. Under progressive censoring they number the failures.
    mu, sigma : numpy.ndarray
        The coefficients of the two estimates, one for each observed value.
    var_mu, var_sigma, cov : float or decimal.Decimal
        The variances of the estimates and their covariance, in units of sigma^2.
    bias_mu, bias_sigma : float or decimal.Decimal
        The biases, in units of sigma. They are 0 except for "ban-quantile".
    mse_mu, mse_sigma : float or decimal.Decimal
        The mean square errors, in units of sigma^2.
    certified : bool
        Whether the values were rounded from proven enclosures, rather than solved in float64.
    known : str or None
        "mu" or "sigma", if that parameter is known. Its coefficients are then 0.
    offset : float or decimal.Decimal
        This, times the known parameter, is added to the estimate of the other.

    Examples
    --------
    >>> import tablegen
    >>> blue = tablegen.load().coefficients(4, right=1)
    >>> blue.ranks, blue.mu.round(4), round(blue.var_mu, 4)
    ((1, 2, 3), array([0.1161, 0.2408, 0.6431]), 0.287)
    """

    method: str
    n: int
    ranks: tuple[int, ...]
    mu: "Array"
    sigma: "Array"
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
    """Large-sample variances of the estimates, in units of sigma^2 / n, as `Tables.asymptotic` returns them.

    Attributes
    ----------
    var_mu, cov, var_sigma : float or decimal.Decimal
        The variances of the estimates of mu and sigma, and their covariance, if both are estimated.
    var_mu_known_sigma : float or decimal.Decimal
        The variance of the estimate of mu if sigma is known.
    var_sigma_known_mu : float or decimal.Decimal
        The variance of the estimate of sigma if mu is known.

    References
    ----------
    Harter and Moore, Biometrika 53 (1966), 205-213, Table 1.

    Examples
    --------
    >>> import tablegen
    >>> half_censored = tablegen.load().asymptotic(above=0.5)
    >>> round(half_censored.var_mu, 4), round(half_censored.var_mu_known_sigma, 4)
    (1.5171, 1.222)
    """

    var_mu: Any
    cov: Any
    var_sigma: Any
    var_mu_known_sigma: Any
    var_sigma_known_mu: Any


@public
class Efficiency(NamedTuple):
    """The efficiency of a linear method relative to the BLUE, as `Tables.efficiency` returns it.

    Attributes
    ----------
    mu : float or decimal.Decimal
        The variance of the BLUE of mu, over the mean square error of the method's estimate.
    sigma : float, decimal.Decimal or None
        The same ratio for sigma. It is None for Dixon's mean.
    joint : float, decimal.Decimal or None
        The ratio of the determinants of the two 2 by 2 matrices of those errors. It is None for Dixon's mean.

    Examples
    --------
    >>> import tablegen
    >>> tablegen.load().efficiency(20, method="dixon", left=4, right=4, decimals=5)
    Efficiency(mu=Decimal('0.99912'), sigma=None, joint=None)
    """

    mu: Any
    sigma: Any = None
    joint: Any = None


@public
class RangeConstants(NamedTuple):
    """The moments of the range X_n - X_1 in units of sigma, as `Tables.range_constants` returns them.

    Attributes
    ----------
    d2 : float or decimal.Decimal
        The mean of the range. A range over d2 is an unbiased estimate of sigma.
    d3 : float or decimal.Decimal
        The standard deviation of the range.

    Examples
    --------
    >>> import tablegen
    >>> d2, d3 = tablegen.load().range_constants(2)
    >>> round(d2, 4), round(d3, 4)
    (1.1284, 0.8525)
    """

    d2: Any
    d3: Any


@public
@dataclass(frozen=True, eq=False)
class Marginals(ByValue, Displayed):
    """The distribution of each order statistic by itself, as `Tables.marginals` returns it.

    Attributes
    ----------
    n : int
        The sample size.
    ranks : tuple of int
        The ranks, counted from 1. Each array has an element for each of them.
    mean, sd, skewness : numpy.ndarray
        The means, the standard deviations and the skewnesses.
    kurtosis : numpy.ndarray
        The kurtoses, in excess of the normal distribution's 3.
    percentiles : dict of numpy.ndarray
        The percentage points, under the per cents that were asked for.

    Examples
    --------
    >>> import tablegen
    >>> marginals = tablegen.load().marginals(5, left=3, percentiles=[95])
    >>> marginals.ranks, marginals.skewness.round(4), marginals.percentiles[95].round(4)
    ((4, 5), array([0.1075, 0.3026]), array([1.4294, 2.3187]))
    """

    n: int
    ranks: tuple[int, ...]
    mean: "Array"
    sd: "Array"
    skewness: "Array"
    kurtosis: "Array"
    percentiles: "dict[Any, Array]"


class _Factors(NamedTuple):
    """The part of a `ControlChart` that is a tuple. A named tuple itself can have no further attributes."""

    d2: Any
    d3: Any
    c4: Any = None
    A2: Any = None
    A3: Any = None
    B3: Any = None
    B4: Any = None
    D1: Any = None
    D2: Any = None
    D3: Any = None
    D4: Any = None
    A2_median: Any = None
    d2_star: Any = None


@public
class ControlChart(_Factors):
    """The factors for three-sigma limits of Shewhart charts, as `Tables.control_chart` returns them.

    Each is a float or a `decimal.Decimal`. Below, s is the standard deviation of a subgroup. With n = 1 only d2, d3 and
    d4 have a meaning, and the others are None. As a tuple this has the thirteen factors from d2 to d2_star; the rest
    are attributes only.

    Attributes
    ----------
    d2, d3
        The mean and the standard deviation of the range, in units of sigma.
    c4
        The mean of s, in units of sigma.
    A2, A3
        The limits of the mean are the grand mean -+ A2 times the mean range, or -+ A3 times the mean s.
    B3, B4
        The lower and upper limits of s are these times the mean s.
    D1, D2
        The lower and upper limits of the range are these times sigma.
    D3, D4
        The same limits are these times the mean range.
    A2_median
        This takes the place of A2 in a chart of medians.
    d2_star
        The root mean square of the mean range of so many subgroups, in units of sigma.
    A
        The limits of the mean are mu -+ A times sigma.
    B5, B6
        The lower and upper limits of s are these times sigma.
    E2
        The limits of single values are their mean -+ E2 times the mean range.
    inverse_d2, inverse_c4
        1 / d2 and 1 / c4.
    d4
        The median of the range, in units of sigma.

    Examples
    --------
    >>> import tablegen
    >>> chart = tablegen.load().control_chart(5, decimals=4)
    >>> chart.c4, chart.B4, chart.d4
    (Decimal('0.9400'), Decimal('2.0890'), Decimal('2.2569'))
    """

    A: Any = None
    B5: Any = None
    B6: Any = None
    E2: Any = None
    inverse_d2: Any = None
    inverse_c4: Any = None
    _asked: tuple[int, int | None] | None = None  # n and the decimals

    @cached_property
    def d4(self) -> Any:
        """This is the median of the range. It needs more than the moments, so it is computed on first use."""
        if self._asked is None:
            return None
        n, decimals = self._asked
        return self.d2 if n == 1 else StudentizedRange(n).ppf("0.5", decimals=decimals)


@public
class Statistic(NamedTuple):
    """The moments of a linear function of the order statistics, as `Tables.statistic` returns them.

    Attributes
    ----------
    mean, variance : float or decimal.Decimal
        The mean and the variance of the statistic in a standard normal sample.
    factor : float, decimal.Decimal or None
        This times the statistic is unbiased: for mu if the weights are symmetric, and for sigma if they sum to 0. It is
        None if no factor does that, as for the maximum.
    efficiency : float, decimal.Decimal or None
        The efficiency of that estimate, against the sample mean for mu and against s / c4 for sigma. It is None if the
        factor is.

    Examples
    --------
    >>> import tablegen
    >>> of_range = tablegen.load().statistic(10, "range", decimals=4)
    >>> of_range.factor, of_range.efficiency
    (Decimal('0.3249'), Decimal('0.8499'))
    """

    mean: Any
    variance: Any
    factor: Any = None
    efficiency: Any = None
