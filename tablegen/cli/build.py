"""`tablegen build` and `tablegen render`."""

from pathlib import Path
from typing import Any

import click

import tablegen
from tablegen.certified.store.layout import DEFAULT_DECIMALS, DEFAULT_SCHEMES_UP_TO, DEFAULT_SIZES
from tablegen.cli.options import PATH, WatchfulCommand, jobs_option, store_option, templates_option
from tablegen.core.inputs.limits import MAX_DECIMALS, MAX_SCHEMES_UP_TO, MAX_STORED_N
from tablegen.core.system.progress import on_terminal, tell

folder_option = click.option("-o", "--output", type=PATH, required=True, metavar="DIR", help="The folder to write to.")
pdf_option = click.option("--pdf", is_flag=True, help="Also run LaTeX, and write DIR/tables.pdf.")


@click.command(cls=WatchfulCommand, context_settings={"show_default": True})
@folder_option
@click.option(
    "--n",
    default=DEFAULT_SIZES,
    metavar="LIST",
    help=f"Sample sizes, as in 2-100,150; at most {MAX_STORED_N}.",
)
@click.option("--decimals", default=DEFAULT_DECIMALS, help=f"Certified decimals; at most {MAX_DECIMALS}.")
@click.option(
    "--schemes-up-to",
    default=DEFAULT_SCHEMES_UP_TO,
    help=f"Store every (left, right) up to this n; at most {MAX_SCHEMES_UP_TO}.",
)
@jobs_option
@click.option("--no-render", is_flag=True, help="Write only the store.")
@pdf_option
@templates_option
def build(**options: Any) -> None:
    """Compute the tables from nothing.

    Writes DIR/tables.h5, DIR/tables.tex and DIR/index.html. Earlier output is replaced only when the new is complete,
    and an interrupted build resumes when the same command is run again.
    """
    _report(tablegen.build(**options))


@click.command(cls=WatchfulCommand)
@folder_option
@store_option
@click.option("--n", metavar="LIST", help="Sample sizes, as in 2-20,50.  [default: all that are stored]")
@click.option("--decimals", type=int, help="Decimals in the volume.  [default: 10 in most tables]")
@pdf_option
@templates_option
@jobs_option
def render(**options: Any) -> None:
    """Write the volume and the look-up page from a store.

    Writes DIR/tables.tex and DIR/index.html.
    """
    _report(tablegen.render(**options))


def _report(paths: list[Path]) -> None:
    if on_terminal():
        tell(f"Wrote {', '.join(map(str, paths))}")
