"""Maximum likelihood, for any mix of exact and censored values, with mu or sigma optionally known.

Steps and directions are in the parameters (eta, tau) of `likelihood.py`, in which the log-likelihood is concave. A step
in eta moves mu by so many sigmas, and a step in tau divides sigma by 1 + tau.
"""

from collections.abc import Callable
from itertools import count

import numpy as np

from tablegen.errors import DataError
from tablegen.fitting.estimators.base import Accuracy, Method, Point
from tablegen.fitting.estimators.likelihood import Local, log_likelihood
from tablegen.fitting.estimators.statistics import Numeric, Statistics

SOLVERS = ("newton", "false-position")

# Newton's method.
MAX_STEPS = 400  # bounds the time spent on a sample that does not converge
LAST_STEP = 1e-8  # in units of sigma; the error that it leaves is about its square
HEIGHT_NOISE = 1e-11  # a relative loss of log-likelihood that is put down to rounding, and does not halve the step
MOST_TAU_FALL = 0.9  # in one step, so that sigma stays positive, and grows at most tenfold

# False position.
MAX_CYCLES = 50_000  # many, since it is slow under heavy censoring
LAST_CYCLE = 2e-14  # the relative move at which it ends; it converges linearly, so this must be near rounding
FIRST_BRACKET = 0.01  # the first step in the search for a bracket; a smaller one suits late cycles, a larger early ones
WIDEST_BRACKET = 1e100  # the search ends here, well before a float overflows
MAX_CHORDS = 1000  # bounds the time spent on one root
LAST_CHORD = 1e-16  # a relative move that is below a float's precision

Direction = tuple[float, float]  # in (eta, tau)
SIGMA_FIXED: Direction = 1, 0


def percentile_fixed(z: float) -> Direction:
    """Return the direction that keeps mu + z sigma as it is."""
    return z, 1


class MaximumLikelihood(Method):
    """The maximum likelihood estimator, with variances from the observed information."""

    def point(self, data: Statistics) -> Point:
        known = self.settings
        mu, sigma = starting_point(data, known.mu)
        start = mu if known.mu is None else known.mu, sigma if known.sigma is None else known.sigma
        if known.solver == "false-position":
            return false_position(data, *start, free_mu=known.mu is None, free_sigma=known.sigma is None)
        along = {None: None, "sigma": SIGMA_FIXED, "mu": percentile_fixed(0)}[known.known]
        mu, sigma, converged = newton(data, *start, along)
        return np.where(converged, mu, np.nan), np.where(converged, sigma, np.nan)

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        return observed_accuracy(data, mu, sigma, self.settings.known)


def observed_accuracy(data: Statistics, mu: float, sigma: float, known: str | None = None) -> Accuracy:
    """Return the inverse of the observed information. Sigma falls as tau rises, hence the sign."""
    local = log_likelihood(data, mu, sigma)
    return Accuracy.from_information(local.eta_eta, -local.eta_tau, local.tau_tau, known)


def starting_point(data: Statistics, mu: float | None) -> Point:
    """Return a rough mean and deviation, from which a solver can start.

    Each censored unit is put as near the centre as it can be, so that a distant limit which says little does no harm.
    """
    centre = _rough_centre(data) if mu is None else mu
    limit, side, size = data.beyond
    lower, upper, _, inside = data.between
    # The offsets from the centre of the exact values' mean, and of the two kinds of censored units.
    offset = data.mean - centre
    beyond = side * np.maximum(side * (limit - centre), 0)
    between = np.minimum(np.maximum(centre, lower), upper) - centre
    n = data.observed + size.sum(axis=0) + inside.sum(axis=0)
    shift = (data.observed * offset + (size * beyond).sum(axis=0) + (inside * between).sum(axis=0)) / n
    squares = (
        data.squares + data.observed * offset**2 + (size * beyond**2).sum(axis=0) + (inside * between**2).sum(axis=0)
    )
    return centre + shift, np.sqrt(squares / n)


def _rough_centre(data: Statistics) -> Numeric:
    """Return the mean of the exact values; or where there are none, a point amid the censored units' bounds."""
    if np.all(data.observed):
        return data.mean
    low, high = data.extremes()
    middle = np.where(np.isinf(low), high, np.where(np.isinf(high), low, (low + high) / 2))
    return np.where(data.observed, data.mean, middle)


def newton(
    data: Statistics, mu: Numeric, sigma: Numeric, along: Direction | None, widest: float = np.inf
) -> tuple[Numeric, Numeric, Numeric]:
    """Climb the likelihood by Newton's method, and return mu, sigma and whether they converged.

    The climb keeps to the direction `along` if one is given, and ends if sigma reaches `widest`. A step that loses
    height is taken again from where it began, at half its length.
    """
    base: Numeric = None  # where the last step began: the height, mu and sigma, and the step in eta and tau
    for _ in range(MAX_STEPS):
        local = log_likelihood(data, mu, sigma)
        here = (local.value, mu, sigma, *_newton_step(local, along))
        if base is not None:
            last_height, last_mu, last_sigma, last_eta, last_tau = base
            gained = local.value >= last_height - HEIGHT_NOISE * (1 + abs(last_height))
            if not gained.all():
                retreat = (last_height, last_mu, last_sigma, last_eta / 2, last_tau / 2)
                here = tuple(np.where(gained, new, old) for new, old in zip(here, retreat, strict=True))
        base = here
        _, mu, sigma, eta, tau = base
        sigma = sigma / (1 + tau)
        mu = mu + eta * sigma
        size = abs(eta) + abs(tau)
        if not ((size > LAST_STEP) & (sigma < widest)).any():
            break
    return mu, sigma, size <= LAST_STEP


def _newton_step(local: Local, along: Direction | None) -> Point:
    """Return Newton's step in (eta, tau), from the gradient g and the information h."""
    _, g1, g2, h11, h12, h22 = local
    if along is None:
        determinant = h11 * h22 - h12 * h12
        eta, tau = (h22 * g1 - h12 * g2) / determinant, (h11 * g2 - h12 * g1) / determinant
    else:
        a, b = along
        length = (a * g1 + b * g2) / (a * a * h11 + 2 * a * b * h12 + b * b * h22)
        eta, tau = a * length, b * length
    shrink = MOST_TAU_FALL / np.maximum(MOST_TAU_FALL, -tau)
    return eta * shrink, tau * shrink


def false_position(data: Statistics, mu: float, sigma: float, free_mu: bool, free_sigma: bool) -> Point:
    """Solve the likelihood equation of each unknown in turn, until neither moves (Harter and Moore, section 4)."""
    for _ in range(MAX_CYCLES):
        shift = stretch = 0.0
        if free_mu:
            shift = _find_falling_root(lambda t: log_likelihood(data, mu + t * sigma, sigma).eta)  # noqa: B023
            mu += shift * sigma
        if free_sigma:
            stretch = _find_falling_root(lambda t: -log_likelihood(data, mu, sigma * np.exp(t)).tau)  # noqa: B023
            sigma *= np.exp(stretch)
        if abs(shift) + abs(stretch) < LAST_CYCLE * (1 + abs(mu / sigma)):
            return mu, sigma
    raise DataError("False position converges too slowly on these data; use the solver newton.")


def _find_falling_root(function: Callable[[float], float]) -> float:
    """Return the root of a falling function. It is bracketed outward from 0, and then found by chords."""
    a, f_a = 0.0, function(0.0)
    b = FIRST_BRACKET if f_a > 0 else -FIRST_BRACKET
    f_b = function(b)
    while f_b * f_a > 0 and abs(b) <= WIDEST_BRACKET:
        a, f_a, b = b, f_b, 2 * b
        f_b = function(b)
    for chord in count():
        if not np.isfinite(f_a - f_b) or f_a * f_b > 0 or chord > MAX_CHORDS:
            raise DataError("False position finds no root on these data; use the solver newton.")
        if f_a == f_b:
            break
        c = b - f_b * (b - a) / (f_b - f_a)
        if abs(c - b) < LAST_CHORD * (1 + abs(b)):
            break
        f_c = function(c)
        if f_c * f_b < 0:
            a, f_a = b, f_b
        else:
            f_a = f_a / 2  # halving the end that stays keeps the chords from stalling
        b, f_b = c, f_c
    return b
