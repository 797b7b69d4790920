"""Maximum likelihood, for any mix of exact and censored values, with mu or sigma optionally known."""

from collections.abc import Callable
from itertools import count

import numpy as np

from tablegen.errors import DataError
from tablegen.fitting.estimators.base import Accuracy, Method, Point
from tablegen.fitting.estimators.likelihood import Local, log_likelihood
from tablegen.fitting.estimators.statistics import Numeric, Statistics

SOLVERS = ("newton", "false-position")
MAX_STEPS = 400
LAST_STEP = 1e-8  # in units of sigma; the error that it leaves is about its square
MAX_CYCLES = 50_000

Direction = tuple[float, float]  # in (eta, tau)
SIGMA_FIXED: Direction = 1, 0


def percentile_fixed(z: float) -> Direction:
    """The direction that keeps mu + z sigma as it is."""
    return z, 1


class MaximumLikelihood(Method):
    def point(self, data: Statistics) -> Point:
        known = self.settings
        mu, sigma = starting_point(data, known.mu)
        start = mu if known.mu is None else known.mu, sigma if known.sigma is None else known.sigma
        if known.solver == "false-position":
            return false_position(data, *start, free_mu=known.mu is None, free_sigma=known.sigma is None)
        along = SIGMA_FIXED if known.sigma is not None else percentile_fixed(0) if known.mu is not None else None
        mu, sigma, converged = newton(data, *start, along)
        return np.where(converged, mu, np.nan), np.where(converged, sigma, np.nan)

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        return observed_accuracy(data, mu, sigma, self.settings.known)


def observed_accuracy(data: Statistics, mu: float, sigma: float, known: str | None = None) -> Accuracy:
    """The inverse of the observed information. Sigma falls as tau rises, hence the sign."""
    local = log_likelihood(data, mu, sigma)
    return Accuracy.from_information(local.eta_eta, -local.eta_tau, local.tau_tau, known)


def starting_point(data: Statistics, mu: float | None) -> Point:
    """The mean and deviation with each censored unit as near the centre as it can be, so idle limits do no harm."""
    centre = data.mean if mu is None else mu
    if mu is None and not np.all(data.observed):
        low, high = data.extremes()
        centre = np.where(
            data.observed, centre, np.where(np.isinf(low), high, np.where(np.isinf(high), low, (low + high) / 2))
        )
    limit, side, size = data.beyond
    lower, upper, _, inside = data.between
    shifts = side * np.maximum(side * (limit - centre), 0), np.minimum(np.maximum(centre, lower), upper) - centre
    offset = data.mean - centre
    n = data.observed + size.sum(axis=0) + inside.sum(axis=0)
    first = (data.observed * offset + (size * shifts[0]).sum(axis=0) + (inside * shifts[1]).sum(axis=0)) / n
    second = (
        data.squares
        + data.observed * offset**2
        + (size * shifts[0] ** 2).sum(axis=0)
        + (inside * shifts[1] ** 2).sum(axis=0)
    )
    return centre + first, np.sqrt(second / n)


def newton(
    data: Statistics, mu: Numeric, sigma: Numeric, along: Direction | None, widest: float = np.inf
) -> tuple[Numeric, Numeric, Numeric]:
    """Climb the likelihood, in the plane or along a direction, up to sigma `widest`. A step that loses is halved."""
    base: Numeric = None  # height, mu, sigma, and the step from there in eta and tau
    for _ in range(MAX_STEPS):
        local = log_likelihood(data, mu, sigma)
        here = (local.value, mu, sigma, *_newton_step(local, along))
        if base is not None and not (gained := local.value >= base[0] - 1e-11 * (1 + abs(base[0]))).all():
            retreat = (*base[:3], base[3] / 2, base[4] / 2)
            here = tuple(np.where(gained, new, old) for new, old in zip(here, retreat, strict=True))
        _, mu, sigma, eta, tau = base = here
        sigma = sigma / (1 + tau)
        mu = mu + eta * sigma
        size = abs(eta) + abs(tau)
        if not ((size > LAST_STEP) & (sigma < widest)).any():
            break
    return mu, sigma, size <= LAST_STEP


def _newton_step(local: Local, along: Direction | None) -> Point:
    _, g1, g2, h11, h12, h22 = local
    if along is None:
        determinant = h11 * h22 - h12 * h12
        eta, tau = (h22 * g1 - h12 * g2) / determinant, (h11 * g2 - h12 * g1) / determinant
    else:
        a, b = along
        length = (a * g1 + b * g2) / (a * a * h11 + 2 * a * b * h12 + b * b * h22)
        eta, tau = a * length, b * length
    shrink = 0.9 / np.maximum(0.9, -tau)  # sigma stays positive, and grows at most tenfold
    return eta * shrink, tau * shrink


def false_position(data: Statistics, mu: float, sigma: float, free_mu: bool, free_sigma: bool) -> Point:
    """Harter and Moore, section 4: solve the likelihood equation of each unknown in turn, until neither moves."""
    for _ in range(MAX_CYCLES):
        shift = stretch = 0.0
        if free_mu:
            shift = _falling_root(lambda t: log_likelihood(data, mu + t * sigma, sigma).eta)  # noqa: B023
            mu += shift * sigma
        if free_sigma:
            stretch = _falling_root(lambda t: -log_likelihood(data, mu, sigma * np.exp(t)).tau)  # noqa: B023
            sigma *= np.exp(stretch)
        if abs(shift) + abs(stretch) < 2e-14 * (1 + abs(mu / sigma)):
            return mu, sigma
    raise DataError("False position converges too slowly on these data; use the solver newton.")


def _falling_root(function: Callable[[float], float]) -> float:
    """The root of a falling function, bracketed outward from 0. Halving a stale end keeps the chords from stalling."""
    a, f_a = 0.0, function(0.0)
    b = 0.01 if f_a > 0 else -0.01
    while (f_b := function(b)) * f_a > 0:
        if abs(b) > 1e100:
            break
        a, f_a, b = b, f_b, 2 * b
    for chord in count():
        if not np.isfinite(f_a - f_b) or f_a * f_b > 0 or chord > 1000:
            raise DataError("False position finds no root on these data; use the solver newton.")
        if f_a == f_b or abs((c := b - f_b * (b - a) / (f_b - f_a)) - b) < 1e-16 * (1 + abs(b)):
            break
        f_c = function(c)
        a, f_a = (b, f_b) if f_c * f_b < 0 else (a, f_a / 2)
        b, f_b = c, f_c
    return b
