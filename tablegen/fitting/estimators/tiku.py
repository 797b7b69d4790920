"""Tiku's method for progressively censored samples, which replaces the hazard at each stage by a chord.

A *stage* is a time at which units are withdrawn. Its chord, alpha + beta z, meets the hazard at two standardised values
a and b, between which the stage is likely to lie. Numbers in brackets are the paper's equations.
"""

import numpy as np
from scipy.special import ndtri

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.scheme import Progressive, Scheme
from tablegen.errors import UsageError
from tablegen.fitting.estimators.base import Accuracy, Method, Point
from tablegen.fitting.estimators.likelihood import hazard
from tablegen.fitting.estimators.linearised import hazard_lines, solve
from tablegen.fitting.estimators.mle import MaximumLikelihood
from tablegen.fitting.estimators.statistics import Statistics

CHORDS = ("stage", "common", "printed")


class Tiku(Method):
    """Tiku's closed form, for a sample that is censored on one side."""

    def check(self, data: Statistics) -> None:
        if len(data.between.size) or len(np.unique(data.beyond.side)) > 1:
            raise UsageError("The method tiku needs all censoring on one side; use mle.")

    def point(self, data: Statistics) -> Point:
        return solve(data, hazard_lines(data, *self._chords(data)), self.settings.mu, self.settings.sigma)

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        """Return the variances of (16) to (19). The bias is the chords' error, which is the distance from the MLE.

        (14) and (15) give that distance for each parameter with the other held fixed, and so can miss even its sign.
        """
        alpha, beta = self._chords(data)
        k, z, offset = data.observed, (data.beyond.limit - mu) / sigma, (data.mean - mu) / sigma
        _, slope, curvature, _ = hazard_lines(data, alpha, beta)
        matrix = (
            k + curvature.sum(),
            2 * (k * offset + curvature @ z) - slope.sum(),
            3 * (data.squares / sigma**2 + k * offset**2 + curvature @ (z * z)) - 2 * slope @ z - k,
        )
        best_mu, best_sigma = MaximumLikelihood(self.settings).point(data)
        bias = float(mu - best_mu) / sigma, float(sigma - best_sigma) / sigma
        return Accuracy.from_information(*matrix, self.settings.known)._replace(bias=bias)

    def _chords(self, data: Statistics) -> tuple[Array, Array]:
        """Return the intercept alpha and the slope beta of each stage's chord, or of the one common chord."""
        scheme, chords = self.settings.scheme, self.settings.chords
        if scheme is None:
            a, b = self._type_i_intervals(data)
        else:
            intervals = _printed_intervals if chords == "printed" else _type_ii_intervals
            a, b = (end.reshape(data.beyond.side.shape) for end in intervals(scheme))
        if chords == "common" and len(a):  # (13)
            a, b = a.min(axis=0, keepdims=True), b.max(axis=0, keepdims=True)
        beta = (hazard(b) - hazard(a)) / (b - a)  # (1)
        return hazard(a) - beta * a, beta

    def _type_i_intervals(self, data: Statistics) -> tuple[Array, Array]:
        """Return the a and b of (6), around each limit as the failures' own mean and deviation standardise it."""
        (limit, side, _), settings = data.beyond, self.settings
        s = np.sqrt(data.squares / data.observed)
        if settings.known:  # one value is then enough, but it has no spread
            s = np.where(s > 0, s, settings.sigma or abs(data.mean - settings.mu))
        centre = side * (limit - data.mean) / s
        return centre - data.observed**-0.5, centre + data.observed**-0.5


def _printed_intervals(scheme: Scheme) -> tuple[Array, Array]:
    """Return the a and b of (20) to (22), which centre a stage at the i-th failure on the probability i / n."""
    p = (_stages(scheme)[1] + 1) / scheme.n
    deviation = np.sqrt(p * (1 - p) / scheme.n)
    return ndtri(p - deviation), ndtri(p + deviation)


def _type_ii_intervals(scheme: Scheme) -> tuple[Array, Array]:
    """Return a and b at one standard deviation from the mean of each stage's uniform order statistic.

    The paper's i / n ignores the units that were withdrawn earlier.
    """
    on_test, stages = _stages(scheme)
    surviving = np.cumprod(on_test / (on_test + 1))[stages]
    spread = np.sqrt(np.expm1(np.cumsum(np.log1p(1 / (on_test * (on_test + 2))))))[stages]
    return -ndtri(surviving * (1 + spread)), -ndtri(surviving * (1 - spread))


def _stages(scheme: Scheme) -> tuple[Array, Array]:
    """Return the units on test before each failure, and the indices of the failures at which some are withdrawn."""
    if isinstance(scheme, Progressive):
        return np.array(scheme.on_test(), dtype=float), np.flatnonzero(scheme.removals)
    # There is one stage at most, and a lower one is the mirror image of an upper one.
    observed = len(scheme.ranks)
    return scheme.n - np.arange(observed, dtype=float), np.full(len(scheme.gaps()), observed - 1)
