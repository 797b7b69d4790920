"""Harter and Moore's correction of the MLE by its simulated means (the end of their section 5)."""

from contextlib import suppress
from operator import attrgetter

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.scheme import Scheme
from tablegen.core.system.progress import progress
from tablegen.errors import UsageError
from tablegen.fitting.estimators.base import Accuracy, Method, Point, Settings
from tablegen.fitting.estimators.linear import Linear, type_ii_scheme
from tablegen.fitting.estimators.mle import MaximumLikelihood
from tablegen.fitting.estimators.statistics import Statistics
from tablegen.fitting.simulation.batches import batches
from tablegen.fitting.simulation.pivots import affordable_samples

FEWEST_SAMPLES = 100  # however large the sample; more would steady the correction, at a cost in time


class CorrectedLikelihood(MaximumLikelihood):
    """The MLE of a Type-II sample, made unbiased.

    With (a, b) the means of the MLE for a standard normal, sigma_hat / b and mu_hat - a sigma_hat / b are unbiased.
    The BAN estimator lies close to the MLE and has known moments, so only their difference is left to simulation.
    """

    def __init__(self, settings: Settings, seed: int) -> None:
        super().__init__(settings)
        scheme = type_ii_scheme(settings, "mle with --correct-bias")
        mle = MaximumLikelihood(settings).for_standard_normal()
        ban = None
        with suppress(UsageError):  # it may be past the limit of its moments, or have no estimate
            ban = Linear(mle.settings, "ban")
        fits = _simulate_fits(scheme, [mle] if ban is None else [mle, ban], seed)

        means, covariance = fits[0].mean(axis=1), np.zeros((2, 2))
        if ban is not None:
            # Remove the simulation's error in the BAN estimator's moments, which the MLE's nearly share.
            var_mu, var_sigma, cov, _ = ban.moments
            means += (0, 1) - fits[1].mean(axis=1)
            covariance = np.array([[var_mu, cov], [cov, var_sigma]]) - np.cov(fits[1])
        a = 0 if scheme.is_symmetric else means[0]
        b = means[1]
        self._correction = np.array([[1, -a / b], [0, 1 / b]])

        (var_mu, cov), (_, var_sigma) = covariance + np.cov(self._correction @ fits[0])
        if settings.mu is not None:
            var_mu = 0.0
        if settings.sigma is not None:
            var_sigma = 0.0
        if settings.known or scheme.is_symmetric:
            cov = 0
        self._accuracy = Accuracy(var_mu, var_sigma, cov)

    def point(self, data: Statistics) -> Point:
        mu, sigma = self._correction @ np.broadcast_arrays(*super().point(data))
        return mu, sigma

    def accuracy(self, data: Statistics, mu: float, sigma: float) -> Accuracy:
        return self._accuracy


def _simulate_fits(scheme: Scheme, methods: list[Method], seed: int) -> Array:
    """Return estimates by method, parameter and sample, for the samples that every method can fit.

    The first method is the slowest, and sets the number of samples.
    """
    samples = max(affordable_samples(scheme, methods[0]), FEWEST_SAMPLES)
    drawn = progress(batches(scheme, samples, seed, "bias"), "bias", samples, size=attrgetter("size"))
    fits = np.concatenate([_fit_by_each(methods, batch.draw()) for batch in drawn], axis=-1)
    kept: Array = fits[..., np.isfinite(fits).all(axis=(0, 1))]
    return kept


def _fit_by_each(methods: list[Method], data: Statistics) -> Array:
    return np.array([np.broadcast_arrays(*method.point(data)) for method in methods])
