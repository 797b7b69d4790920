"""What look-ups return. Values are floats, or `decimal.Decimal` when decimals were asked for."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from tablegen.arrays import Array


@dataclass(frozen=True, eq=False)
class Coefficients:
    """A linear estimator: for observed values x in rising order, the estimates are `mu @ x` and `sigma @ x`.

    Biases are in units of sigma; variances and mean square errors in units of sigma^2. `certified` says whether the
    values were rounded from proven enclosures rather than solved in float64.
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


class Asymptotic(NamedTuple):
    """Large-sample variances and covariance of the estimates, in units of sigma^2 / n."""

    var_mu: Any
    cov: Any
    var_sigma: Any
    var_mu_known_sigma: Any
    var_sigma_known_mu: Any


class Efficiency(NamedTuple):
    """The BLUE's variance over a method's mean square error; `joint` is the ratio of the determinants."""

    mu: Any
    sigma: Any = None
    joint: Any = None


class RangeConstants(NamedTuple):
    """The mean and the standard deviation of the range, in units of sigma."""

    d2: Any
    d3: Any


@dataclass(frozen=True, eq=False)
class Marginals:
    """The distribution of each rank by itself, as arrays over the ranks."""

    n: int
    ranks: tuple[int, ...]
    mean: Array
    sd: Array
    skewness: Array
    kurtosis: Array  # in excess of the normal's 3
    percentiles: dict[Any, Array]  # by the per cents that were asked for
