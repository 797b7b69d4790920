"""The approximate MLE for multiply Type-II censored samples (Balakrishnan, Gupta and Panchapakesan, 1991)."""

from functools import partial

import numpy as np

from tablegen.certified.derived import amle
from tablegen.certified.lookup.needs import Need
from tablegen.certified.lookup.reader import source_of
from tablegen.core.arithmetic.floats import FLOATS
from tablegen.fitting.estimators.base import Accuracy, Method, Point, Settings
from tablegen.fitting.estimators.linear import type_ii_scheme
from tablegen.fitting.estimators.linearised import Lines, solve
from tablegen.fitting.estimators.statistics import Statistics, column_shape


class ApproximateLikelihood(Method):
    """The solution of the likelihood equations, linearised at the quantiles F^-1(i / (n + 1))."""

    def __init__(self, settings: Settings) -> None:
        super().__init__(settings)
        self._scheme = amle.fixed_ranks(type_ii_scheme(settings, "amle"))
        self._expansion = amle.expansion(self._scheme, FLOATS)

    def point(self, data: Statistics) -> Point:
        y = data.ordered[self._expansion.ends]
        shape = column_shape(y)
        slope, curvature, pull = (each.reshape(shape) for each in self._expansion[1:])
        lines = Lines(y, slope, curvature, (pull * np.diff(y, axis=0) ** 2).sum(axis=0))
        return solve(data, lines, self.settings.mu, self.settings.sigma)

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        """Invert the expected information, which comes from the moments of the order statistics (section 5)."""
        formula = partial(amle.information, self._scheme)
        mu_mu, mu_sigma, sigma_sigma = source_of(self.settings.store).evaluate(
            self._scheme, None, Need.PRODUCT, formula
        )
        return Accuracy.from_information(mu_mu, mu_sigma, sigma_sigma, self.settings.known)
