"""`tablegen verify` and `tablegen audit`."""

from pathlib import Path
from typing import Any

import click

import tablegen
from tablegen.auditing.headings import AUDITED
from tablegen.auditing.report import blank_table
from tablegen.cli.options import PATH, WatchfulCommand, given, jobs_option, sheet_options, store_option
from tablegen.cli.output import Output, output_options
from tablegen.cli.streams import emit
from tablegen.system.progress import no_effect


@click.command(cls=WatchfulCommand)
@store_option
@click.option(
    "--samples", default=1, show_default=True, help="Cells to recompute by mpmath.quad, at some seconds each."
)
@click.option("--seed", default=0, show_default=True, help="Chooses those cells.")
@jobs_option
def verify(**options: Any) -> int:
    """Check a store.

    Checks every checksum, the closed forms and the known identities, solves every stored estimator again, recomputes
    whole matrices by the series, and sampled inner cells from the joint density. Exits with 1 if anything fails.
    """
    if "seed" in given(options) and options["samples"] < 2:
        no_effect("--seed", "it chooses only the second of the --samples and later ones")
    result = tablegen.verify(**options)
    emit([f"{result}\n"])
    return int(not result.passed)


@click.command(cls=WatchfulCommand)
@click.argument("name", metavar="TABLE", type=click.Choice(list(AUDITED), case_sensitive=False))
@click.argument("file", type=PATH)
@click.option(
    "--column", metavar="KEY", help="The quantity to check, by its name in CSV.  [default: all that are named]"
)
@click.option("--n", metavar="LIST", help="The sample sizes, if the file does not give them.")
@click.option("--from-largest", is_flag=True, help="The file counts ranks from the top.")
@click.option("--method", metavar="NAME", help="The linear method, if the file does not name it.  [default: blue]")
@click.option("--decimals", type=int, help="Judge every cell at this many decimals.  [default: as each is printed]")
@store_option
@sheet_options
@output_options
def audit(name: str, file: Path, output: Output, **options: Any) -> int:
    """Check a printed table.

    TABLE is any certified table of `show`. FILE may be a list, a grid, a table of several constants, or with --n bare
    values; - is standard input. Lists each cell that is not correctly rounded, and exits with 1 if there is one.
    """
    blank_table(name).with_user_text(None, None, output.style.heading)
    result = tablegen.audit(name, file, **options)
    output.write(tablegen.table(result, **vars(output.style)))
    return int(not result.passed)
