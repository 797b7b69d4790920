"""From a sample to a fit."""

import math
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from tablegen.derived import linear
from tablegen.errors import DataError, UsageError
from tablegen.estimators.base import Method, Settings
from tablegen.estimators.kwon import Kwon
from tablegen.estimators.likelihood import obstacles
from tablegen.estimators.mle import SOLVERS, MaximumLikelihood
from tablegen.estimators.registry import METHODS
from tablegen.estimators.statistics import Scale, Statistics
from tablegen.estimators.tiku import CHORDS
from tablegen.inference import intervals
from tablegen.inference.limits import Normal
from tablegen.inference.profile import Modified, mle_of
from tablegen.inference.result import SIDES, Comparison, Fit
from tablegen.inputs.arguments import one_of, real_number, true_or_false, whole_number
from tablegen.inputs.limits import MAX_MATRIX_RANKS, MAX_SEED
from tablegen.lookup.tables import Tables
from tablegen.samples.report import WARNING
from tablegen.samples.sample import Sample
from tablegen.simulation.bias import CorrectedLikelihood

FEWEST_MEASURED = 5  # as in benchmarks/interval_coverage.py
TOO_FEW = (
    f"{WARNING}Fewer than {FEWEST_MEASURED} values are exact or in intervals. With so few, the limits are "
    "rough, and may not have their stated coverage."
)
NEED_TYPE_II = (*linear.METHODS, "dixon", "amle")
OWNERS = {"solver": "mle", "correct_bias": "mle", "chords": "tiku", "iterate": "kwon"}


@dataclass(frozen=True)
class Options:
    """As `tablegen.estimate` takes them. All that can be checked without the data is checked here."""

    log: bool = False
    type: int | None = None
    mu: float | None = None
    sigma: float | None = None
    solver: str | None = None
    chords: str | None = None
    iterate: bool = False
    correct_bias: bool = False
    level: float = 0.95
    sides: str = "two"
    interval: str | None = None
    seed: int = 0

    def __post_init__(self) -> None:
        for name in "log", "iterate", "correct_bias":
            object.__setattr__(self, name, true_or_false(name, getattr(self, name)))
        if self.type is not None:
            object.__setattr__(self, "type", whole_number("--type", self.type, 1, 2))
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

    @property
    def fewest(self) -> int:
        """Observations of a Type-II sample."""
        return 2 if self.mu is None and self.sigma is None else 1

    @property
    def needs_type_ii(self) -> bool:
        return self.interval == "exact" or self.correct_bias

    def given(self) -> list[str]:
        """Of those that belong to one method."""
        return [name for name in OWNERS if getattr(self, name) is not None and getattr(self, name) is not False]

    def method(self, method: str | None) -> str | None:
        """An option that only one method has implies that method."""
        name = None if method is None else one_of("method", method, METHODS)
        for option in self.given():
            name = name or OWNERS[option]
            if name != OWNERS[option]:
                flag = option.replace("_", "-")
                raise UsageError(
                    f"The option {flag} is for the method {OWNERS[option]}, not {name}; change one or the other."
                )
        return name or ("mle" if self.interval == "profile" or self.fewest == 1 else None)


def fit(given: Sample, method: str | None, options: Options, store: Tables | None = None) -> Fit:
    name, mu, sigma, level, sides = options.method(method), options.mu, options.sigma, options.level, options.sides
    sample = given = given.of_type(options.type, options.fewest, name in NEED_TYPE_II or options.needs_type_ii)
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
        for reason, holds in obstacles(statistics, settings.mu, settings.sigma).items():
            if holds:
                raise DataError(f"No estimate exists, because {reason}; more data are needed.")
        name, fitter = (name, METHODS[name](settings)) if name else _default_method(settings)
        if options.correct_bias:
            fitter = CorrectedLikelihood(settings, int(options.seed))
        fitter.check(statistics)
        tail = (1 - level) / 2 if sides == "two" else min(level, 1 - level)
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

    if kind is Modified and statistics.observed + statistics.between.size.sum() < FEWEST_MEASURED:
        given = replace(given, notes=(*given.notes, TOO_FEW))
    sigma_hat = spread * scale.unit
    return Fit(
        method=name + "-corrected" * options.correct_bias,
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
        log=options.log,
        interval=kind.kind,
        level=level,
        sides=sides,
        _accuracy=reported,
        _limits=kind(statistics, tail, int(options.seed), *basis),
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
    sample = replace(sample.of_type(options.type, options.fewest, options.needs_type_ii), is_inferred=False)
    failure: Exception | None = None
    for name in METHODS:
        others: dict[str, Any] = {key: None for key in OWNERS if OWNERS[key] != name}
        try:
            fits.append(fit(sample, name, replace(options, **others), store))
        except (UsageError, DataError) as error:
            reasons[name] = str(error)
            failure = error if name == "mle" else failure
    if failure and not fits:
        raise failure
    return Comparison(tuple(fits), reasons)
