"""The linear methods, and Dixon's mean, applied to data."""

import numpy as np

from tablegen.derived.constants import dixon_counts
from tablegen.errors import UsageError
from tablegen.estimators.base import Accuracy, Method, Point, Settings
from tablegen.estimators.statistics import Statistics
from tablegen.scheme import Scheme


def type_ii_scheme(settings: Settings, method: str) -> Scheme:
    if settings.scheme is None:
        raise UsageError(f"The method {method} needs Type-II data, censored by rank and not at fixed limits; use mle.")
    return settings.scheme


class Linear(Method):
    def __init__(self, settings: Settings, method: str) -> None:
        super().__init__(settings)
        scheme = type_ii_scheme(settings, method)
        c = settings.store.coefficients(scheme.n, method=method, **scheme.censoring())
        self._weights = np.array([c.mu, c.sigma])
        self._accuracy = Accuracy(c.var_mu, c.var_sigma, c.cov, (c.bias_mu, c.bias_sigma) if c.bias_sigma else None)
        self.inflation = 1 + c.bias_sigma

    def point(self, data: Statistics) -> Point:
        mu, sigma = np.einsum("pi,i...->p...", self._weights, data.ordered)
        return mu, sigma

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        return self._accuracy


class Dixon(Linear):
    """Dixon's Winsorized mean. The BLUE's sigma goes with it; by symmetry the two are uncorrelated."""

    def __init__(self, settings: Settings) -> None:
        scheme = type_ii_scheme(settings, "dixon")
        counts = dixon_counts(scheme)
        super().__init__(settings, "blue")
        efficiency = settings.store.efficiency(scheme.n, method="dixon", **scheme.censoring())
        self._weights[0] = counts / scheme.n
        self._accuracy = self._accuracy._replace(var_mu=self._accuracy.var_mu / efficiency.mu)
