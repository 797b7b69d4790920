"""What every method offers."""

import math
from copy import copy
from dataclasses import dataclass, replace
from typing import NamedTuple

from tablegen.certified.lookup.reader import Tables, load
from tablegen.core.inputs.scheme import Scheme
from tablegen.fitting.estimators.statistics import Numeric, Statistics

Point = tuple[Numeric, Numeric]  # mu and sigma
ROUNDING = 1e-12


class Accuracy(NamedTuple):
    """Variances in units of sigma^2, and biases in units of sigma where the method has formulas for them."""

    var_mu: float
    var_sigma: float
    cov: float
    bias: tuple[float, float] | None = None

    def deviation(self, z: float) -> float:
        """Of mu_hat + z sigma_hat."""
        return math.sqrt(self.var_mu + 2 * z * self.cov + z * z * self.var_sigma)

    def in_units_of(self, unit: float) -> "Accuracy":
        """With what only rounding has left of a zero removed."""
        var_mu, var_sigma, cov = (float(x) / unit / unit for x in self[:3])
        mu, sigma = (float(x) / unit if abs(x) > ROUNDING else 0.0 for x in self.bias or (0, 0))
        cov = cov if abs(cov) > ROUNDING * math.sqrt(var_mu * var_sigma) else 0.0
        return Accuracy(var_mu, var_sigma, cov, self.bias and (mu, sigma))

    @classmethod
    def from_information(
        cls, mu_mu: float, mu_sigma: float, sigma_sigma: float, known: str | None = None
    ) -> "Accuracy":
        if known:
            return cls(0, 1 / sigma_sigma, 0) if known == "mu" else cls(1 / mu_mu, 0, 0)
        determinant = mu_mu * sigma_sigma - mu_sigma * mu_sigma
        return cls(sigma_sigma / determinant, mu_mu / determinant, -mu_sigma / determinant)


@dataclass(frozen=True)
class Settings:
    scheme: Scheme | None  # None unless the censoring is of Type II
    tables: Tables | None = None  # None is the packaged store
    mu: float | None = None  # if known, on the scale of the statistics
    sigma: float | None = None
    solver: str = "newton"
    chords: str = "stage"
    iterate: bool = False

    @property
    def known(self) -> str | None:
        return "mu" if self.mu is not None else "sigma" if self.sigma is not None else None

    @property
    def store(self) -> Tables:
        """Opened only by the methods that look something up."""
        return self.tables or load()


class Method:
    inflation = 1.0  # the mean of sigma_hat / sigma, if it is known exactly

    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    def standardised(self) -> "Method":
        """For samples of the standard normal, in batches."""
        twin, known = copy(self), self.settings
        mu, sigma = None if known.mu is None else 0.0, None if known.sigma is None else 1.0
        twin.settings = replace(known, mu=mu, sigma=sigma, solver="newton")
        return twin

    def check(self, data: Statistics) -> None:
        """Raise `UsageError`, saying why, if the method does not apply to such data."""

    def point(self, data: Statistics) -> Point:
        """NaN where there is no estimate."""
        raise NotImplementedError

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        raise NotImplementedError
