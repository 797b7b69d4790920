"""Where and how a command's table is written."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import Any

import click

from tablegen.cli.clashes import check_outputs
from tablegen.cli.options import PATH, Command, parse_pairs, templates_option, together
from tablegen.cli.streams import emit
from tablegen.errors import UsageError
from tablegen.progress import no_effect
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
        text = self._text(table)
        if self.pdf and self.path:
            write_pdf("".join(text), self.path)
        else:
            emit(text, self.path)

    def rehearse(self, table: Table) -> None:
        """Try the headings on a table of the same columns, to fail before the work rather than after it."""
        table.with_user_text(self.caption, self.label, self.headings)

    def _text(self, table: Table) -> Iterable[str]:
        table = table.with_user_text(self.caption, self.label, self.headings)
        return self.renderer.table(table, self.form, self.standalone or self.pdf, self.width)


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
        headings = parse_pairs("--heading", heading, "COLUMN=TEXT, as in --heading mean=Expectation")
        for option, value, forms in [
            ("--caption", caption, set(EXTENSIONS) - {"csv"}),
            ("--label", label, {"latex", "html", "c", "json"}),
            ("--standalone", standalone or None, {"latex"}),
        ]:
            if value is not None and form not in forms:
                no_effect(option, f"the format {form} has no place for it")
        check_outputs({**options, "path": path, "templates": templates})
        if pdf:
            find_latex()
        output = Output(form, path, standalone, pdf, width, caption, label, headings, Renderer(templates))
        output.renderer.check(EXTENSIONS[form])
        return command(output=output, **options)

    return gathered
