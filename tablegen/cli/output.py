"""The options that say where and in what format a command writes its table."""

from dataclasses import dataclass
from functools import partial, wraps
from pathlib import Path
from typing import Any

import click

from tablegen.api.descriptions.shared import OUTPUT_KEYWORDS
from tablegen.api.document import Table, prepare_style, render_pieces, write_table
from tablegen.api.options import pop_fields
from tablegen.cli.clashes import check_outputs
from tablegen.cli.options import PATH, Command, combine_options, described_option, parse_pairs, templates_option
from tablegen.cli.streams import emit
from tablegen.errors import UsageError
from tablegen.publishing.rendering.style import EXTENSIONS, Style

_option = partial(described_option, OUTPUT_KEYWORDS)
_OUTPUT_HELP = f"{OUTPUT_KEYWORDS['output'].text}  [default: standard output]"
_HEADING_HELP = f"{OUTPUT_KEYWORDS['heading'].text} It may be repeated."


@dataclass(frozen=True)
class Output:
    """The destination of a command's table, and the format and options that it is written with."""

    style: Style
    path: Path | None  # None is standard output

    def write(self, table: Table) -> None:
        """Write the table to the file, or to standard output."""
        if self.path:
            write_table(table, self.style, self.path)
        else:
            emit(render_pieces(table, self.style))


def output_options(command: Command) -> Command:
    """Add the options of the output to a command. They are checked, and reach it as one argument, `output`."""

    @combine_options(
        _option("--format", type=click.Choice(list(EXTENSIONS), case_sensitive=False), metavar="NAME"),
        click.option("-o", "--output", "path", type=PATH, metavar="FILE", help=_OUTPUT_HELP),
        _option("--caption"),
        _option("--label"),
        click.option("--heading", multiple=True, metavar="COLUMN=TEXT", help=_HEADING_HELP),
        templates_option,
        _option("--standalone", is_flag=True),
        _option("--tabular", is_flag=True),
        _option("--pdf", is_flag=True),
        _option("--width", type=int, metavar="POINTS"),
    )
    @wraps(command)
    def call_with_output(path: Path | None, heading: tuple[str, ...], **options: Any) -> Any:
        path = None if str(path) == "-" else path
        headings = parse_pairs("--heading", heading, "COLUMN=TEXT, as in --heading mean=Expectation")
        style = prepare_style(Style(heading=headings, **pop_fields(options, Style)), path)
        if style.form == "xlsx" and path is None:
            raise UsageError("A workbook needs a file; add -o FILE.")
        check_outputs({**options, "path": path, "templates": style.templates})
        return command(output=Output(style, path), **options)

    return call_with_output
