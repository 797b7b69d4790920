"""What every method offers."""

from dataclasses import dataclass
from typing import NamedTuple

from tablegen.estimators.statistics import Numeric, Statistics
from tablegen.lookup.tables import Tables, load
from tablegen.scheme import Scheme

Point = tuple[Numeric, Numeric]  # mu and sigma


class Accuracy(NamedTuple):
    """Variances in units of sigma^2, and biases in units of sigma where the method has formulas for them."""

    var_mu: float
    var_sigma: float
    cov: float
    bias: tuple[float, float] | None = None

    @classmethod
    def from_information(cls, mu_mu: float, mu_sigma: float, sigma_sigma: float) -> "Accuracy":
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
    def store(self) -> Tables:
        """Opened only by the methods that look something up."""
        return self.tables or load()


class Method:
    def __init__(self, settings: Settings) -> None:
        self.settings = settings

    def check(self, data: Statistics) -> None:
        """Raise `UsageError`, saying why, if the method does not apply to such data."""

    def point(self, data: Statistics) -> Point:
        """NaN where there is no estimate."""
        raise NotImplementedError

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        raise NotImplementedError
