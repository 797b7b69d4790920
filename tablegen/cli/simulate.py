"""`tablegen simulate`."""

from typing import Any

import click

import tablegen
from tablegen.api.simulate import PAPERS
from tablegen.cli.options import PATH, WatchfulCommand, censoring_options, given, jobs_option
from tablegen.cli.output import Output, output_options
from tablegen.core.system.progress import no_effect
from tablegen.errors import UsageError
from tablegen.fitting.simulation.cluster import WAIT_SECONDS
from tablegen.fitting.simulation.study import DEFAULT_SAMPLES, VARIANTS


@click.command(cls=WatchfulCommand)
@click.argument("table", metavar="[TABLE]", required=False, type=click.Choice(list(PAPERS), case_sensitive=False))
@click.option("--n", metavar="LIST", help="The sample size, or several as in 5-10,20.")
@censoring_options
@click.option("--all-schemes", is_flag=True, help="Every (left, right) with left <= right.")
@click.option("--below", type=float, metavar="Z", help="Type I: censor below this limit, in standard units.")
@click.option("--above", type=float, metavar="Z", help="Type I: censor above this limit.")
@click.option("--stages", metavar="Z:UNITS,...", help="Progressive Type I: the survivors withdrawn at each time.")
@click.option("--method", multiple=True, metavar="LIST", help=f"{', '.join(VARIANTS)} or all.  [default: mle]")
@click.option("--samples", default=DEFAULT_SAMPLES, show_default=True, help="Samples for each design.")
@click.option(
    "--seed", default=0, show_default=True, help="The same seed gives the same results on any number of workers."
)
@click.option("--save", type=PATH, metavar="FILE", help="Keep the results in HDF5, for `tablegen show --study FILE`.")
@jobs_option
@click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster.")
@click.option(
    "--wait",
    type=click.IntRange(0),
    default=WAIT_SECONDS,
    show_default=True,
    metavar="SECONDS",
    help="How long the cluster may be without workers.",
)
@output_options
def simulate(table: str | None, n: str | None, output: Output, **options: Any) -> None:
    """Simulate the bias, variance and mean square error of methods.

    Describe the designs with --n and the censoring, or name a TABLE of the papers: harter-moore-2 to harter-moore-5,
    kwon, or papers for all of them.

    \b
    tablegen simulate --n 10 --right 5 --method blue,mle
    tablegen simulate --n 20 --stages=-0.5:3,0.5:3 --method mle,tiku
    """
    options = given(options)
    if table and n:
        raise UsageError(f"The table {table} fixes its own designs and methods; leave out --n.")
    if "wait" in options and "scheduler" not in options:
        no_effect("--wait", "there is no --scheduler")
    name = "simulation" if table in (None, "papers") else table
    tablegen.table(name, **vars(output.style))  # tries the options on the packaged study, before the work
    study = tablegen.simulate(table or n, **options)
    output.write(tablegen.table(name, study=study, **vars(output.style)))
