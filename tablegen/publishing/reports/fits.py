"""The estimates from a user's sample, as a table and as a record."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import fields, replace
from fractions import Fraction
from typing import Any

from tablegen.core.system.progress import busy, progress
from tablegen.datafiles.readings.report import WARNING
from tablegen.fitting.estimators.mle import MaximumLikelihood
from tablegen.fitting.inference.result import Fit, Groups, fits_in
from tablegen.publishing.model.figures import NumberFormatter
from tablegen.publishing.model.rows import Row
from tablegen.publishing.model.table import Column, Phrase, TableModel
from tablegen.publishing.reports.questions import (
    UNBIASED,
    AskedQuantity,
    attempted,
    checks,
    goodness,
    has_pivots,
    quantities,
    verdict,
)

ERROR_DIGITS = 5  # significant digits of a standard error; its estimate and limits get the same decimals
SIMULATION_NOISE = 2  # how many of those digits a simulated limit cannot support
LARGEST_PLAIN = 1e15  # beyond which a figure takes an exponent
MOST_REMARKS = 20
ENDS = ("estimate", "se", "lower", "upper")
SIDES = {"two": "two-sided", "lower": "lower limits", "upper": "upper limits"}


@busy("intervals")
def fits_table(
    fits: Sequence[Fit], percents: Sequence[Fraction], reasons: Mapping[str, str], notes: Sequence[str], is_export: bool
) -> TableModel:
    first = fits[0]
    rows: list[Row] = []
    failures: list[str] = []
    for fit in fits:
        for each in (
            *quantities(fit, percents, failures, is_export),
            *(checks(fit, failures) if is_export and fit is first else ()),
        ):
            kind = each.kind or (fit.interval if each.limits and each.se != 0 else "")
            rows.append([fit.method, each.name, *_figures(fit, each, is_export).values(), *[kind] * is_export])
    notes = [*([] if is_export else verdict(first, failures)), *dict.fromkeys(failures), *notes]
    return replace(
        blank_table(is_export),
        title=f"{'Lognormal' if first.log else 'Normal'} fit: {first.scheme}",
        rows=rows,
        notes=[*_notes(fits), *not_applicable(reasons), *notes],
        fixed={"n": first.n, "level": str(first.level)},
        warnings=[f"Understood as {first.scheme}.", *_untold(notes), *not_applicable(reasons)],
    )


def blank_table(is_export: bool) -> TableModel:
    columns = [Column(key, key, "text", is_stub=True) for key in ("method", "parameter")]
    columns += [Column(key, "std. error" if key == "se" else key) for key in ENDS]
    columns += [Column("interval", "interval", "text")] * is_export
    return TableModel("estimate", "", columns, [], fixed={"n": 0, "level": ""})


def _untold(notes: Sequence[str]) -> list[str]:
    """Warnings went to standard error when the file was read."""
    return [note for note in notes if not note.startswith(WARNING)]


@busy("intervals")
def groups_table(result: Groups[Any], percents: Sequence[Fraction], is_export: bool) -> TableModel:
    """A row for each group and method."""
    fits = [fit for group in result.groups for fit in fits_in(group.fit)]
    failures: dict[int, list[str]] = {id(fit): [] for fit in fits}
    shown = {
        id(fit): {
            each.name: each
            for each in (*quantities(fit, percents, failures[id(fit)], is_export), *checks(fit, failures[id(fit)]))
        }
        for fit in progress(fits, "groups", len(fits))
    }
    names = [*dict.fromkeys(name for own in sorted(shown.values(), key=len, reverse=True) for name in own)]
    filled = {
        (name, end)
        for own in shown.values()
        for name, each in own.items()
        for end in each.ends
        if is_export or end != "se"
    }
    places = [(name, end) for name in names for end in ENDS if (name, end) in filled]
    figures = [
        Column(
            name if end == "estimate" else f"se_{name}" if end == "se" else f"{name}_{end}",
            name if end == "estimate" else end if (name, "estimate") in filled else f"{name} {end}",
        )
        for name, end in places
    ]
    columns = [
        Column("n", "n", "integer"),
        Column("observed", "exact", "integer"),
        Column("method", "method", "text"),
        *figures,
    ]
    columns += [Column(key, key, "text") for key in ("interval", "error")] * is_export
    taken = {column.key for column in columns}
    stubs = [
        Column(f"group_{key}" if key in taken else key, key, "text", is_stub=True) for key in result.groups[0].group
    ]
    rows: list[Row] = []
    remarks = []
    for group, found, error in result.groups:
        for fit in fits_in(found):
            cells = {name: _figures(fit, each, is_export) for name, each in shown[id(fit)].items()}
            about = [str(fit.n), str(fit.observed), fit.method]
            rows.append(
                [
                    *group.values(),
                    *about,
                    *(cells[name][end] if name in cells else "" for name, end in places),
                    *[fit.interval, ""] * is_export,
                ]
            )
        if error:
            rows.append([*group.values(), *[""] * (len(columns) - is_export), *[error] * is_export])
        own = [f"No fit. {error}"] * bool(error)
        for fit in fits_in(found)[:1]:
            own = [note for note in dict.fromkeys((*fit.notes, *failures[id(fit)])) if not note.endswith("all used.")]
        remarks += [f"{', '.join(value or '(blank)' for value in group.values())}: {words}" for words in own]
    if len(remarks) > MOST_REMARKS:
        remarks[MOST_REMARKS:] = [
            f"There are {len(remarks) - MOST_REMARKS:,} more such remarks; the format json has all."
        ]
    title = f"{'Lognormal' if fits[0].log else 'Normal'} fits by {', '.join(result.groups[0].group)}"
    notes = [*_interval_notes(fits, by_method=False), *result.notes, *remarks]
    warnings = [*_untold(result.notes), *remarks]
    return TableModel(
        "estimate", title, [*stubs, *columns], rows, notes, fixed={"level": str(fits[0].level)}, warnings=warnings
    )


def _figures(fit: Fit, quantity: AskedQuantity, is_export: bool) -> dict[str, str]:
    name, value, se, limits, kind = quantity
    near = min((abs(end) for end in limits or () if 0 < abs(end) < math.inf), default=None) if fit.log else fit.sigma
    scale = (
        None
        if is_export
        else next(
            (x for x in (fit.se_mean if name == UNBIASED else se, value) if x and not math.isnan(x)),
            value if value == 0 else near,
        )
    )
    fewer = SIMULATION_NOISE * (fit._limits.is_simulated and kind is None)
    figures = [
        _figure(value, scale),
        _figure(se, scale),
        *(_figure(end, scale, fewer) for end in limits or (None, None)),
    ]
    return dict(zip(ENDS, figures, strict=True))


def not_applicable(reasons: Mapping[str, str]) -> list[str]:
    return [f"Does not apply, {name}: {why}" for name, why in reasons.items()]


def _figure(value: float | None, scale: float | None, fewer: int = 0) -> str:
    """Every digit if there is no `scale`. An open end is left empty."""
    if value is None or not math.isfinite(value):
        return ""
    if value and not 1 / LARGEST_PLAIN < abs(value) < LARGEST_PLAIN and not (scale and scale > 1e-9 and abs(value) < 1):
        return f"{value:.{ERROR_DIGITS - fewer - 1 if scale else 16}e}"
    shown = None
    if scale and math.isfinite(scale):
        shown = max(0, ERROR_DIGITS - fewer - 1 - math.floor(math.log10(abs(scale))))
    return NumberFormatter(None, shown)(value)


def _interval_notes(fits: Sequence[Fit], by_method: bool = True) -> Iterator[str]:
    first = fits[0]
    for words in dict.fromkeys(fit._limits.words for fit in fits):
        methods = [fit.method for fit in fits if fit._limits.words == words]
        whose = (f" for {', '.join(methods)}" if by_method else f" for {len(methods)} of the fits") * (
            len(methods) < len(fits)
        )
        yield f"Intervals{whose}: {100 * first.level:.10g}%, {SIDES[first.sides]}; {words}."
    if others := [*dict.fromkeys(fit.method for fit in fits if _has_limits_of_mle(fit))]:
        yield f"The limits of {', '.join(others)} are those of mle."
    if first.log and any(fit._limits.is_simulated and fit.se_mu and fit.se_sigma for fit in fits):
        yield "The mean has no pivot, so its limits come from the modified likelihood root r*."
    if (first._asked.futures or (first._asked.contents and first.sides == "two")) and not math.isnan(first.mu):
        how = "exact" if all(map(has_pivots, fits)) else "approximate where the limits are fixed"
        yield f"Prediction limits and two-sided tolerance limits integrate the likelihood, and are {how}."
    if any(fit.unbiased_mean is not None for fit in fits):
        yield Phrase("The mean puts the estimates into exp({mu} + {sigma}^2/2); the unbiased mean is Finney's.")
    if first.log:
        yield Phrase("{mu} and {sigma} describe the natural logarithms; the other rows are in the data's own units.")


def _has_limits_of_mle(fit: Fit) -> bool:
    is_complete = fit.observed == fit.n
    return isinstance(fit._limits.method, MaximumLikelihood) and not fit.method.startswith("mle") and not is_complete


def _notes(fits: Sequence[Fit]) -> Iterator[str]:
    yield from _interval_notes(fits)
    if len(fits) == 1 and not math.isnan(fits[0].mu):
        yield f"Covariance of the two estimates: {fits[0].cov:.5g}."
    for fit in fits:
        if fit.method == "dixon":
            yield "Dixon's method estimates only mu; its sigma is the BLUE's."
        if fit.bias:
            against = ", against mle" * (fit.method == "tiku")
            yield f"Bias of {fit.method}{against}: {fit.bias[0]:z.2g} in mu and {fit.bias[1]:z.2g} in sigma."
        if fit.method == "tiku" and fit.bias and abs(fit.bias[0]) > fit.se_mu / 4:
            yield "Tiku's chords fit these data poorly, so its standard errors are rough too; prefer mle."
        for step, (mu, sigma) in enumerate(fit.iterates, 1):
            yield f"Iterate {step}: mu {mu:.12g}, sigma {sigma:.12g}."


@busy("intervals")
def fit_record(fit: Fit, percents: Sequence[Fraction]) -> dict[str, Any]:
    """The attributes of a fit, for JSON, which has null in place of an infinite end."""
    names = [field.name for field in fields(fit) if not field.name.startswith("_")]
    names += "mu_interval", "sigma_interval", "median", "mean", "se_mean", "mean_interval", "unbiased_mean"
    record = {name: getattr(fit, name) for name in names}
    failures: list[str] = []
    for name, found in (
        ("percentiles", map(fit.percentile, percents)),
        ("exceedances", map(fit.exceedance, fit._exceeded)),
        ("predictions", attempted(fit.prediction, fit._asked.futures, failures)),
        ("tolerances", attempted(fit.tolerance, fit._asked.contents, failures)),
        ("goodness_of_fit", goodness(fit, failures)),
    ):
        record[name] = [{key: _finite(value) for key, value in each._asdict().items()} for each in found]
    record |= {"not_given": [*dict.fromkeys(failures)]} if failures else {}
    return {name: _finite(value) for name, value in record.items()}


def _finite(value: Any) -> Any:
    if isinstance(value, tuple):
        return [*map(_finite, value)]
    return None if isinstance(value, float) and not math.isfinite(value) else value
