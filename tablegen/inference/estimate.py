"""`tablegen.estimate`: from data to a fit."""

import math
from contextlib import suppress
from typing import Any, Unpack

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
from tablegen.files import PathLike
from tablegen.inference import intervals
from tablegen.inference.result import SIDES, Fit
from tablegen.limits import MAX_MATRIX_RANKS
from tablegen.lookup.tables import Tables
from tablegen.samples.arrays import as_sample
from tablegen.scheme import Censoring
from tablegen.simulation.batches import MAX_SEED

OWNERS = {"mu": "mle", "sigma": "mle", "solver": "mle", "chords": "tiku", "iterate": "kwon"}


def estimate(
    data: Any,
    n: int | None = None,
    *,
    method: str | None = None,
    log: bool = False,
    mu: float | None = None,
    sigma: float | None = None,
    solver: str | None = None,
    chords: str | None = None,
    iterate: bool = False,
    level: float = 0.95,
    sides: str = "two",
    interval: str | None = None,
    seed: int = 0,
    tables: Tables | PathLike | None = None,
    **censoring: Unpack[Censoring],
) -> Fit:
    """Estimate mu and sigma of a normal population, or with `log` of a lognormal one.

    data: numbers in any order, text such as "<5" among them, SciPy's `CensoredData`, a `Sample`, or a file's path.
    n, left, right, ranks, removals: a Type-II scheme, as in a look-up, for data that hold only the observed values.
    method: "blue", "ban", "ban-quantile", "gupta", "dixon", "mle", "amle", "kwon" or "tiku". The default is the BLUE
        for Type-II data and the MLE otherwise.
    mu, sigma: a known parameter, for the MLE. solver: its "newton" or "false-position".
    chords: Tiku's, "stage" or "common". iterate: carry Kwon's estimate on to the MLE.
    level, sides, interval: the confidence; "two", "lower" or "upper"; and "exact", "profile" or "normal".
    seed: of the simulation behind exact intervals. tables: a store, or its path, instead of the packaged one.
    """
    if unknown := censoring.keys() - Censoring.__annotations__:
        raise TypeError(f"estimate() got an unexpected keyword argument {unknown.pop()!r}")
    name = check_options(method, log, mu, sigma, solver, chords, iterate, level, sides, interval, seed)
    log, iterate = bool(log), bool(iterate)
    store = tables if tables is None or isinstance(tables, Tables) else Tables(tables)

    sample = as_sample(data).with_scheme(n, **censoring)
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

    sigma_hat = spread * scale.unit
    return Fit(
        method=name,
        scheme=sample.describe(),
        n=sample.n,
        observed=sample.observed,
        mu=scale.original(centre) if mu is None else float(mu),
        sigma=sigma_hat,
        se_mu=sigma_hat * math.sqrt(accuracy.var_mu),
        se_sigma=sigma_hat * math.sqrt(accuracy.var_sigma),
        cov=float(accuracy.cov) * sigma_hat * sigma_hat + 0.0,
        bias=accuracy.bias and (sigma_hat * float(accuracy.bias[0]), sigma_hat * float(accuracy.bias[1])),
        iterates=tuple((scale.original(location), scale.unit * float(size)) for location, size in iterates),
        log=log,
        interval=kind.kind,
        level=level,
        sides=sides,
        _limits=kind(fitter, statistics, centre, spread, accuracy, tail, int(seed)),
        _scale=scale,
    )


def check_options(
    method: str | None,
    log: bool,
    mu: float | None,
    sigma: float | None,
    solver: str | None,
    chords: str | None,
    iterate: bool,
    level: float,
    sides: str,
    interval: str | None,
    seed: int,
) -> str | None:
    """All that can be checked without the data. Returns the method, if the options settle it."""
    true_or_false("log", log)
    one_of("solver", solver or SOLVERS[0], SOLVERS)
    one_of("kind of chords", chords or CHORDS[0], CHORDS)
    one_of("choice of sides", sides, SIDES)
    one_of("interval", interval or intervals.KINDS[0], intervals.KINDS)
    whole_number("seed", seed, 0, MAX_SEED)
    real_number(level, "The level must lie between 0 and 1, as in 0.95", 0, 1)
    if mu is not None and sigma is not None:
        raise UsageError("With both mu and sigma known there is nothing to estimate; give one at most.")
    if mu is not None:
        real_number(mu, "A known mu must be a finite number")
    if sigma is not None:
        real_number(sigma, "A known sigma must be a positive number", 0)
    own = {"mu": mu, "sigma": sigma, "solver": solver, "chords": chords}
    given = [option for option, value in own.items() if value is not None]
    return _method_for(method, given + ["iterate"] * true_or_false("iterate", iterate), interval)


def _method_for(method: str | None, options: list[str], interval: str | None) -> str | None:
    """An option that only one method has implies that method."""
    name = None if method is None else one_of("method", method, METHODS)
    for option in options:
        name = name or OWNERS[option]
        if name != OWNERS[option]:
            known = "A known " if option in ("mu", "sigma") else "The option "
            raise UsageError(
                f"{known}{option} is for the method {OWNERS[option]}, not {name}; change one or the other."
            )
    return name or ("mle" if interval == "profile" else None)


def _default_method(settings: Settings) -> tuple[str, Method]:
    if settings.scheme is not None and len(settings.scheme.ranks) <= MAX_MATRIX_RANKS:
        with suppress(UsageError):  # a progressive scheme may be past the limit of its moments
            return "blue", METHODS["blue"](settings)
    return "mle", METHODS["mle"](settings)


def compare(data: Any, n: int | None = None, **options: Any) -> tuple[list[Fit], dict[str, str]]:
    """The fit of every method that applies, and why each of the others does not."""
    fits, reasons = [], {}
    failure: Exception | None = None
    for name in METHODS:
        # A known parameter changes the problem; the other options only steer their own method.
        own = {key: value for key, value in options.items() if key in ("mu", "sigma") or OWNERS.get(key, name) == name}
        try:
            fits.append(estimate(data, n, method=name, **own))
        except (UsageError, DataError) as error:
            reasons[name] = str(error)
            failure = error if name == "mle" else failure
    if failure and not fits:
        raise failure
    return fits, reasons
