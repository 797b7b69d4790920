"""The estimates from a sample, and their limits, on the scale of the statistics."""

import math
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from tablegen.certified.lookup.reader import Tables
from tablegen.core.inputs.limits import MAX_MATRIX_RANKS
from tablegen.datafiles.samples.sample import Sample
from tablegen.errors import DataError, UsageError
from tablegen.fitting.estimators.base import Accuracy, Method, Point, Settings
from tablegen.fitting.estimators.kwon import Kwon
from tablegen.fitting.estimators.likelihood import obstacles
from tablegen.fitting.estimators.mle import SOLVERS, MaximumLikelihood
from tablegen.fitting.estimators.registry import METHODS
from tablegen.fitting.estimators.statistics import Scale, Statistics
from tablegen.fitting.estimators.tiku import CHORDS
from tablegen.fitting.inference import intervals
from tablegen.fitting.inference.limits import Normal
from tablegen.fitting.inference.options import Options
from tablegen.fitting.inference.profile import mle_of
from tablegen.fitting.inference.unfailed import Unfailed, open_side
from tablegen.fitting.simulation.bias import CorrectedLikelihood


class Workings(NamedTuple):
    method: str
    scale: Scale
    mu: float
    sigma: float
    accuracy: Accuracy
    iterates: Sequence[Point]
    limits: Normal


def worked(sample: Sample, method: str | None, options: Options, store: Tables | None = None) -> Workings:
    """The sample's type must be settled."""
    name, mu, sigma, level, sides = options.method(method), options.mu, options.sigma, options.level, options.sides
    if not sample.n:
        raise DataError("No estimate exists, because there are no values.")
    if options.log:
        sample = sample.logarithms()
    with np.errstate(all="ignore"):
        scale = Scale.of(sample, sigma)
        statistics = Statistics.of_sample(sample, scale)
        settings = Settings(
            sample.scheme,
            store,
            None if mu is None else scale.standard(mu),
            None if sigma is None else sigma / scale.unit,
            options.solver or SOLVERS[0],
            options.chords or CHORDS[0],
            options.iterate,
        )
        tail = (1 - level) / 2 if sides == "two" else min(level, 1 - level)
        if settings.sigma and name == "mle" and options.interval in (None, "exact") and (side := open_side(statistics)):
            if sides != (possible := "lower" if side > 0 else "upper"):
                reason = "every value is censored, all on the same side"
                raise DataError(
                    f"No estimate exists, because {reason}; --sides {possible} gives the one limit that does."
                )
            unknown = Accuracy(math.nan, 0, 0)
            limits = Unfailed(statistics, tail, 0, MaximumLikelihood(settings), math.nan, settings.sigma, unknown)
            return Workings(name, scale, math.nan, settings.sigma, unknown, [], limits)
        for reason, holds in obstacles(statistics, settings.mu, settings.sigma).items():
            if holds:
                raise DataError(f"No estimate exists, because {reason}; more data are needed.")
        name, fitter = (name, METHODS[name](settings)) if name else _default_method(settings)
        if options.correct_bias:
            fitter = CorrectedLikelihood(settings, int(options.seed))
        fitter.check(statistics)
        kind = intervals.choose(options.interval, name, fitter, statistics, tail)

        centre, spread = map(float, fitter.point(statistics))
        accuracy = (
            fitter.accuracy(statistics, centre, spread) if spread > 0 and math.isfinite(centre + spread) else None
        )
        if accuracy is None or not all(0 <= variance < math.inf for variance in accuracy[:2]):
            cure = "check for a stray value or limit" if name == "mle" else "use mle"
            raise DataError(f"The method {name} gives no estimate for these data; {cure}.")
        iterates = list(fitter.iterates(statistics)) if options.iterate and isinstance(fitter, Kwon) else []

        reported = accuracy.in_units_of(fitter.inflation)
        basis = fitter, centre, spread, reported if kind is Normal else accuracy
        if intervals.rests_on_mle(kind, fitter) and type(fitter) is not MaximumLikelihood:
            basis = mle_of(fitter, statistics)
    return Workings(
        name, scale, centre, spread, reported, iterates, kind(statistics, tail, int(options.seed), *basis).trusted()
    )


def _default_method(settings: Settings) -> tuple[str, Method]:
    if settings.scheme is not None and len(settings.scheme.ranks) <= MAX_MATRIX_RANKS:
        with suppress(UsageError):  # a progressive scheme may be past the limit of its moments
            return "blue", METHODS["blue"](settings)
    return "mle", METHODS["mle"](settings)
