"""The closed form shared by the methods that make the likelihood equations linear in the censored terms."""

from typing import NamedTuple

import numpy as np

from tablegen.fitting.estimators.base import Point
from tablegen.fitting.estimators.statistics import Numeric, Statistics


class Lines(NamedTuple):
    """The log-likelihood of the censored units, replaced by sum(slope z - curvature z^2 / 2) at standardised limits z.

    A gap in the middle also pulls its two ends together; `gap_squares` is the weighted sum of their squared distances.
    """

    limit: Numeric
    slope: Numeric
    curvature: Numeric
    gap_squares: Numeric = 0


def hazard_lines(data: Statistics, alpha: Numeric, beta: Numeric) -> Lines:
    """Return the `Lines` for a hazard of alpha + beta z at each limit. A lower limit mirrors an upper one."""
    limit, side, size = data.beyond
    return Lines(limit, -side * size * alpha, size * beta)


def solve(data: Statistics, lines: Lines, mu: float | None = None, sigma: Numeric = None) -> Point:
    """Return the mu and sigma that solve the linearised likelihood equations.

    These are Balakrishnan, Gupta and Panchapakesan's (4.25) to (4.29). Tiku's (9) to (12) and Kwon's (9) are cases of
    them: with `sigma` known this is Tiku's (9), and with `mu` known his (10).
    """
    a, (y, slope, curvature, gap_squares) = data.observed, lines
    m = a + curvature.sum(axis=0)
    b = (a * data.mean + (curvature * y).sum(axis=0)) / m
    c = slope.sum(axis=0) / m
    if mu is not None:
        b, c = mu, 0
    d = (slope * (y - b)).sum(axis=0)
    e = data.squares + a * (data.mean - b) ** 2 + (curvature * (y - b) ** 2).sum(axis=0) + gap_squares
    if sigma is None:
        sigma = (-d + np.sqrt(d * d + 4 * a * e)) / (2 * a)
    return b - sigma * c, sigma
