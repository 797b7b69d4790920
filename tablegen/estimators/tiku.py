"""Tiku's method for progressively censored samples: replace the hazard at each stage by a chord."""

import numpy as np
from scipy.special import ndtri

from tablegen.arrays import Array
from tablegen.errors import UsageError
from tablegen.estimators.base import Accuracy, Method, Point
from tablegen.estimators.likelihood import hazard
from tablegen.estimators.linearised import hazard_lines, information, solve
from tablegen.estimators.statistics import Statistics
from tablegen.scheme import Progressive, Scheme

CHORDS = ("stage", "common")


class Tiku(Method):
    def check(self, data: Statistics) -> None:
        if len(data.between.size) or len(np.unique(data.beyond.side)) > 1:
            raise UsageError("The method tiku needs all censoring on one side; use mle.")

    def point(self, data: Statistics) -> Point:
        return solve(data, hazard_lines(data, *self._chords(data)))

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        """Variances by (16) to (19), and biases by (14) and (15).

        The true scores have mean zero, so the mean of each linearised score is the error of its chords. The biases
        leave out the part of order 1 / n that the MLE has too.
        """
        alpha, beta = self._chords(data)
        limit, side, size = data.beyond
        k, z, offset = data.observed, (limit - mu) / sigma, (data.mean - mu) / sigma
        lines = hazard_lines(data, alpha, beta)._replace(limit=z)
        matrix = information(k, k * offset, data.squares / sigma**2 + k * offset**2, lines, z * z)
        error = size * side * (alpha + beta * side * z - hazard(side * z))
        return Accuracy.from_information(*matrix)._replace(bias=(error.sum() / matrix[0], error @ z / matrix[2]))

    def _chords(self, data: Statistics) -> tuple[Array, Array]:
        limit, side, _ = data.beyond
        if self.settings.scheme is None:  # (6)
            centre = side * (limit - data.mean) / np.sqrt(data.squares / data.observed)
            a, b = centre - data.observed**-0.5, centre + data.observed**-0.5
        else:
            a, b = (end.reshape(side.shape) for end in _type_ii_intervals(self.settings.scheme))
        if self.settings.chords == "common" and len(a):  # (13)
            a, b = a.min(axis=0, keepdims=True), b.max(axis=0, keepdims=True)
        beta = (hazard(b) - hazard(a)) / (b - a)  # (1)
        return hazard(a) - beta * a, beta


def _type_ii_intervals(scheme: Scheme) -> tuple[Array, Array]:
    """(22), one standard deviation each way in probability.

    The paper centres stage i at i / n, which ignores the units withdrawn before it. This takes the exact mean and
    deviation of the uniform progressive order statistic.
    """
    if isinstance(scheme, Progressive):
        on_test, stages = np.array(scheme.on_test(), dtype=float), np.flatnonzero(scheme.removals)
    else:  # one stage at most, and a lower one is the mirror image of an upper one
        on_test, stages = scheme.n - np.arange(len(scheme.ranks), dtype=float), np.full(len(scheme.gaps()), -1)
    surviving = np.cumprod(on_test / (on_test + 1))[stages]
    spread = np.sqrt(np.expm1(np.cumsum(np.log1p(1 / (on_test * (on_test + 2))))))[stages]
    return -ndtri(surviving * (1 + spread)), -ndtri(surviving * (1 - spread))
