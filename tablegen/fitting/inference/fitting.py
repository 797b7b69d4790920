"""From a sample to a fit."""

import math
from dataclasses import replace
from typing import Any

from tablegen.certified.derived import linear
from tablegen.certified.lookup.reader import Tables
from tablegen.datafiles.readings.report import WARNING
from tablegen.datafiles.samples.sample import Sample
from tablegen.errors import DataError, UsageError
from tablegen.fitting.estimators.registry import METHODS
from tablegen.fitting.inference.limits import Normal
from tablegen.fitting.inference.options import OWNERS, Options
from tablegen.fitting.inference.profile import Modified, Unmodified
from tablegen.fitting.inference.result import Comparison, Fit
from tablegen.fitting.inference.unfailed import Unfailed
from tablegen.fitting.inference.workings import worked

FEWEST_MEASURED = 5  # as in benchmarks/interval_coverage.py
TOO_FEW = (
    f"{WARNING}The sample is worth fewer than {FEWEST_MEASURED} exact values. With so little information, the limits "
    "are rough, and may not have their stated coverage."
)
REMARKS = {
    Unmodified: "The correction r* cannot be trusted on these data, so the limits are those of the profile likelihood.",
    Unfailed: "Every value is censored on one side, so there is no estimate, and only a limit on the other.",
}
NEED_TYPE_II = (*linear.METHODS, "dixon", "amle")


def fit(given: Sample, method: str | None, options: Options, store: Tables | None = None) -> Fit:
    given = given.of_type(options.type, options.fewest, options.method(method) in NEED_TYPE_II or options.needs_type_ii)
    workings = worked(given, method, options, store)
    name, scale, centre, spread, reported, iterates, limits = workings
    if type(limits) in (Modified, Unmodified) and _worth(limits) < FEWEST_MEASURED:
        given = replace(given, notes=(*given.notes, TOO_FEW))
    if type(limits) in REMARKS:
        given = replace(given, notes=(*given.notes, REMARKS[type(limits)]))
    sigma_hat = spread * scale.unit
    return Fit(
        method=name + "-corrected" * options.correct_bias,
        scheme=(given.logarithms() if options.log else given).describe(),
        n=given.n,
        observed=given.observed,
        mu=scale.original(centre) if options.mu is None else float(options.mu),
        sigma=sigma_hat,
        se_mu=sigma_hat * math.sqrt(reported.var_mu),
        se_sigma=sigma_hat * math.sqrt(reported.var_sigma),
        cov=reported.cov * sigma_hat * sigma_hat,
        bias=reported.bias and (sigma_hat * reported.bias[0], sigma_hat * reported.bias[1]),
        iterates=tuple((scale.original(location), scale.unit * float(size)) for location, size in iterates),
        log=options.log,
        interval=limits.kind,
        level=options.level,
        sides=options.sides,
        _accuracy=reported,
        _sample=given,
        _options=vars(options),
        _workings=workings,
    )


def _worth(limits: Normal) -> float:
    """The size of a complete sample with the same information, or up to twice that if as many values were measured."""
    var_mu, var_sigma, *_ = limits.accuracy
    size = 1 / (2 * var_sigma or var_mu)
    return max(size, min(2 * size, float(limits.data.observed + limits.data.between.size.sum())))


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
