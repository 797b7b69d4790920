"""`tablegen simulate`."""

from pathlib import Path

import click

from tablegen.cli.options import (
    PATH,
    WatchfulCommand,
    censoring_options,
    is_given,
    jobs_option,
    listed,
    parse_sizes,
)
from tablegen.cli.output import Output, output_options
from tablegen.errors import UsageError
from tablegen.limits import MAX_N
from tablegen.lookup.tables import load
from tablegen.progress import no_effect, progress
from tablegen.scheme import Censoring, windows
from tablegen.simulation import papers
from tablegen.simulation.cluster import WAIT_SECONDS, dask_executor
from tablegen.simulation.designs import Design, make_design
from tablegen.simulation.saved import save_study
from tablegen.simulation.study import DEFAULT_SAMPLES, VARIANTS, applicable_methods, run_study
from tablegen.tables.catalogue import CATALOGUE
from tablegen.tables.request import MAX_ALL_SCHEMES_N, Request
from tablegen.work import job_count, workers

MAX_DESIGNS = 100_000


@click.command(cls=WatchfulCommand)
@click.argument(
    "table", metavar="[TABLE]", required=False, type=click.Choice([*papers.CASES, "papers"], case_sensitive=False)
)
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
def simulate(
    table: str | None,
    n: str | None,
    censoring: Censoring,
    all_schemes: bool,
    below: float | None,
    above: float | None,
    stages: str | None,
    method: tuple[str, ...],
    samples: int,
    seed: int,
    save: Path | None,
    jobs: int | None,
    scheduler: str | None,
    wait: int,
    output: Output,
) -> None:
    """Simulate the bias, variance and mean square error of methods.

    Describe the designs with --n and the censoring, or name a TABLE of the papers: harter-moore-2 to harter-moore-5,
    kwon, or papers for all of them.

    \b
    tablegen simulate --n 10 --right 5 --method blue,mle
    tablegen simulate --n 20 --stages=-0.5:3,0.5:3 --method mle,tiku
    """
    has_limits = below is not None or above is not None or stages is not None
    if table:
        if n or censoring or all_schemes or has_limits or method:
            raise UsageError(
                f"The table {table} fixes its own designs and methods; leave out --n, --method and the censoring."
            )
        cases = papers.ALL_CASES if table == "papers" else papers.CASES[table]
    else:
        sizes = parse_sizes(n, censoring, MAX_ALL_SCHEMES_N if all_schemes else MAX_N)
        if not sizes:
            raise UsageError("Give a sample size with --n, or name a TABLE of the papers.")
        if all_schemes and (censoring or has_limits):
            raise UsageError("--all-schemes contradicts the other censoring options; leave out one or the other.")
        if all_schemes and sum(size * size // 4 for size in sizes) > MAX_DESIGNS:
            raise UsageError(f"A study takes at most {MAX_DESIGNS:,} schemes; ask for fewer sample sizes.")
        designs: list[Design] = (
            [scheme for size in sizes for scheme in windows(size)]
            if all_schemes
            else [make_design(size, below, above, stages, **censoring) for size in sizes]
        )
        cases = [
            (design, _methods(design, listed(method) or ["mle"]))
            for design in progress(designs, "designs", len(designs))
        ]
    if scheduler and jobs is not None:
        raise UsageError("--jobs is for local processes; leave it out with --scheduler.")

    if is_given("wait") and not scheduler:
        no_effect("--wait", "there is no --scheduler")
    make = CATALOGUE["simulation" if table in (None, "papers") else table].make
    output.rehearse(make(Request(load())))  # on the packaged study

    with dask_executor(scheduler, wait) if scheduler else workers(job_count(jobs)) as executor:
        study = run_study(cases, samples, seed, executor)
    if save:
        save_study(study, save)
    output.table(make(Request(load(), study=study)))


def _methods(design: Design, names: list[str]) -> list[str]:
    each = (applicable_methods(design) if name == "all" else [name] for name in names)
    return list(dict.fromkeys(name for some in each for name in some))
