"""Where and how a command's table is written."""

from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any

import click

from tablegen.cli.clashes import check_outputs
from tablegen.cli.options import PATH, Command, templates_option, together
from tablegen.cli.streams import emit
from tablegen.errors import UsageError
from tablegen.render.formats import EXPORTS, EXTENSIONS, Renderer
from tablegen.render.pdf import find_latex, write_pdf
from tablegen.tables.model import Table

ENDINGS = {ending: form for form, ending in EXTENSIONS.items()} | {"htm": "html", "c": "c", "pdf": "latex"}
NOT_WRITTEN = ("xlsx", "xls", "ods", "docx", "tsv", "h5", "png", "svg")


@dataclass(frozen=True)
class Output:
    form: str
    path: Path | None  # None is standard output
    standalone: bool
    pdf: bool
    width: int | None
    caption: str | None
    label: str | None
    headings: dict[str, str]
    renderer: Renderer

    @property
    def is_export(self) -> bool:
        return self.form in EXPORTS

    def table(self, table: Table) -> None:
        table = table.with_user_text(self.caption, self.label, self.headings)
        text = self.renderer.table(table, self.form, self.standalone or self.pdf, self.width)
        if self.pdf and self.path:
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
        click.option("-o", "--output", "path", type=PATH, metavar="FILE", help="Write here, not to standard output."),
        click.option("--standalone", is_flag=True, help="LaTeX: a whole document instead of a fragment."),
        click.option("--pdf", is_flag=True, help="Run LaTeX, and write a PDF to -o."),
        click.option(
            "--width",
            type=click.IntRange(150, 2000),
            metavar="POINTS",
            help="LaTeX: the line width that a fragment must fit.  [default: 345]",
        ),
        click.option("--caption", help="Your own title."),
        click.option("--label", help="A name to refer to: LaTeX's label, HTML's id, C's identifier."),
        click.option("--heading", multiple=True, metavar="COLUMN=TEXT", help="Rename a column; may be repeated."),
        templates_option,
    )
    @wraps(command)
    def gathered(
        form: str | None,
        path: Path | None,
        standalone: bool,
        pdf: bool,
        width: int | None,
        caption: str | None,
        label: str | None,
        heading: tuple[str, ...],
        templates: Path | None,
        **options: Any,
    ) -> Any:
        path = None if str(path) == "-" else path
        ending = path.suffix.lower().lstrip(".") if path else ""
        if ending in NOT_WRITTEN and form is None:
            raise UsageError(f"There is no format for .{ending}; name the file .csv, or choose a --format.")
        form = form or ("latex" if pdf or standalone else ENDINGS.get(ending, "text"))
        pdf = pdf or (ending == "pdf" and form == "latex")
        if pdf and (form != "latex" or path is None):
            raise UsageError("--pdf needs -o FILE and the format latex.")
        if standalone and form not in ("latex", "html"):
            raise UsageError("--standalone applies to LaTeX; use --format latex.")
        if width and (form != "latex" or standalone or pdf):
            raise UsageError("--width applies to a LaTeX fragment; use --format latex without --standalone or --pdf.")
        if not all("=" in text for text in heading):
            raise UsageError("Write each --heading as COLUMN=TEXT, as in --heading mean=Expectation.")
        headings = dict(text.split("=", 1) for text in heading)
        check_outputs({**options, "path": path, "templates": templates})
        if pdf:
            find_latex()
        output = Output(form, path, standalone, pdf, width, caption, label, headings, Renderer(templates))
        return command(output=output, **options)

    return gathered
