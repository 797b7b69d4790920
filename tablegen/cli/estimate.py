"""The command `tablegen estimate`, which fits a normal or lognormal population to a file of data."""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import click

import tablegen
from tablegen.api.descriptions.estimate import ESTIMATE_KEYWORDS
from tablegen.api.estimate import check_style_for_fit
from tablegen.cli import read
from tablegen.cli.options import PATH, SectionedCommand, censoring_options, described_option, store_option
from tablegen.cli.output import Output, output_options
from tablegen.cli.streams import suppress_repeated_notes
from tablegen.errors import UsageError
from tablegen.fitting.estimators.mle import SOLVERS
from tablegen.fitting.estimators.registry import METHODS
from tablegen.fitting.estimators.tiku import CHORDS
from tablegen.fitting.inference.intervals import KINDS
from tablegen.fitting.inference.options import SIDES, Options

# The headings of the help, each by the first option under it.
SECTIONS = {
    "log": "What to estimate",
    "n": "Censoring",
    "level": "Intervals",
    "method": "Method",
    **read.SECTIONS,
    "format": "Output",
}

_option = partial(described_option, ESTIMATE_KEYWORDS)


@click.command(cls=SectionedCommand, sections=SECTIONS)
@click.argument("file", type=PATH, required=False)
@_option("--log", is_flag=True)
@_option("--percentile", multiple=True, metavar="LIST")
@_option("--exceed", multiple=True, type=float, metavar="X")
@_option("--predict", multiple=True, type=int, metavar="FUTURE")
@_option("--tolerance", multiple=True, metavar="PERCENT")
@_option("--goodness", is_flag=True)
@_option("--mu", type=float)
@_option("--sigma", type=float)
@_option("--plot", type=PATH, metavar="FILE")
@_option("--n", type=int)
@censoring_options
@_option("--type", type=click.IntRange(1, 2), metavar="1|2")
@_option("--summary", metavar="COUNT,MEAN,VARIANCE")
@_option("--stages", metavar="TIME:UNITS,...")
@_option("--level", default=Options.level)
@_option("--sides", type=click.Choice(SIDES), default=Options.sides)
@_option("--interval", type=click.Choice(KINDS))
@_option("--seed", default=Options.seed)
@_option("--method", type=click.Choice([*METHODS, "all"], case_sensitive=False), metavar="NAME")
@_option("--solver", type=click.Choice(SOLVERS))
@_option("--correct-bias", is_flag=True)
@_option("--iterate", is_flag=True)
@_option("--chords", type=click.Choice(CHORDS))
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
    options = read.as_keywords(options)
    if file is None and "summary" not in options and "stages" not in options:
        if sys.stdin and sys.stdin.isatty():
            raise UsageError("Name a FILE of data, or - for standard input.")
        file = Path("-")
    style = output.style
    check_style_for_fit(style, is_grouped="by" in options or "reading" in options)  # a saved reading may make groups
    prints_notes = not (output.path or style.tabular or style.templates or style.form == "csv")
    with suppress_repeated_notes(prints_notes):
        result = tablegen.estimate(file, **options)
        output.write(tablegen.table(result, **vars(style)))
