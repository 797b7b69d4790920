"""The estimates from a user's sample, as a table and as a record."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from typing import Any

from tablegen.inference.result import Fit
from tablegen.progress import busy
from tablegen.tables.figures import Figures
from tablegen.tables.model import Column, Phrase, Table
from tablegen.tables.rows import Row

ERROR_DIGITS = 5  # significant digits of a standard error; its estimate and limits get the same decimals
SIMULATION_NOISE = 2  # how many of those digits a simulated limit cannot support
INTERVALS = {
    "exact": "exact, from simulated pivots",
    "large-sample": "large-sample, from the normal theory of the pivots",
    "profile": "profile likelihood",
    "normal": "normal approximation, which is too short in small samples",
}
SIDES = {"two": "two-sided", "lower": "lower limits", "upper": "upper limits"}


@busy("intervals")
def fits_table(
    fits: Sequence[Fit], percents: Sequence[float], reasons: Mapping[str, str], notes: Sequence[str], is_export: bool
) -> Table:
    first = fits[0]
    rows: list[Row] = []
    for fit in fits:
        for name, value, se, limits in _quantities(fit, percents):
            scale, fewer = None if is_export else se or value, SIMULATION_NOISE * (fit.interval == "exact")
            figures = [_figure(value, scale), _figure(se, scale), *(_figure(end, scale, fewer) for end in limits)]
            rows.append([fit.method, name, *figures, *[fit.interval if se else ""] * is_export])
    return replace(
        blank_table(is_export),
        title=f"{'Lognormal' if first.log else 'Normal'} fit: {first.scheme}",
        rows=rows,
        notes=[*_notes(fits), *not_applicable(reasons), *notes],
        fixed={"n": first.n, "level": str(first.level)},
        warnings=[f"Understood as {first.scheme}.", *notes, *not_applicable(reasons)],
    )


def blank_table(is_export: bool) -> Table:
    columns = [Column(key, key, "text", is_stub=True) for key in ("method", "parameter")]
    columns += [Column(key, "std. error" if key == "se" else key) for key in ("estimate", "se", "lower", "upper")]
    columns += [Column("interval", "interval", "text")] * is_export
    return Table("estimate", "", columns, [], fixed={"n": 0, "level": ""})


def not_applicable(reasons: Mapping[str, str]) -> list[str]:
    return [f"Does not apply, {name}: {why}" for name, why in reasons.items()]


def _quantities(
    fit: Fit, percents: Sequence[float]
) -> Iterator[tuple[str, float, float | None, Sequence[float | None]]]:
    yield "mu", fit.mu, fit.se_mu, fit.mu_interval
    yield "sigma", fit.sigma, fit.se_sigma, fit.sigma_interval
    if fit.log:
        yield "median", *fit.percentile(50)[1:]
        yield "mean", fit.mean, None, (None, None)
    for percent in percents:
        yield f"B{percent:g}", *fit.percentile(percent)[1:]


def _figure(value: float | None, scale: float | None, fewer: int = 0) -> str:
    """Every digit if there is no `scale`. An open end is left empty."""
    if value is None or not math.isfinite(value):
        return ""
    shown = None
    if scale and math.isfinite(scale):
        shown = max(0, ERROR_DIGITS - fewer - 1 - math.floor(math.log10(abs(scale))))
    return Figures(None, shown)(value)


def _notes(fits: Sequence[Fit]) -> Iterator[str]:
    first = fits[0]
    for kind in dict.fromkeys(fit.interval for fit in fits):
        methods = [fit.method for fit in fits if fit.interval == kind]
        whose = f" for {', '.join(methods)}" if len(methods) < len(fits) else ""
        yield f"Intervals{whose}: {100 * first.level:.10g}%, {SIDES[first.sides]}; {INTERVALS[kind]}."
    if first.log:
        yield Phrase("{mu} and {sigma} describe the natural logarithms; the other rows are in the data's own units.")
    if len(fits) == 1:
        yield f"Covariance of the two estimates: {first.cov:.5g}."
    for fit in fits:
        if fit.method == "dixon":
            yield "Dixon's method estimates only mu; its sigma is the BLUE's."
        if fit.bias:
            yield f"Bias of {fit.method}: {fit.bias[0]:z.2g} in mu and {fit.bias[1]:z.2g} in sigma."
        if fit.method == "tiku" and fit.bias and abs(fit.bias[0]) > fit.se_mu / 4:
            yield "Tiku's chords fit these data poorly, so that bias is only a rough guide; prefer mle."
        for step, (mu, sigma) in enumerate(fit.iterates, 1):
            yield f"Iterate {step}: mu {mu:.12g}, sigma {sigma:.12g}."


@busy("intervals")
def fit_record(fit: Fit, percents: Sequence[float]) -> dict[str, Any]:
    """The attributes of a fit, for JSON, which has null in place of an infinite end."""
    names = [field.name for field in fields(fit) if not field.name.startswith("_")]
    record = {name: getattr(fit, name) for name in [*names, "mu_interval", "sigma_interval", "median", "mean"]}
    record["percentiles"] = [
        {key: _finite(value) for key, value in fit.percentile(percent)._asdict().items()} for percent in percents
    ]
    return {name: _finite(value) for name, value in record.items()}


def _finite(value: Any) -> Any:
    if isinstance(value, tuple):
        return [*map(_finite, value)]
    return None if isinstance(value, float) and not math.isfinite(value) else value
