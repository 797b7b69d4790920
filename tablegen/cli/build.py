"""The commands `tablegen build` and `tablegen render`, which write the store and its documents into a folder."""

from pathlib import Path
from typing import Any

import click

import tablegen
from tablegen.api.descriptions.build import BUILD_KEYWORDS, FOLDER_KEYWORD, PDF_KEYWORD, RENDER_KEYWORDS
from tablegen.certified.store.layout import DEFAULT_DECIMALS, DEFAULT_SCHEMES_UP_TO, DEFAULT_SIZES
from tablegen.cli.options import PATH, SectionedCommand, described_option, jobs_option, store_option, templates_option
from tablegen.core.system.progress import on_terminal, tell

folder_option = click.option("-o", "--output", type=PATH, required=True, metavar="DIR", help=FOLDER_KEYWORD.text)
pdf_option = click.option("--pdf", is_flag=True, help=PDF_KEYWORD.text)


@click.command(cls=SectionedCommand)
@folder_option
@described_option(BUILD_KEYWORDS, "--n", default=DEFAULT_SIZES, metavar="LIST")
@described_option(BUILD_KEYWORDS, "--decimals", default=DEFAULT_DECIMALS)
@described_option(BUILD_KEYWORDS, "--schemes-up-to", default=DEFAULT_SCHEMES_UP_TO)
@jobs_option
@described_option(BUILD_KEYWORDS, "--no-render", is_flag=True)
@pdf_option
@templates_option
def build(**options: Any) -> None:
    """Compute the tables from nothing.

    Writes DIR/tables.h5, DIR/tables.tex and DIR/index.html. Earlier output is replaced only when the new is complete,
    and an interrupted build resumes when the same command is run again.
    """
    _report_written(tablegen.build(**options))


@click.command(cls=SectionedCommand)
@folder_option
@store_option
@described_option(RENDER_KEYWORDS, "--n", metavar="LIST")
@described_option(RENDER_KEYWORDS, "--decimals", type=int)
@pdf_option
@templates_option
@jobs_option
def render(**options: Any) -> None:
    """Write the volume and the look-up page from a store.

    Writes DIR/tables.tex and DIR/index.html.
    """
    _report_written(tablegen.render(**options))


def _report_written(paths: list[Path]) -> None:
    """Name the files that were written, but only on a terminal, so that a script stays silent."""
    if on_terminal():
        tell(f"Wrote {', '.join(map(str, paths))}")
