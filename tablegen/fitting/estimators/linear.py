"""The linear estimators, and Dixon's mean: sums of the ordered values, with weights from the certified tables."""

import numpy as np

from tablegen.certified.derived.constants import dixon_counts
from tablegen.core.inputs.scheme import Scheme
from tablegen.errors import UsageError
from tablegen.fitting.estimators.base import Accuracy, Method, Point, Settings
from tablegen.fitting.estimators.statistics import Statistics


def type_ii_scheme(settings: Settings, method: str) -> Scheme:
    """Return the sample's Type-II scheme, or raise `UsageError` for a method that needs one."""
    if settings.scheme is None:
        raise UsageError(
            f"The method {method} needs Type-II data; use plain mle, or --type 2 if they are censored by rank."
        )
    return settings.scheme


class Linear(Method):
    """A weighted sum of the order statistics, plus a multiple of the known parameter if there is one."""

    def __init__(self, settings: Settings, method: str) -> None:
        super().__init__(settings)
        scheme = type_ii_scheme(settings, method)
        c = settings.store.coefficients(scheme.n, method=method, known=settings.known, **scheme.censoring())
        self._weights, self._offset = np.array([c.mu, c.sigma]), c.offset
        is_biased = method == "ban-quantile"
        self.moments = Accuracy(c.var_mu, c.var_sigma, c.cov, (c.bias_mu, c.bias_sigma) if is_biased else None)
        self.inflation = 1 + c.bias_sigma

    def point(self, data: Statistics) -> Point:
        mu, sigma = np.einsum("pi,i...->p...", self._weights, data.ordered)
        known = self.settings
        if known.sigma is not None:
            return mu + self._offset * known.sigma, known.sigma
        if known.mu is not None:
            return known.mu, sigma + self._offset * known.mu
        return mu, sigma

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        return self.moments


class WinsorizedMean(Linear):
    """Dixon's Winsorized mean. The BLUE's sigma goes with it; by symmetry the two are uncorrelated."""

    def __init__(self, settings: Settings) -> None:
        scheme = type_ii_scheme(settings, "dixon")
        counts = dixon_counts(scheme)
        if settings.mu is not None:
            raise UsageError("The method dixon estimates only mu, which is known; use blue.")
        super().__init__(settings, "blue")
        if len(counts) > 1:  # one value is the median, for every method
            efficiency = settings.store.efficiency(scheme.n, method="dixon", **scheme.censoring())
            self._weights[0] = counts / scheme.n
            self.moments = self.moments._replace(var_mu=self.moments.var_mu / efficiency.mu)
