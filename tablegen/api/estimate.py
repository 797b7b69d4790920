"""`tablegen.estimate`."""

import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import nullcontext
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Literal, Unpack, cast, overload

from tablegen.api.fits import fits_of, table_of_fits
from tablegen.api.keywords import OutputOptions
from tablegen.api.options import numbers, taken
from tablegen.api.read import WIDENING, Columns, FileOptions, Roles, checked
from tablegen.certified.lookup.reader import Tables
from tablegen.core.inputs.arguments import Whole, file_path, listed, one_or_many, true_or_false
from tablegen.core.inputs.exact import Reals, percents
from tablegen.core.inputs.scheme import Censoring
from tablegen.core.inputs.signatures import spelled_out
from tablegen.core.system.files import PathLike, check_writable
from tablegen.core.system.progress import busy, no_effect, progress, tell
from tablegen.datafiles.proposals.files import Part, read_parts
from tablegen.datafiles.samples.from_python import as_sample
from tablegen.datafiles.samples.numeric import Stages
from tablegen.datafiles.samples.sample import Sample
from tablegen.errors import DataError, UsageError
from tablegen.fitting.inference import fitting
from tablegen.fitting.inference.options import OWNERS, Options
from tablegen.fitting.inference.result import Asked, Comparison, Fit, Group, Groups, content, fits_in, number_of_values
from tablegen.publishing.reports.fits import blank_table

if TYPE_CHECKING:
    from tablegen.publishing.rendering.style import Style

QUICK_N = 1000  # a fit that takes less time than starting a clock
READING = [*FileOptions.__annotations__, "by"]


class EstimateOptions(Censoring, FileOptions, OutputOptions, total=False):
    log: bool | None
    percentile: Reals | None
    exceed: float | Iterable[float] | None
    predict: Whole | Iterable[Whole] | None
    tolerance: Reals | None
    goodness: bool | None
    mu: float | None
    sigma: float | None
    plot: PathLike | None
    type: Whole | None
    summary: str | tuple[Whole, float, float] | Sequence[float] | None
    stages: Stages | None
    level: float | None
    sides: str | None
    interval: str | None
    seed: Whole | None
    solver: str | None
    correct_bias: bool | None
    iterate: bool | None
    chords: str | None
    tables: Tables | PathLike | None
    role: Roles | None


All = Literal["all"]


@overload
def estimate(  # type: ignore[overload-overlap]
    data: Any = None, n: Whole | None = None, *, method: All, by: None = None, **options: Unpack[EstimateOptions]
) -> Comparison: ...
@overload
def estimate(
    data: Any = None,
    n: Whole | None = None,
    *,
    method: str | None = None,
    by: None = None,
    **options: Unpack[EstimateOptions],
) -> Fit: ...
@overload
def estimate(
    data: Any, n: Whole | None = None, *, method: All, by: Columns, **options: Unpack[EstimateOptions]
) -> Groups[Comparison]: ...
@overload
def estimate(
    data: Any, n: Whole | None = None, *, method: str | None = None, by: Columns, **options: Unpack[EstimateOptions]
) -> Groups[Fit]: ...


@spelled_out
def estimate(
    data: Any = None,
    n: Whole | None = None,
    *,
    method: str | None = None,
    by: Columns | None = None,
    **keywords: Unpack[EstimateOptions],
) -> Fit | Comparison | Groups[Any]:
    """Estimate mu and sigma of a normal population, or with `log=True` of a lognormal one. Returns a `Fit`.

    The keywords are the options of the command, with _ for -.

    data: numbers in any order, text such as "<5" among them, SciPy's `CensoredData`, a `Sample`, or a file's path
        or a DataFrame, read with the keywords of `read_sample`; `reading` is a saved reading, or one from `read`.
    rounded, dilution: each exact value lies within half this step of its figure, or down to it over this factor.
    summary, stages: in place of data, the failures' (count, mean, variance) and the units censored at each time.
    by: columns that part a file into groups. The result then has a (group, fit, error) for each.
    n, left, right, ranks, removals: a Type-II scheme, as in a look-up, for data that hold only the observed values.
    method: "blue", "ban", "ban-quantile", "gupta", "dixon", "mle", "amle", "kwon" or "tiku". The default is the BLUE
        for Type-II data and the MLE otherwise. "all" gives the `fits` that apply, and the `not_applicable`.
    type: 1 or 2, for censoring at fixed limits or by rank. mu, sigma: a known parameter.
    solver: the MLE's, "newton" or "false-position". correct_bias: make it unbiased, for Type-II data.
    chords: Tiku's, "stage", "common" or "printed". iterate: carry Kwon's estimate on to the MLE.
    level, sides, interval: the confidence, 0.95; "two", "lower" or "upper"; and "exact", "r-star", "profile" or
        "normal".
    seed: of the simulation behind exact intervals. tables: a store, or its path, instead of the packaged one.
    percentile, exceed: the per cents, and the shares above these values, that the fit shows when it is printed.
    predict, tolerance, goodness: likewise, limits for so many future values, limits for these per cents of the
        population, and a test of the model.
    plot: a file for the probability plot.
    output: a file for the fit's table, which takes `format` and the other options of `Table.save`.
    """
    options: dict[str, Any] = {**keywords, "by": one_or_many(by) or None}
    percentile, exceed, plot, summary, stages, tables = (
        options.pop(name, None) for name in ("percentile", "exceed", "plot", "summary", "stages", "tables")
    )
    asked = Asked(
        tuple(dict.fromkeys(map(number_of_values, one_or_many(options.pop("predict", None))))),
        tuple(dict.fromkeys(map(content, listed(options.pop("tolerance", None))))),
        true_or_false("goodness", options.pop("goodness", None)),
    )
    settings, censoring = taken(options, Options), cast(Censoring, taken(options, Censoring))
    if (role := options.pop("role", None)) is not None:
        options["roles"] = role
    reading = {name: value for name in READING if (value := options.pop(name, None)) is not None and value is not False}
    chosen, shown_percents = Options(**settings), tuple(percents(percentile))
    exceeded = numbers("--exceed", exceed)
    if not (isinstance(method, str) and method == "all"):
        chosen.method(method)
    stated, saved = checked(reading)
    is_grouped = bool(stated.by or (saved and "by" in saved.groups.values()))
    save = _saver(options, is_grouped) if any(value is not None for value in options.values()) else None
    if asked.goodness and summary is not None:
        raise UsageError("A check of the model needs the values themselves, not summary figures; leave out --goodness.")
    if plot is not None:
        _check_plot(plot, summary)

    store = tables if tables is None or isinstance(tables, Tables) else Tables(tables)

    def fitted(sample: Sample) -> Fit | Comparison:
        sample = sample.with_scheme(n, chosen.fewest, **censoring).widened(*map(stated.settings.get, WIDENING))
        with busy("fitting") if sample.n > QUICK_N else nullcontext():
            found = (
                fitting.compare(sample, chosen, store)
                if method == "all"
                else fitting.fit(sample, method, chosen, store)
            )
        fits = tuple(replace(fit, _percents=shown_percents, _exceeded=exceeded, _asked=asked) for fit in fits_in(found))
        return replace(found, fits=fits) if isinstance(found, Comparison) else fits[0]

    result: Fit | Comparison | Groups[Any]
    if is_grouped:
        if summary is not None or not _is_table(data, reading):
            raise UsageError("--by needs a file or a DataFrame with columns.")
        result = _by_group(*read_parts(data, stated, saved), fitted, plot is not None)
    else:
        result = fitted(_sample(data, summary, stages, reading, lambda: read_parts(data, stated, saved)[0]))
        if fitting.TOO_FEW in fits_in(result)[0].notes:
            tell(fitting.TOO_FEW, is_note=True)
    _warn_of_idle_options(fits_of(result), chosen, "seed" in settings, tables is not None)
    if plot is not None:
        result.plot(plot)
    if save:
        save(result)
    return result


def _saver(options: dict[str, Any], is_grouped: bool) -> Any:
    from tablegen.api.document import styled, write

    style, output = styled(options)
    if output is None:
        raise UsageError("Options of the output need a file; give output=, or pass them to tablegen.table(fit, ...).")
    rehearse(style, is_grouped)
    return lambda result: write(table_of_fits(result, style), style, output)


def rehearse(style: "Style", is_grouped: bool) -> None:
    """Try the options of the output before the work."""
    if style.form != "json":
        if not is_grouped:  # then the columns depend on the file
            blank_table(style.is_export).with_user_text(style.caption, style.label, style.heading)
        return
    for option in "caption", "label", "heading":
        if getattr(style, option):
            no_effect(f"--{option}", "the JSON of a fit is no table")


def _check_plot(path: PathLike, summary: Any) -> None:
    from tablegen.publishing.rendering.plot import plot_format  # matplotlib is slow to import

    plot_format(file_path(path))
    check_writable(file_path(path))
    if summary is not None:
        raise UsageError("A probability plot needs the values themselves, not summary figures; leave out --plot.")


def _is_table(data: Any, reading: dict[str, Any]) -> bool:
    """A file, or a DataFrame that is more than one column of numbers."""
    return isinstance(data, str | os.PathLike) or (
        hasattr(data, "columns") and (len(data.columns) > 1 or bool(reading))
    )


def _sample(
    data: Any, summary: Any, stages: Stages | None, reading: dict[str, Any], parts: Callable[[], list[Part]]
) -> Sample:
    if summary is None and stages is not None:
        raise UsageError("--stages goes with --summary; in a file, write each censored unit as in >36.5.")
    if summary is not None and data is not None:
        raise UsageError("Give a FILE or --summary, not both.")
    if _is_table(data, reading):
        return cast(Sample, parts()[0].sample)
    for option in (option for option in reading if option not in WIDENING):
        no_effect(f"--{option.replace('_', '-')}", "no file is read")
    if summary is None:
        return as_sample(data)
    try:
        count, mean, variance = summary.split(",") if isinstance(summary, str) else summary
        figures = (int(count), float(mean), float(variance)) if isinstance(summary, str) else (count, mean, variance)
    except (TypeError, ValueError):
        raise UsageError("Write --summary as COUNT,MEAN,VARIANCE, as in 296,39.2703,20.1634.") from None
    return Sample.from_summary(*figures, stages=stages)


def _warn_of_idle_options(fits: tuple[Fit, ...], chosen: Options, has_seed: bool, has_store: bool) -> None:
    methods = {fit.method.removesuffix("-corrected") for fit in fits}
    if (
        has_seed
        and not chosen.correct_bias
        and not any(fit._limits.is_simulated or fit._asked.goodness for fit in fits)
    ):
        no_effect("--seed", "these intervals are not simulated")
    if has_store and not chosen.correct_bias and methods <= {"mle", "kwon", "tiku"} and not fits[0]._asked.goodness:
        no_effect("--tables", f"{fits[0].method} looks nothing up")
    for option in chosen.given():
        if OWNERS[option] not in methods:
            no_effect(f"--{option.replace('_', '-')}", f"the method {OWNERS[option]} does not apply")


def _by_group(
    parts: list[Part], notes: list[str], fitted: Callable[[Sample], Fit | Comparison], is_plotted: bool
) -> Groups[Any]:
    if is_plotted:
        from tablegen.publishing.rendering.plot import check_panels

        check_panels(len(parts))
    groups: list[Group[Any]] = []
    for group, sample in progress(parts, "groups", len(parts)):
        try:
            if isinstance(sample, DataError):
                raise sample
            groups.append(Group(group, fitted(sample), None))
        except (DataError, UsageError) as error:
            groups.append(Group(group, None, str(error)))
    if not any(group.fit for group in groups):
        raise DataError(f"No group has an estimate. For {', '.join(groups[0].group.values())}: {groups[0].error}")
    return Groups(tuple(groups), tuple(notes))
