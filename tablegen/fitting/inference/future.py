"""Prediction and tolerance limits, in units of the MLE: as z in mu_hat + z sigma_hat.

Given the shape of a Type-II sample, the pivots (mu - mu_hat) / sigma_hat and sigma / sigma_hat are distributed as the
likelihood times d mu d sigma / sigma (Lawless, Statistical Models and Methods for Lifetime Data, appendix E). So the
limits are exact, and need a quadrature but no simulation.

A fixed limit lies between the last value seen and the first one hidden. So for Type I, half a unit on each side is
taken as seen at the limits, which brings the coverage from about 96% to 95%.
"""

import math
from collections.abc import Callable
from functools import cached_property

import numpy as np
from scipy.special import chdtrc, log_ndtr, ndtr, ndtri

from tablegen.core.arithmetic.arrays import Array
from tablegen.errors import DataError
from tablegen.fitting.estimators.base import Accuracy, Method
from tablegen.fitting.estimators.likelihood import Local, hazard, hazard_slope, log_likelihood
from tablegen.fitting.estimators.mle import SIGMA_FIXED, newton
from tablegen.fitting.estimators.statistics import Statistics
from tablegen.fitting.inference.limits import rising_root
from tablegen.fitting.inference.profile import WIDEST_LOG

FALL, LEAST_FALL = 25, 8  # of the log density, at the edge of the grid
ROWS, COLUMNS, ALONG = 161, 61, 4001  # nodes for sigma and for mu; or for one alone, if the other is known
MANY_LIMITS = 200  # beyond which the likelihood is interpolated between every fourth node
MOST_TERMS = 500_000  # at a time


class Future:
    def __init__(self, data: Statistics, mle: Method, mu: float, sigma: float, accuracy: Accuracy) -> None:
        self.data, self.known, self.mu, self.sigma, self.accuracy = data, mle.settings.known, mu, sigma, accuracy
        self._is_type_i = mle.settings.scheme is None
        self._shape = {None: (ROWS, COLUMNS), "mu": (ALONG, 1), "sigma": (1, ALONG)}[self.known]

    def beyond_all(self, future: int, side: int, miss: float) -> float:
        """The limit on one side that any of so many values passes with the chance `miss`."""
        mu, sigma, weights = self._nodes
        return side * _root(lambda z: miss + weights @ np.expm1(future * log_ndtr((z - side * mu) / sigma)))

    def around_all(self, future: int, level: float) -> tuple[float, float]:
        """Each value is as likely to fall below as above."""
        mu, sigma, weights = self._nodes

        def ends(tail: float) -> tuple[float, float]:
            return self.beyond_all(1, -1, tail), self.beyond_all(1, 1, tail)

        def excess(t: float) -> float:
            outside = _outside(ends(float(ndtr(-abs(start + t)))), mu, sigma)
            return float(weights @ np.exp(future * np.log1p(-outside.clip(max=1 - 1e-16)))) - level

        start = -float(ndtri((1 - level) / 2 / future))
        return ends(float(ndtr(-start - (rising_root(excess, 0.1, start) if future > 1 else 0))))

    def around_share(self, outside: float, level: float) -> tuple[float, float]:
        """Both ends are limits of the percentiles that would leave out this share evenly, at one confidence."""
        if not (self.known or len(self.data.beyond.size) or len(self.data.between.size)):
            factor = _tolerance_factor(self.data.observed, outside, level)
            return -factor, factor
        mu, sigma, weights = self._nodes
        quantiles = []
        for side in -1, 1:
            percentiles = side * mu - ndtri(outside / 2) * sigma
            order = percentiles.argsort()
            quantiles.append((weights[order].cumsum() - weights[order] / 2, percentiles[order]))

        def ends(t: float) -> tuple[float, float]:
            low, high = (float(np.interp(ndtr(t), *each)) for each in quantiles)
            return -low, high

        def excess(t: float) -> float:
            # A cell of the grid that the boundary crosses counts in part.
            room = math.log(outside) - np.log(_outside(ends(t), mu, sigma).clip(1e-300)).reshape(self._shape).squeeze()
            across = np.sqrt((np.reshape(np.gradient(room), (-1, room.size)) ** 2).sum(axis=0))
            return float(weights @ (0.5 + room.ravel() / across.clip(1e-9)).clip(0, 1)) - level

        return ends(rising_root(excess, 1, 8))

    @cached_property
    def _nodes(self) -> tuple[Array, Array, Array]:
        """The two pivots and their weights, by the trapezoidal rule."""
        step = 4 if len(self.data.beyond.size) + len(self.data.between.size) > MANY_LIMITS else 1
        rows, columns = self._shape
        with np.errstate(all="ignore"):
            unit = min(2 * math.sqrt(self.accuracy.var_sigma), 1) or 1
            turns = np.linspace(math.asinh(self._reach(-1) / unit), math.asinh(self._reach(1) / unit), rows)
            sigmas = np.exp(unit * np.sinh(turns))
            low, high = self._span(sigmas[::step])
            mus = low[:, None] + (high - low)[:, None] * np.linspace(0, 1, columns)[::step]
            heights = self._local(mus, np.broadcast_to(sigmas[::step, None], mus.shape)).value.reshape(mus.shape)
            heights += self._half_units(mus, sigmas[::step, None])
        if step > 1:
            from scipy.interpolate import CubicSpline

            for axis, size in ((axis, size) for axis, size in enumerate((rows, columns)) if size > 1):
                mus, heights = (CubicSpline(range(0, size, step), x, axis)(range(size)) for x in (mus, heights))
        weights = (
            np.exp(heights - np.nanmax(heights)) * (np.cosh(turns) * (np.ptp(mus, axis=1) + (columns == 1)))[:, None]
        )
        return mus.ravel(), sigmas.repeat(columns), np.nan_to_num(weights).ravel() / np.nansum(weights)

    def _half_units(self, mu: Array, sigma: Array) -> Array:
        """Their log-likelihood as exact values, less that as censored ones. Limits share them by information."""
        (limits, sides, sizes), total = self.data.beyond, np.zeros(mu.shape)
        if self._is_type_i and self.data.observed:
            z = (limits - self.mu) / self.sigma
            shares = sizes * hazard_slope(sides * z, hazard(sides * z))
            shares /= np.where(sides > 0, max(shares[sides > 0].sum(), 1), max(shares[sides < 0].sum(), 1))
            shares *= self.data.observed / (self.data.observed + self.data.between.size.sum()) / 2
            for limit, side, share in zip(z, sides, shares, strict=True):
                total += share * np.log(hazard(side * (limit - mu) / sigma) / sigma + 1e-300)
        return total

    def _local(self, mu: Array, sigma: Array) -> Local:
        batch, points = self.data.as_batch(), np.array([self.mu + self.sigma * mu.ravel(), self.sigma * sigma.ravel()])
        parts = mu.size * (len(batch.beyond.size) + len(batch.between.size)) // MOST_TERMS + 1
        each = (log_likelihood(batch, *some) for some in np.array_split(points, min(parts, mu.size), axis=1))
        return Local(*(np.concatenate(terms) for terms in zip(*(np.broadcast_arrays(*x) for x in each), strict=True)))

    def _summits(self, sigmas: Array) -> Array:
        if self.known == "mu":
            return np.zeros(len(sigmas))
        tops: Array = newton(self.data.as_batch(), np.full(len(sigmas), self.mu), self.sigma * sigmas, SIGMA_FIXED)[0]
        return np.nan_to_num((tops - self.mu) / self.sigma)

    def _reach(self, side: int) -> float:
        """The log of the sigma beyond which the density is negligible."""
        if self.known == "sigma":
            return 0
        falls: dict[float, float] = {}
        top = self._local(np.zeros(1), np.ones(1)).value[0]
        for log in side * (math.sqrt(self.accuracy.var_sigma) * 1.3 ** np.arange(2, 32)).clip(max=WIDEST_LOG):
            height = self._local(self._summits(sigma := np.exp([log])), sigma).value[0] + log * (self.known is None)
            falls[float(log)] = fall = float(np.nan_to_num(top - height, nan=FALL))
            if fall >= FALL or abs(log) == WIDEST_LOG:
                break
        if max(falls.values()) < LEAST_FALL:
            raise DataError("These data say too little about sigma for such limits; more exact values are needed.")
        return max(falls, key=falls.__getitem__)

    def _span(self, sigmas: Array) -> tuple[Array, Array]:
        """For each sigma, the same for mu on both sides. The log-likelihood is concave, so Newton finds them."""
        tops = self._summits(sigmas)
        if self.known == "mu":
            return tops, tops
        top, ends = self._local(tops, sigmas), []
        for side in -1, 1:
            mu = tops + side * sigmas * np.minimum(np.sqrt(2 * FALL / top.eta_eta), 10 + 10 / sigmas)
            for _ in range(6):
                local = self._local(mu, sigmas)
                mu = mu + sigmas * np.nan_to_num((top.value - FALL - local.value) / local.eta, posinf=0, neginf=0)
            ends.append(mu)
        return ends[0], ends[1]


def _outside(ends: tuple[float, float], mu: Array, sigma: Array) -> Array:
    low, high = ends
    shares: Array = ndtr((low - mu) / sigma) + ndtr((mu - high) / sigma)
    return shares


def _root(rising: Callable[[float], float]) -> float:
    return math.sinh(rising_root(lambda t: rising(math.sinh(t)), 1, 40))


def _tolerance_factor(n: float, outside: float, level: float) -> float:
    """Of a complete sample (Wald and Wolfowitz's integral, without their approximation)."""
    z = np.linspace(0, 9, 181)
    weights = np.exp(-z * z / 2) * np.where(z, 2, 1)
    # The half-width that leaves out that share, around a centre that is z standard errors off.
    halves = np.array([_root(lambda r, m=m: outside - ndtr(m - r) - ndtr(-m - r)) for m in z / math.sqrt(n)])  # type: ignore[misc]
    return math.exp(
        rising_root(lambda t: weights @ chdtrc(n - 1, n * (halves / math.exp(t)) ** 2) / weights.sum() - level, 1, 60)
    )
