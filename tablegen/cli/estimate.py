"""`tablegen estimate`."""

import sys
from pathlib import Path
from typing import Any

import click

import tablegen
from tablegen.api.estimate import rehearse
from tablegen.cli.options import (
    PATH,
    WatchfulCommand,
    censoring_options,
    given,
    parse_pairs,
    sheet_options,
    store_option,
)
from tablegen.cli.output import Output, output_options
from tablegen.errors import UsageError
from tablegen.estimators.mle import SOLVERS
from tablegen.estimators.registry import METHODS
from tablegen.estimators.tiku import CHORDS
from tablegen.inference.intervals import KINDS
from tablegen.inference.options import SIDES

SECTIONS = {
    "log": "What to estimate",
    "n": "Censoring",
    "level": "Intervals",
    "method": "Method",
    "column": "Rows and columns",
    "code": "Flags and limits",
    "decimal": "File format",
    "format": "Output",
}


@click.command(cls=WatchfulCommand, sections=SECTIONS)
@click.argument("file", type=PATH, required=False)
@click.option("--log", is_flag=True, help="Fit a lognormal.")
@click.option("--percentile", multiple=True, metavar="LIST", help="Percentiles, as in 10,90 or B10.")
@click.option("--exceed", multiple=True, type=float, metavar="X", help="The share of the population above X.")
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
@click.option("--seed", default=0, show_default=True, help="Of the simulation behind exact intervals.")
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
@click.option("--column", metavar="NAME", help="The column of values, by name or number.")
@click.option(
    "--role",
    multiple=True,
    metavar="ROLE=NAME",
    help="The column, or none, for: flag, limit, count, rank, removals, lower, upper, above or below.",
)
@click.option("--ignore", multiple=True, metavar="NAME", help="A column that has no bearing on the values.")
@click.option("--where", multiple=True, metavar="COLUMN=VALUE", help="Use only these rows; != leaves them out.")
@click.option("--by", multiple=True, metavar="COLUMN", help="Fit each group of rows by itself.")
@click.option(
    "--pool", multiple=True, metavar="COLUMN", help="Fit rows together although their analyte or unit differs."
)
@click.option("--code", multiple=True, metavar="FLAG=MEANING", help="What a flag means: left, right, exact or skip.")
@click.option("--censored", metavar="FLAGS", help="The flags that mark a censored value, such as 0, U or blank.")
@click.option(
    "--side",
    type=click.Choice(["left", "right"]),
    help="Flagged values are below (left) or above (right) their figure.",
)
@click.option("--limit", type=float, help="The detection limit of each non-detect that has none.")
@click.option("--under-limit", is_flag=True, help="Values at or under their limit are censored, even with no flag.")
@click.option("--skip-empty", is_flag=True, help="Rows with no value and no flag are not units.")
@click.option(
    "--decimal", type=click.Choice(["point", "comma", ".", ","]), metavar="point|comma", help="The decimal mark."
)
@click.option("--header-line", type=click.IntRange(0), metavar="LINE", help="The line of the header; 0 for none.")
@sheet_options
@output_options
def estimate(file: Path | None, output: Output, **options: Any) -> None:
    """Estimate mu and sigma from a file of data.

    FILE is CSV, TSV, a plain list or .xlsx, of up to 200 MB; - is standard input. Mark censored values as in <5, >100
    or 100+, or in columns; or list only the observed values, and describe the rest with --n and --left, --right,
    --ranks or --removals.

    \b
    tablegen estimate lifetimes.csv --n 20 --right 6 --percentile B10
    tablegen estimate wells.xlsx --column arsenic --log --plot fit.png
    """
    options = given(options)
    parse_pairs("--role", options.get("role", ()), "ROLE=NAME, as in --role count=Weight")  # warns of one given twice
    if file is None and "summary" not in options and "stages" not in options:
        if sys.stdin and sys.stdin.isatty():
            raise UsageError("Name a FILE of data, or - for standard input.")
        file = Path("-")
    rehearse(output.style, "by" in options)
    output.write(tablegen.table(tablegen.estimate(file, **options), **vars(output.style)))
