"""`tablegen.estimate` and `tablegen.plot`."""

import inspect
import os
from contextlib import nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any, cast

from tablegen.api.options import percents, taken
from tablegen.arguments import file_path, shown
from tablegen.errors import UsageError
from tablegen.files import PathLike, check_writable
from tablegen.inference import fitting
from tablegen.inference.result import Comparison, Fit
from tablegen.lookup.tables import Tables
from tablegen.progress import busy, no_effect
from tablegen.samples.arrays import as_sample
from tablegen.samples.files import read_sample
from tablegen.samples.numeric import Stages
from tablegen.samples.sample import Sample
from tablegen.scheme import Censoring
from tablegen.tables.fits import blank_table, fit_record, fits_table

if TYPE_CHECKING:
    from tablegen.api.document import Table
    from tablegen.rendering.style import Style

QUICK_N = 1000  # a fit that takes less time than starting a clock
READING = [name for name in inspect.signature(read_sample).parameters if name != "path"]


def estimate(
    data: Any = None,
    n: int | None = None,
    *,
    method: str | None = None,
    percentile: Any = (),
    plot: PathLike | None = None,
    summary: Any = None,
    stages: Stages | None = None,
    tables: Tables | PathLike | None = None,
    **options: Any,
) -> Any:
    """Estimate mu and sigma of a normal population, or with `log=True` of a lognormal one. Returns a `Fit`.

    The keywords are the options of the command, with _ for -.

    data: numbers in any order, text such as "<5" among them, SciPy's `CensoredData`, a `Sample`, or a file's path,
        which is read with the keywords of `read_sample`. In its place, summary=(count, mean, variance) and `stages`.
    n, left, right, ranks, removals: a Type-II scheme, as in a look-up, for data that hold only the observed values.
    method: "blue", "ban", "ban-quantile", "gupta", "dixon", "mle", "amle", "kwon" or "tiku". The default is the BLUE
        for Type-II data and the MLE otherwise. "all" gives the `fits` that apply, and the `not_applicable`.
    mu, sigma: a known parameter, for the MLE. solver: its "newton" or "false-position".
    chords: Tiku's, "stage" or "common". iterate: carry Kwon's estimate on to the MLE.
    level, sides, interval: the confidence, 0.95; "two", "lower" or "upper"; and "exact", "profile" or "normal".
    seed: of the simulation behind exact intervals. tables: a store, or its path, instead of the packaged one.
    percentile: the per cents that the fit shows when it is printed. plot: a file for the probability plot.
    output: a file for the fit's table, which takes `format` and the other options of `Table.save`.
    """
    settings, censoring = taken(options, fitting.Options), cast(Censoring, taken(options, Censoring))
    options["roles"] = options.pop("role", None) or options.get("roles")
    reading = {name: value for name in READING if (value := options.pop(name, None)) is not None and value is not False}
    chosen, shown_percents = fitting.Options(**settings), tuple(percents(percentile))
    if method != "all":
        chosen.method(method)
    save = _saver(options) if any(value is not None for value in options.values()) else None
    if plot is not None:
        _check_plot(plot, summary)

    store = tables if tables is None or isinstance(tables, Tables) else Tables(tables)

    sample = _sample(data, summary, stages, reading).with_scheme(n, **censoring)
    with busy("fitting") if sample.n > QUICK_N else nullcontext():
        found = fitting.compare(sample, chosen, store) if method == "all" else None
        fits = found.fits if found else (fitting.fit(sample, method, chosen, store),)
    if shown_percents:
        fits = tuple(replace(fit, _percents=shown_percents) for fit in fits)
    result = replace(found, fits=fits) if found else fits[0]
    _warn_of_idle_options(fits, chosen, "seed" in settings, tables is not None)
    if plot is not None:
        result.plot(plot)
    if save:
        save(result)
    return result


def _saver(options: dict[str, Any]) -> Any:
    from tablegen.api.document import styled, write

    style, output = styled(options)
    if options:
        raise TypeError(f"estimate() got an unexpected keyword argument {min(options)!r}")
    if output is None:
        raise UsageError("Options of the output need a file; give output=, or pass them to tablegen.table(fit, ...).")
    rehearse(style)
    return lambda result: write(table_of_fits(result, style), style, output)


def rehearse(style: "Style") -> None:
    """Try the options of the output before the work."""
    if style.form != "json":
        blank_table(style.is_export).with_user_text(style.caption, style.label, style.heading)
        return
    for option in "caption", "label", "heading":
        if getattr(style, option):
            no_effect(f"--{option}", "the JSON of a fit is no table")


def _check_plot(path: PathLike, summary: Any) -> None:
    from tablegen.rendering.plot import plot_format  # matplotlib is slow to import

    plot_format(file_path(path))
    check_writable(file_path(path))
    if summary is not None:
        raise UsageError("A probability plot needs the values themselves, not summary figures; leave out --plot.")


def _sample(data: Any, summary: Any, stages: Stages | None, reading: dict[str, Any]) -> Sample:
    if summary is None and stages is not None:
        raise UsageError("--stages goes with --summary; in a file, write each censored unit as in >36.5.")
    if summary is not None and data is not None:
        raise UsageError("Give a FILE or --summary, not both.")
    if isinstance(data, str | os.PathLike):
        return read_sample(data, **reading)
    for option in reading:
        no_effect(f"--{option.replace('_', '-')}", "no file is read")
    if summary is None:
        return as_sample(data)
    try:
        count, mean, variance = summary.split(",") if isinstance(summary, str) else summary
        figures = (int(count), float(mean), float(variance)) if isinstance(summary, str) else (count, mean, variance)
    except (TypeError, ValueError):
        raise UsageError("Write --summary as COUNT,MEAN,VARIANCE, as in 296,39.2703,20.1634.") from None
    return Sample.from_summary(*figures, stages=stages)


def _warn_of_idle_options(fits: tuple[Fit, ...], chosen: fitting.Options, has_seed: bool, has_store: bool) -> None:
    methods = {fit.method for fit in fits}
    if has_seed and all(fit.interval != "exact" for fit in fits):
        no_effect("--seed", f"{fits[0].interval} intervals are not simulated")
    if has_store and methods <= {"mle", "kwon", "tiku"}:
        no_effect("--tables", f"{fits[0].method} looks nothing up")
    for option in chosen.given():
        if fitting.OWNERS[option] not in methods:
            no_effect(f"--{option}", f"the method {fitting.OWNERS[option]} does not apply")


def _fits_of(result: Any) -> tuple[Fit, ...]:
    if not isinstance(result, Fit | Comparison):
        raise UsageError(f"Give the name of a table or a result of tablegen, not {shown(result)}.")
    return result.fits if isinstance(result, Comparison) else (result,)


def plot(fit: Any, path: PathLike | None = None) -> Any:
    """A fit's probability plot, as a Matplotlib figure; with a `path` that ends in .png, .svg or .pdf, also saved."""
    from tablegen.rendering import plot as plotting

    fits = _fits_of(fit)
    return plotting.plot(fits[0]._sample, fits, None if path is None else file_path(path))


def table_of_fits(result: Any, style: "Style", percentile: Any = None) -> "Table":
    from tablegen.api.document import Table

    fits, reasons = _fits_of(result), getattr(result, "not_applicable", {})
    shown_percents, notes = fits[0]._percents if percentile is None else percents(percentile), fits[0].notes

    def record() -> dict[str, Any]:
        records = [fit_record(fit, shown_percents) for fit in fits]
        whole = {"fits": records, "not_applicable": reasons} if isinstance(result, Comparison) else records[0]
        return {**whole, "notes": notes}

    return Table(lambda style: fits_table(fits, shown_percents, reasons, notes, style.is_export), style, record)
