"""`tablegen estimate`."""

import sys
from pathlib import Path
from typing import Any

import click

import tablegen
from tablegen.api.estimate import rehearse
from tablegen.cli import read
from tablegen.cli.options import (
    PATH,
    WatchfulCommand,
    censoring_options,
    store_option,
)
from tablegen.cli.output import Output, output_options
from tablegen.cli.streams import notes_once
from tablegen.errors import UsageError
from tablegen.fitting.estimators.mle import SOLVERS
from tablegen.fitting.estimators.registry import METHODS
from tablegen.fitting.estimators.tiku import CHORDS
from tablegen.fitting.inference.intervals import KINDS
from tablegen.fitting.inference.options import SIDES

SECTIONS = {
    "log": "What to estimate",
    "n": "Censoring",
    "level": "Intervals",
    "method": "Method",
    **read.SECTIONS,
    "format": "Output",
}


@click.command(cls=WatchfulCommand, sections=SECTIONS)
@click.argument("file", type=PATH, required=False)
@click.option("--log", is_flag=True, help="Fit a lognormal.")
@click.option("--percentile", multiple=True, metavar="LIST", help="Percentiles, as in 10,90 or B10.")
@click.option("--exceed", multiple=True, type=float, metavar="X", help="The share of the population above X.")
@click.option("--predict", multiple=True, type=int, metavar="FUTURE", help="Limits for all of so many future values.")
@click.option("--tolerance", multiple=True, metavar="PERCENT", help="Limits for this per cent of the population.")
@click.option("--goodness", is_flag=True, help="Test whether the data are normal, and if positive, lognormal.")
@click.option("--mu", type=float, help="A known mu.")
@click.option("--sigma", type=float, help="A known sigma.")
@click.option("--plot", type=PATH, metavar="FILE", help="Write a probability plot: .png, .svg or .pdf.")
@click.option("--n", type=int, help="The number of units, seen or not.")
@censoring_options
@click.option("--type", type=click.IntRange(1, 2), metavar="1|2", help="Censored at fixed limits (1) or by rank (2).")
@click.option(
    "--summary",
    metavar="COUNT,MEAN,VARIANCE",
    help="In place of FILE: the failures, with COUNT as the variance's divisor.",
)
@click.option("--stages", metavar="TIME:UNITS,...", help="With --summary: the units censored at each time.")
@click.option("--level", default=0.95, show_default=True, help="The confidence of the intervals.")
@click.option("--sides", type=click.Choice(SIDES), default="two", show_default=True, help="Both limits, or one.")
@click.option("--interval", type=click.Choice(KINDS), help="[default: the first that applies]")
@click.option("--seed", default=0, show_default=True, help="Of the simulation behind exact intervals and p-values.")
@click.option(
    "--method",
    type=click.Choice([*METHODS, "all"], case_sensitive=False),
    metavar="NAME",
    help=f"{', '.join(METHODS)} or all.  [default: blue for Type II, else mle]",
)
@click.option("--solver", type=click.Choice(SOLVERS), help="mle: how to find the maximum.  [default: newton]")
@click.option("--correct-bias", is_flag=True, help="mle: make it unbiased, for Type-II data.")
@click.option("--iterate", is_flag=True, help="kwon: iterate to the MLE, and list the iterates.")
@click.option(
    "--chords",
    type=click.Choice(CHORDS),
    help="tiku: for each stage, in common, or for Type II as printed.  [default: stage]",
)
@store_option
@read.file_options
@output_options
def estimate(file: Path | None, output: Output, **options: Any) -> None:
    """Estimate mu and sigma from a file of data.

    FILE is CSV, TSV, a plain list or a workbook, of up to 200 MB; - is standard input. Mark censored values as in
    <5, >100 or 100+, or in columns; or list only the observed values, and describe the rest with --n and --left,
    --right, --ranks or --removals.

    \b
    tablegen estimate lifetimes.csv --n 20 --right 6 --percentile B10
    tablegen estimate wells.xlsx --column arsenic --log --plot fit.png
    """
    options = read.typed(options)
    if file is None and "summary" not in options and "stages" not in options:
        if sys.stdin and sys.stdin.isatty():
            raise UsageError("Name a FILE of data, or - for standard input.")
        file = Path("-")
    rehearse(output.style, "by" in options or "reading" in options)
    with notes_once(not (output.path or output.style.tabular or output.style.templates or output.style.form == "csv")):
        output.write(tablegen.table(tablegen.estimate(file, **options), **vars(output.style)))
