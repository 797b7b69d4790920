"""Options that several commands share, and printing."""

import os
import re
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce, wraps
from pathlib import Path
from typing import Any, cast

import click

from tablegen.errors import FileError, UsageError
from tablegen.files import write_text
from tablegen.render.formats import EXPORTS, EXTENSIONS, Renderer
from tablegen.scheme import Censoring
from tablegen.tables.model import Table

Command = Callable[..., Any]
PATH = click.Path(path_type=Path, readable=False)

store_option = click.option(
    "--tables", "store", type=PATH, metavar="FILE", help="A store to use instead of the packaged one."
)
percentile_option = click.option("--percentile", multiple=True, metavar="LIST", help="Percentiles, as in 10,90 or B10.")
jobs_option = click.option("--jobs", type=int, help="Processes to use.  [default: every core]")
templates_option = click.option("--templates", type=PATH, metavar="DIR", help="A folder of your own templates.")


def together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda decorated, option: option(decorated), reversed(options), command)


sheet_options = together(
    click.option("--delimiter", metavar="CHAR", help="What parts the cells: a character, or tab, space or none."),
    click.option("--encoding", metavar="NAME", help="The text encoding, if it is not Unicode or Windows-1252."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
)


def censoring_options(command: Command) -> Command:
    """Pass the options that were given as one argument, `censoring`."""

    @together(
        click.option("--left", type=int, metavar="R1", help="How many of the smallest values are censored."),
        click.option("--right", type=int, metavar="R2", help="How many of the largest values are censored."),
        click.option("--ranks", metavar="LIST", help="The observed ranks, as in 3-9,12-18."),
        click.option(
            "--removals", metavar="LIST", help="Progressive Type II: units withdrawn at each failure, as in 2,0,1."
        ),
    )
    @wraps(command)
    def gathered(**options: Any) -> Any:
        given = {name: value for name in Censoring.__annotations__ if (value := options.pop(name)) is not None}
        return command(censoring=cast(Censoring, given), **options)

    return gathered


@dataclass(frozen=True)
class Output:
    """Where and how a command's table is written."""

    form: str
    path: Path | None
    standalone: bool
    pdf: bool
    caption: str | None
    label: str | None
    headings: dict[str, str]
    renderer: Renderer

    @property
    def is_export(self) -> bool:
        return self.form in EXPORTS

    def table(self, table: Table) -> None:
        table = table.with_user_text(self.caption, self.label, self.headings)
        text = self.renderer.table(table, self.form, self.standalone or self.pdf)
        if self.pdf and self.path:
            from tablegen.render.pdf import write_pdf

            write_pdf(text, self.path)
        else:
            emit(text, self.path)


def output_options(command: Command) -> Command:
    """Pass the options as one argument, `output`."""

    @together(
        click.option(
            "--format",
            "form",
            type=click.Choice(list(EXTENSIONS), case_sensitive=False),
            help="[default: by the ending of -o, or text]",
        ),
        click.option(
            "-o", "--output", "path", type=PATH, metavar="FILE", help="Write here instead of to standard output."
        ),
        click.option("--standalone", is_flag=True, help="LaTeX: a whole document instead of a fragment."),
        click.option("--pdf", is_flag=True, help="Run LaTeX, and write a PDF to -o."),
        click.option("--caption", help="Your own title."),
        click.option("--label", help="A name to refer to: LaTeX's label, HTML's id, C's identifier."),
        click.option(
            "--heading", "headings", multiple=True, metavar="COLUMN=TEXT", help="Rename a column; may be repeated."
        ),
        templates_option,
    )
    @wraps(command)
    def gathered(
        form: str | None,
        path: Path | None,
        standalone: bool,
        pdf: bool,
        caption: str | None,
        label: str | None,
        headings: tuple[str, ...],
        templates: Path | None,
        **options: Any,
    ) -> Any:
        ending = path.suffix.lower().lstrip(".") if path else ""
        pdf = pdf or (ending == "pdf" and form in (None, "latex"))
        by_ending = {extension: name for name, extension in EXTENSIONS.items()}
        form = form or ("latex" if pdf or standalone else by_ending.get(ending, "text"))
        if pdf and (form != "latex" or path is None):
            raise UsageError("--pdf needs -o FILE and the format latex.")
        if standalone and form not in ("latex", "html"):
            raise UsageError("--standalone applies to LaTeX; use --format latex.")
        if not all("=" in heading for heading in headings):
            raise UsageError("Write each --heading as COLUMN=TEXT, as in --heading mean=Expectation.")
        renamed = dict(heading.split("=", 1) for heading in headings)
        return command(
            output=Output(form, path, standalone, pdf, caption, label, renamed, Renderer(templates)), **options
        )

    return gathered


def listed(values: Iterable[str]) -> list[str]:
    """An option that may be repeated or given as a comma-separated list."""
    return [item.strip().lower() for value in values for item in value.split(",")]


def parse_percentiles(values: Iterable[str]) -> list[float]:
    percents = []
    for text in listed(values):
        if not re.fullmatch(r"[bp]?(\d\d?(\.\d+)?|\.\d+)%?", text) or not float(text.strip("bp%")):
            raise UsageError(
                f"Cannot read the percentile {text!r}; give a per cent between 0 and 100, as in 10 or B10."
            )
        percents.append(float(text.strip("bp%")))
    return list(dict.fromkeys(percents))


def parse_stages(text: str | None) -> list[tuple[float, int]]:
    try:
        return (
            [(float(time), int(units)) for time, units in (stage.split(":") for stage in text.split(","))]
            if text
            else []
        )
    except ValueError:
        raise UsageError("Write --stages as TIME:UNITS pairs, as in 36.5:10,44.5:10.") from None


def emit(text: str, path: Path | None = None) -> None:
    if path and str(path) != "-":
        write_text(path, text)
        return
    try:
        click.echo(text.encode(errors="replace"), nl=False)
    except OSError as error:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # or the final flush fails again
        if not isinstance(error, BrokenPipeError):
            raise FileError(f"Cannot write to standard output ({error.strerror}); send it elsewhere.") from error


def tell(message: str) -> None:
    click.echo(message, err=True)
