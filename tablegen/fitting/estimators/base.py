"""What every estimator offers: its settings, its point estimates, and their accuracy."""

import math
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

from tablegen.certified.lookup.reader import Tables, load
from tablegen.core.inputs.scheme import Scheme
from tablegen.fitting.estimators.statistics import Numeric, Statistics

Point = tuple[Numeric, Numeric]  # mu and sigma
ROUNDING = 1e-12  # a bias in sigmas, or a correlation, that is smaller is taken as the rounding error of a true 0


class Accuracy(NamedTuple):
    """The variances of two estimates in units of sigma^2, and in units of sigma their biases, if those are known."""

    var_mu: float
    var_sigma: float
    cov: float
    bias: tuple[float, float] | None = None

    def deviation(self, z: float) -> float:
        """Return the standard deviation of mu_hat + z sigma_hat."""
        return math.sqrt(self.var_mu + 2 * z * self.cov + z * z * self.var_sigma)

    def in_units_of(self, unit: float) -> "Accuracy":
        """Return the figures in units of `unit` times sigma, with 0 for those that are only rounding error."""
        var_mu, var_sigma, cov = (float(x) / unit / unit for x in self[:3])
        cov = cov if abs(cov) > ROUNDING * math.sqrt(var_mu * var_sigma) else 0.0
        if self.bias is None:
            return Accuracy(var_mu, var_sigma, cov)
        bias_mu, bias_sigma = (float(x) / unit if abs(x) > ROUNDING else 0.0 for x in self.bias)
        return Accuracy(var_mu, var_sigma, cov, (bias_mu, bias_sigma))

    @classmethod
    def from_information(
        cls, mu_mu: float, mu_sigma: float, sigma_sigma: float, known: str | None = None
    ) -> "Accuracy":
        """Invert an information matrix. The parameter that `known` names has variance 0."""
        if known:
            return cls(0, 1 / sigma_sigma, 0) if known == "mu" else cls(1 / mu_mu, 0, 0)
        determinant = mu_mu * sigma_sigma - mu_sigma * mu_sigma
        return cls(sigma_sigma / determinant, mu_mu / determinant, -mu_sigma / determinant)


@dataclass(frozen=True)
class Settings:
    """What an estimator is told before it sees the data."""

    scheme: Scheme | None  # None unless the censoring is of Type II
    tables: Tables | None = None  # None is the packaged store
    mu: float | None = None  # if known, on the scale of the statistics
    sigma: float | None = None
    solver: str = "newton"
    chords: str = "stage"
    iterate: bool = False

    @property
    def known(self) -> str | None:
        """Return the name of the parameter that is known, if one is."""
        if self.mu is not None:
            return "mu"
        return "sigma" if self.sigma is not None else None

    @property
    def store(self) -> Tables:
        """Return the tables. They are opened only by the methods that look something up."""
        return self.tables or load()


class Method:
    """An estimator of mu and sigma. A subclass gives `point` and `accuracy`, and may give `check`."""

    inflation = 1.0  # the mean of sigma_hat / sigma, if it is known exactly

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    def for_standard_normal(self) -> "Method":
        """Return a copy for batches of standard normal samples. Only Newton's solver takes batches."""
        mu = None if self.settings.mu is None else 0.0
        sigma = None if self.settings.sigma is None else 1.0
        twin = copy(self)
        twin.settings = replace(self.settings, mu=mu, sigma=sigma, solver="newton")
        return twin

    def check(self, data: Statistics) -> None:
        """Raise `UsageError`, saying why, if the method does not apply to such data."""

    def point(self, data: Statistics) -> Point:
        """Return the estimates of mu and sigma, with NaN where there are none."""
        raise NotImplementedError

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        """Return the accuracy of the estimates from one sample."""
        raise NotImplementedError
