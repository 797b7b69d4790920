"""`tablegen estimate`."""

import sys
from pathlib import Path
from typing import Any

import click

from tablegen.cli.options import (
    PATH,
    WatchfulCommand,
    censoring_options,
    is_given,
    parse_pairs,
    parse_percentiles,
    percentile_option,
    sheet_options,
    store_option,
)
from tablegen.cli.output import Output, output_options
from tablegen.cli.streams import emit
from tablegen.errors import UsageError
from tablegen.estimators.mle import SOLVERS
from tablegen.estimators.registry import METHODS
from tablegen.estimators.tiku import CHORDS
from tablegen.inference import estimate as fitting
from tablegen.inference.intervals import KINDS
from tablegen.inference.result import SIDES, Fit
from tablegen.lookup.tables import load
from tablegen.progress import busy, no_effect, tell
from tablegen.samples.files import read_sample
from tablegen.samples.sample import Sample
from tablegen.scheme import Censoring
from tablegen.tables.fits import blank_table, fit_record, fits_table, not_applicable

READING = (
    "column",
    "censored",
    "side",
    "limit",
    "skip_empty",
    "decimal",
    "header_line",
    "delimiter",
    "encoding",
    "sheet",
)


@click.command(cls=WatchfulCommand)
@click.argument("file", type=PATH, required=False)
@click.option("--n", type=int, help="The number of units, seen or not.")
@censoring_options
@click.option(
    "--method",
    type=click.Choice([*METHODS, "all"], case_sensitive=False),
    metavar="NAME",
    help=f"{', '.join(METHODS)} or all.  [default: blue for Type II, else mle]",
)
@click.option("--log", is_flag=True, help="Fit a lognormal.")
@percentile_option
@click.option("--level", default=0.95, show_default=True, help="The confidence of the intervals.")
@click.option("--sides", type=click.Choice(SIDES), default="two", show_default=True, help="Both limits, or one.")
@click.option("--interval", type=click.Choice(KINDS), help="[default: the first that applies]")
@click.option("--seed", default=0, show_default=True, help="Of the simulation behind exact intervals.")
@click.option("--plot", type=PATH, metavar="FILE", help="Write a probability plot: .png, .svg or .pdf.")
@click.option("--mu", type=float, help="mle: a known mu.")
@click.option("--sigma", type=float, help="mle: a known sigma.")
@click.option("--solver", type=click.Choice(SOLVERS), help="mle: how to find the maximum.  [default: newton]")
@click.option("--iterate", is_flag=True, help="kwon: iterate to the MLE, and list the iterates.")
@click.option(
    "--chords", type=click.Choice(CHORDS), help="tiku: a chord for each stage, or one in common.  [default: stage]"
)
@click.option(
    "--summary",
    metavar="COUNT,MEAN,VARIANCE",
    help="In place of FILE: the failures, with COUNT as the variance's divisor.",
)
@click.option("--stages", metavar="TIME:UNITS,...", help="With --summary: the units censored at each time.")
@click.option("--column", metavar="NAME", help="The column of values, by name or number.")
@click.option(
    "--role",
    multiple=True,
    metavar="ROLE=NAME",
    help="The column, or none, for: flag, limit, count, rank, removals, lower or upper.",
)
@click.option("--censored", metavar="FLAGS", help="The flags that mark a censored value, such as 0, U or blank.")
@click.option(
    "--side",
    type=click.Choice(["left", "right"]),
    help="Flagged values are below (left) or above (right) their figure.",
)
@click.option("--limit", type=float, help="The detection limit of each ND that has none.")
@click.option("--skip-empty", is_flag=True, help="Rows with an empty value are not units.")
@click.option(
    "--decimal", type=click.Choice(["point", "comma", ".", ","]), metavar="point|comma", help="The decimal mark."
)
@click.option("--header-line", type=click.IntRange(0), metavar="LINE", help="The line of the header; 0 for none.")
@sheet_options
@store_option
@output_options
def estimate(
    file: Path | None,
    censoring: Censoring,
    n: int | None,
    method: str | None,
    percentile: tuple[str, ...],
    plot: Path | None,
    summary: str | None,
    stages: str | None,
    store: Path | None,
    output: Output,
    **options: Any,
) -> None:
    """Estimate mu and sigma from a file of data.

    FILE is CSV, TSV, a plain list or .xlsx, of up to 200 MB; - is standard input. Mark censored values as in <5, >100
    or 100+, or in columns; or list only the observed values, and describe the rest with --n and --left, --right,
    --ranks or --removals.

    \b
    tablegen estimate lifetimes.csv --n 20 --right 6 --percentile B10
    tablegen estimate wells.xlsx --column arsenic --log --plot fit.png
    """
    reading = {name: options.pop(name) for name in READING} | {"roles": _parse_roles(options.pop("role"))}
    percents = parse_percentiles(percentile)
    if plot:
        from tablegen.render.plot import plot_format, write_plot  # matplotlib is slow to import

        plot_format(plot)
        if summary is not None:
            raise UsageError("A probability plot needs the values themselves, not summary figures; leave out --plot.")
    steering = {"solver": None, "chords": None, "iterate": False} if method == "all" else {"method": method}
    fitting.check_options(**{"method": None, **options, **steering})
    if output.form != "json":
        output.rehearse(blank_table(output.is_export))
    options["tables"] = load(store) if store else None
    sample = _read(file, summary, stages, reading).with_scheme(n, **censoring)
    with busy("fitting"):
        fits, reasons = (
            fitting.compare(sample, **options)
            if method == "all"
            else ([fitting.estimate(sample, method=method, **options)], {})
        )
    _warn_of_idle_options(fits, output)
    if plot:
        write_plot(sample, fits, plot)
    if output.form == "json":
        records = [fit_record(fit, percents) for fit in fits]
        record = {"fits": records, "not_applicable": reasons} if method == "all" else records[0]
        emit(output.renderer.render("estimate.json.j2", record={**record, "notes": sample.notes}), output.path)
        return
    if output.form == "csv":  # which has no place for notes
        for note in [
            f"Understood as {fits[0].scheme}.",
            *sample.notes,
            *not_applicable(reasons),
        ]:
            tell(note)
    output.table(fits_table(fits, percents, reasons, sample.notes, output.is_export))


def _parse_roles(pairs: tuple[str, ...]) -> dict[str, str | None]:
    roles = parse_pairs("--role", pairs, "ROLE=NAME, as in --role count=Weight or --role flag=none")
    return {role.lower(): None if name == "none" else name for role, name in roles.items()}


def _warn_of_idle_options(fits: list[Fit], output: Output) -> None:
    methods = {fit.method for fit in fits}
    if is_given("seed") and all(fit.interval != "exact" for fit in fits):
        no_effect("--seed", f"{fits[0].interval} intervals are not simulated")
    if is_given("store") and methods <= {"mle", "kwon", "tiku"}:
        no_effect("--tables", f"{fits[0].method} looks nothing up")
    for option, owner in fitting.OWNERS.items():
        if is_given(option) and owner not in methods:
            no_effect(f"--{option}", f"the method {owner} does not apply")
    for option in "caption", "label", "heading":
        if is_given(option) and output.form == "json":
            no_effect(f"--{option}", "the JSON of a fit is no table")


def _read(file: Path | None, summary: str | None, stages: str | None, reading: dict[str, Any]) -> Sample:
    if summary is None:
        if stages is not None:
            raise UsageError("--stages goes with --summary; in a file, write each censored unit as in >36.5.")
        if file is None and sys.stdin and sys.stdin.isatty():
            raise UsageError("Name a FILE of data, or - for standard input.")
        return read_sample(file or "-", **reading)
    if file is not None:
        raise UsageError("Give a FILE or --summary, not both.")
    for option in filter(is_given, (*READING, "role")):
        no_effect(f"--{option.replace('_', '-')}", "no file is read")
    try:
        count, mean, variance = summary.split(",")
        figures = int(count), float(mean), float(variance)
    except ValueError:
        raise UsageError("Write --summary as COUNT,MEAN,VARIANCE, as in 296,39.2703,20.1634.") from None
    return Sample.from_summary(*figures, stages=stages)
