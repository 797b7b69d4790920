"""Where and how a command's table is written."""

from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any

import click

from tablegen.api.document import Table, pieces, prepared, write
from tablegen.api.options import taken
from tablegen.cli.clashes import check_outputs
from tablegen.cli.options import PATH, Command, parse_pairs, templates_option, together
from tablegen.cli.streams import emit
from tablegen.errors import UsageError
from tablegen.publishing.rendering.style import EXTENSIONS, Style


@dataclass(frozen=True)
class Output:
    style: Style
    path: Path | None  # None is standard output

    def write(self, table: Table) -> None:
        if self.path:
            write(table, self.style, self.path)
        else:
            emit(pieces(table, self.style))


def output_options(command: Command) -> Command:
    """Pass the options as one argument, `output`."""

    @together(
        click.option(
            "--format",
            type=click.Choice(list(EXTENSIONS), case_sensitive=False),
            metavar="NAME",
            help=f"{', '.join(EXTENSIONS)}.  [default: by the ending of -o, or text]",
        ),
        click.option("-o", "--output", "path", type=PATH, metavar="FILE", help="Write here, not to standard output."),
        click.option("--caption", help="Your own title."),
        click.option("--label", help="A name to refer to: LaTeX's label, HTML's id, an identifier in source code."),
        click.option("--heading", multiple=True, metavar="COLUMN=TEXT", help="Rename a column; may be repeated."),
        templates_option,
        click.option("--standalone", is_flag=True, help="LaTeX: a whole document instead of a fragment."),
        click.option("--tabular", is_flag=True, help="LaTeX: a bare tabular, with no caption or notes."),
        click.option("--pdf", is_flag=True, help="Run LaTeX, and write a PDF to -o."),
        click.option(
            "--width",
            type=int,
            metavar="POINTS",
            help="LaTeX: the line width that a fragment must fit.  [default: 345]",
        ),
    )
    @wraps(command)
    def gathered(path: Path | None, heading: tuple[str, ...], **options: Any) -> Any:
        path = None if str(path) == "-" else path
        headings = parse_pairs("--heading", heading, "COLUMN=TEXT, as in --heading mean=Expectation")
        style = prepared(Style(heading=headings, **taken(options, Style)), path)
        if style.form == "xlsx" and path is None:
            raise UsageError("A workbook needs a file; add -o FILE.")
        check_outputs({**options, "path": path, "templates": style.templates})
        return command(output=Output(style, path), **options)

    return gathered
