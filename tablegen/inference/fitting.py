"""From a sample to a fit."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tablegen.arguments import one_of, real_number, true_or_false, whole_number
from tablegen.errors import DataError, UsageError
from tablegen.estimators.base import Method, Settings
from tablegen.estimators.kwon import Kwon
from tablegen.estimators.likelihood import obstacles
from tablegen.estimators.mle import SOLVERS
from tablegen.estimators.registry import METHODS
from tablegen.estimators.statistics import Scale, Statistics
from tablegen.estimators.tiku import CHORDS
from tablegen.inference import intervals
from tablegen.inference.limits import Normal
from tablegen.inference.profile import Modified
from tablegen.inference.result import SIDES, Comparison, Fit
from tablegen.limits import MAX_MATRIX_RANKS
from tablegen.lookup.tables import Tables
from tablegen.samples.report import WARNING
from tablegen.samples.sample import Sample
from tablegen.simulation.batches import MAX_SEED

FEWEST_MEASURED = 5
TOO_FEW = (
    f"{WARNING}Fewer than {FEWEST_MEASURED} values are exact or in intervals. The coverage of the limits has not been "
    "measured for so few, and they may be too narrow."
)
OWNERS = {"mu": "mle", "sigma": "mle", "solver": "mle", "chords": "tiku", "iterate": "kwon"}


@dataclass(frozen=True)
class Options:
    """As `tablegen.estimate` takes them. All that can be checked without the data is checked here."""

    log: bool = False
    mu: float | None = None
    sigma: float | None = None
    solver: str | None = None
    chords: str | None = None
    iterate: bool = False
    level: float = 0.95
    sides: str = "two"
    interval: str | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        for name in "log", "iterate":
            object.__setattr__(self, name, true_or_false(name, getattr(self, name)))
        one_of("solver", self.solver or SOLVERS[0], SOLVERS)
        one_of("kind of chords", self.chords or CHORDS[0], CHORDS)
        one_of("choice of sides", self.sides, SIDES)
        one_of("interval", self.interval or intervals.KINDS[0], intervals.KINDS)
        whole_number("seed", self.seed, 0, MAX_SEED)
        real_number(self.level, "The level must lie between 0 and 1, as in 0.95", 0, 1)
        if self.mu is not None and self.sigma is not None:
            raise UsageError("With both mu and sigma known there is nothing to estimate; give one at most.")
        if self.mu is not None:
            real_number(self.mu, "A known mu must be a finite number")
        if self.sigma is not None:
            real_number(self.sigma, "A known sigma must be a positive number", 0)

    def given(self) -> list[str]:
        """Of those that belong to one method."""
        return [name for name in OWNERS if getattr(self, name) is not None and getattr(self, name) is not False]

    def method(self, method: str | None) -> str | None:
        """An option that only one method has implies that method."""
        name = None if method is None else one_of("method", method, METHODS)
        for option in self.given():
            name = name or OWNERS[option]
            if name != OWNERS[option]:
                known = "A known " if option in ("mu", "sigma") else "The option "
                raise UsageError(
                    f"{known}{option} is for the method {OWNERS[option]}, not {name}; change one or the other."
                )
        return name or ("mle" if self.interval == "profile" else None)


def fit(given: Sample, method: str | None, options: Options, store: Tables | None = None) -> Fit:
    log, mu, sigma, solver, chords, iterate, level, sides, interval, seed = vars(options).values()
    name, sample = options.method(method), given
    if not sample.n:
        raise DataError("No estimate exists, because there are no values.")
    if log:
        sample = sample.logarithms()
    with np.errstate(all="ignore"):
        scale = Scale.of(sample, sigma)
        statistics = Statistics.of_sample(sample, scale)
        settings = Settings(
            sample.scheme,
            store,
            None if mu is None else scale.standard(mu),
            None if sigma is None else sigma / scale.unit,
            solver or SOLVERS[0],
            chords or CHORDS[0],
            iterate,
        )
        for reason, holds in obstacles(statistics, settings.mu, settings.sigma).items():
            if holds:
                raise DataError(f"No estimate exists, because {reason}; more data are needed.")
        name, fitter = (name, METHODS[name](settings)) if name else _default_method(settings)
        fitter.check(statistics)
        tail = (1 - level) / 2 if sides == "two" else min(level, 1 - level)
        kind = intervals.choose(interval, name, fitter, statistics, tail)

        centre, spread = map(float, fitter.point(statistics))
        accuracy = (
            fitter.accuracy(statistics, centre, spread) if spread > 0 and math.isfinite(centre + spread) else None
        )
        if accuracy is None or not all(0 <= variance < math.inf for variance in accuracy[:2]):
            cure = "check for a stray value or limit" if name == "mle" else "use mle"
            raise DataError(f"The method {name} gives no estimate for these data; {cure}.")
        iterates = list(fitter.iterates(statistics)) if iterate and isinstance(fitter, Kwon) else []

        reported = accuracy.in_units_of(fitter.inflation)
        own = fitter, centre, spread, reported if kind is Normal else accuracy
        basis = intervals.basis(kind, fitter, statistics) or own

    if kind is Modified and statistics.observed + statistics.between.size.sum() < FEWEST_MEASURED:
        given = replace(given, notes=(*given.notes, TOO_FEW))
    sigma_hat = spread * scale.unit
    return Fit(
        method=name,
        scheme=sample.describe(),
        n=sample.n,
        observed=sample.observed,
        mu=scale.original(centre) if mu is None else float(mu),
        sigma=sigma_hat,
        se_mu=sigma_hat * math.sqrt(reported.var_mu),
        se_sigma=sigma_hat * math.sqrt(reported.var_sigma),
        cov=reported.cov * sigma_hat * sigma_hat,
        bias=reported.bias and (sigma_hat * reported.bias[0], sigma_hat * reported.bias[1]),
        iterates=tuple((scale.original(location), scale.unit * float(size)) for location, size in iterates),
        log=log,
        interval=kind.kind,
        level=level,
        sides=sides,
        _accuracy=reported,
        _limits=kind(statistics, tail, int(seed), *basis),
        _scale=scale,
        _sample=given,
    )


def _default_method(settings: Settings) -> tuple[str, Method]:
    if settings.scheme is not None and len(settings.scheme.ranks) <= MAX_MATRIX_RANKS:
        with suppress(UsageError):  # a progressive scheme may be past the limit of its moments
            return "blue", METHODS["blue"](settings)
    return "mle", METHODS["mle"](settings)


def compare(sample: Sample, options: Options, store: Tables | None = None) -> Comparison:
    fits, reasons = [], {}
    failure: Exception | None = None
    for name in METHODS:
        # A known parameter changes the problem; the other options only steer their own method.
        others: dict[str, Any] = {key: None for key in OWNERS.keys() - {"mu", "sigma"} if OWNERS[key] != name}
        try:
            fits.append(fit(sample, name, replace(options, **others), store))
        except (UsageError, DataError) as error:
            reasons[name] = str(error)
            failure = error if name == "mle" else failure
    if failure and not fits:
        raise failure
    return Comparison(tuple(fits), reasons)
