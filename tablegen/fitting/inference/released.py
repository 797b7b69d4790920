"""Opening the fits that the first two releases pickled.

Those pickles hold a fit's limits and scale. A `Fit` keeps instead the sample and the options that give them, so both
are recovered here.
"""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from tablegen.core.inputs.exact import percents
from tablegen.core.inputs.scheme import Scheme
from tablegen.datafiles.samples.sample import Sample
from tablegen.fitting.estimators.statistics import Scale, Statistics
from tablegen.fitting.inference.options import OWNERS


def upgrade_state(state: dict[str, Any]) -> dict[str, Any]:
    """Return the state of a `Fit`, given the state in an old pickle."""
    limits, scale = state.pop("_limits"), state.pop("_scale")
    settings = limits.method.settings
    sample = state.get("_sample") or _recover_sample(limits.data, scale, settings.scheme, state["log"])
    options = {
        "log": state["log"] and not sample.is_summary,
        "mu": None if settings.mu is None else state["mu"],
        "sigma": None if settings.sigma is None else state["sigma"],
        "correct_bias": state["method"].endswith("-corrected"),
        "interval": None if state["interval"] in ("exact", "large-sample") else state["interval"],
        "level": state["level"],
        "sides": state["sides"],
        "seed": limits.seed,
        **{name: getattr(settings, name) for name in ("solver", "chords") if OWNERS[name] == state["method"]},
        "iterate": bool(state["iterates"]),
    }
    added = {"_sample": sample, "_options": options, "_percents": percents(state.get("_percents"))}
    return {"_accuracy": limits.accuracy} | state | added


def _recover_sample(data: Statistics, scale: Scale, scheme: Scheme | None, log: bool) -> Sample:
    """Return a sample that has these statistics.

    The first release kept the values of Type-II samples only. Any other sample comes back as a summary, which is of the
    logarithms if the fit is lognormal.
    """
    if scheme is not None:
        values = scale.origin + scale.unit * data.ordered
        if log:
            values = np.exp(values)
        return Sample.from_bounds(values, values).with_scheme(scheme.n, **scheme.censoring())
    (limit, side, size), between = data.beyond, data.between
    lower = np.append(np.where(side > 0, limit, -math.inf), between.lower)
    upper = np.append(np.where(side < 0, limit, math.inf), between.upper)
    # Two values, each with half the count, have the mean and the variance of the exact values.
    pair = data.mean + math.sqrt(data.squares / max(data.observed, 1)) * np.array([-1, 1] if data.observed else [])
    lower, upper, pair = (scale.origin + scale.unit * x for x in (lower, upper, pair))
    censored = Sample.from_bounds(lower, upper, np.append(size, between.size))
    return replace(censored, values=pair, counts=np.full(len(pair), data.observed / 2), is_summary=True)
