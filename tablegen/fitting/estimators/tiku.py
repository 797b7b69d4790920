"""Tiku's method for progressively censored samples: replace the hazard at each stage by a chord."""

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
    def check(self, data: Statistics) -> None:
        if len(data.between.size) or len(np.unique(data.beyond.side)) > 1:
            raise UsageError("The method tiku needs all censoring on one side; use mle.")

    def point(self, data: Statistics) -> Point:
        return solve(data, hazard_lines(data, *self._chords(data)), self.settings.mu, self.settings.sigma)

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        """Variances by (16) to (19). The bias is the error of the chords, which is the distance from the MLE.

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
        (limit, side, _), known = data.beyond, self.settings
        if known.scheme is None:  # (6)
            s = np.sqrt(data.squares / data.observed)
            if known.known:  # one value is then enough, but it has no spread
                s = np.where(s > 0, s, known.sigma or abs(data.mean - known.mu))
            centre = side * (limit - data.mean) / s
            a, b = centre - data.observed**-0.5, centre + data.observed**-0.5
        else:
            intervals = _printed_intervals if known.chords == "printed" else _type_ii_intervals
            a, b = (end.reshape(side.shape) for end in intervals(known.scheme))
        if self.settings.chords == "common" and len(a):  # (13)
            a, b = a.min(axis=0, keepdims=True), b.max(axis=0, keepdims=True)
        beta = (hazard(b) - hazard(a)) / (b - a)  # (1)
        return hazard(a) - beta * a, beta


def _printed_intervals(scheme: Scheme) -> tuple[Array, Array]:
    """(20) to (22), for a stage at the i-th failure among n units."""
    p = (_stages(scheme)[1] + 1) / scheme.n
    deviation = np.sqrt(p * (1 - p) / scheme.n)
    return ndtri(p - deviation), ndtri(p + deviation)


def _type_ii_intervals(scheme: Scheme) -> tuple[Array, Array]:
    """As printed, i / n ignores the units withdrawn earlier. This takes the uniform order statistic's own moments."""
    on_test, stages = _stages(scheme)
    surviving = np.cumprod(on_test / (on_test + 1))[stages]
    spread = np.sqrt(np.expm1(np.cumsum(np.log1p(1 / (on_test * (on_test + 2))))))[stages]
    return -ndtri(surviving * (1 + spread)), -ndtri(surviving * (1 - spread))


def _stages(scheme: Scheme) -> tuple[Array, Array]:
    """The units on test before each failure, and the indices of the failures at which some are withdrawn."""
    if isinstance(scheme, Progressive):
        return np.array(scheme.on_test(), dtype=float), np.flatnonzero(scheme.removals)
    # There is one stage at most, and a lower one is the mirror image of an upper one.
    return scheme.n - np.arange(k := len(scheme.ranks), dtype=float), np.full(len(scheme.gaps()), k - 1)
