"""Kwon's estimator for a sample censored at one fixed limit, and its iteration to the MLE."""

from collections import deque
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtri

from tablegen.errors import UsageError
from tablegen.fitting.estimators.base import Accuracy, Method, Point
from tablegen.fitting.estimators.likelihood import hazard, hazard_slope
from tablegen.fitting.estimators.linearised import hazard_lines, solve
from tablegen.fitting.estimators.mle import observed_accuracy
from tablegen.fitting.estimators.statistics import Statistics

MAX_ITERATES = 200  # bounds the time, and the length of the printed list, if the iteration does not settle
TOLERANCE = 1e-11  # the relative change of theta at which it has settled; a much smaller one is lost in rounding
LEAST_PULL = 1e-3  # a smaller divisor in (10) would magnify errors, so the quadratic's sigma is kept


class Kwon(Method):
    """Kwon's closed form, which replaces the hazard by a tangent. Numbers in brackets are his equations."""

    def check(self, data: Statistics) -> None:
        if self.settings.known:
            raise UsageError("The method kwon estimates both parameters; with one known, use tiku or mle.")
        if len(data.between.size) or len(data.beyond.size) > 1:
            raise UsageError("The method kwon needs all censoring at one limit, on one side; use mle.")

    def point(self, data: Statistics) -> Point:
        if self.settings.iterate:
            return deque(self.iterates(data), maxlen=1)[0]  # the last
        return next(self.iterates(data))

    def iterates(self, data: Statistics) -> Iterator[Point]:
        """Yield the estimates of (8) to (10), which tend to the MLE.

        Each step replaces the hazard by its tangent at theta, the standardised limit, and solves for a new theta.
        """
        limit, side, size = data.beyond
        # Where nothing is censored the tangent has no weight, and any finite theta serves.
        theta = ndtri(np.where(size, data.observed / (data.observed + size), 0.5))
        for _ in range(MAX_ITERATES):
            h = hazard(theta)
            slope = hazard_slope(theta, h)
            mu, sigma = solve(data, hazard_lines(data, h - slope * theta, slope))
            previous, theta = theta, side * (limit - mu) / sigma
            if len(limit):  # (10) goes back to the true hazard for sigma, unless that gives 0 / 0
                pull = theta + size / data.observed * hazard(theta)
                sigma = np.where((size > 0) & (abs(pull) > LEAST_PULL), side * (limit - data.mean) / pull, sigma)[0]
                mu = (limit - side * theta * sigma)[0]
            yield mu, sigma
            if not (abs(theta - previous) > TOLERANCE * (1 + abs(theta))).any():
                return

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        """Return the likelihood's variances at the estimate, since the paper gives none."""
        return observed_accuracy(data, mu, sigma)
