"""The command `tablegen simulate`, which measures the bias and variance of estimators on simulated samples."""

from functools import partial
from typing import Any

import click

import tablegen
from tablegen.api.descriptions.simulate import SIMULATE_KEYWORDS
from tablegen.api.simulate import PAPERS
from tablegen.cli.options import (
    PATH,
    SectionedCommand,
    censoring_options,
    described_option,
    jobs_option,
    keep_typed_options,
)
from tablegen.cli.output import Output, output_options
from tablegen.core.system.progress import no_effect
from tablegen.errors import UsageError
from tablegen.fitting.simulation.cluster import WAIT_SECONDS
from tablegen.fitting.simulation.study import DEFAULT_SAMPLES

_option = partial(described_option, SIMULATE_KEYWORDS)


@click.command(cls=SectionedCommand)
@click.argument("table", metavar="[TABLE]", required=False, type=click.Choice(list(PAPERS), case_sensitive=False))
@_option("--n", metavar="LIST")
@censoring_options
@_option("--all-schemes", is_flag=True)
@_option("--below", type=float, metavar="Z")
@_option("--above", type=float, metavar="Z")
@_option("--stages", metavar="Z:UNITS,...")
@_option("--method", multiple=True, metavar="LIST")
@_option("--samples", default=DEFAULT_SAMPLES)
@_option("--seed", default=0)
@_option("--save", type=PATH, metavar="FILE")
@jobs_option
@_option("--scheduler", metavar="ADDRESS")
@_option("--wait", type=click.IntRange(0), default=WAIT_SECONDS, metavar="SECONDS")
@output_options
def simulate(table: str | None, n: str | None, output: Output, **options: Any) -> None:
    """Simulate the bias, variance and mean square error of methods.

    Describe the designs with --n and the censoring, or name a TABLE of the papers: harter-moore-2 to harter-moore-5,
    kwon, or papers for all of them.

    \b
    tablegen simulate --n 10 --right 5 --method blue,mle
    tablegen simulate --n 20 --stages=-0.5:3,0.5:3 --method mle,tiku
    """
    options = keep_typed_options(options)
    if table and n:
        raise UsageError(f"The table {table} fixes its own designs and methods; leave out --n.")
    if "wait" in options and "scheduler" not in options:
        no_effect("--wait", "there is no --scheduler")
    name = "simulation" if table in (None, "papers") else table
    # Try the options of the output on the packaged study, so that a mistake shows before the work.
    tablegen.table(name, **vars(output.style))
    study = tablegen.simulate(table or n, **options)
    output.write(tablegen.table(name, study=study, **vars(output.style)))
