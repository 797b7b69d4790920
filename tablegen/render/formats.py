"""The Jinja environment, and one table in one format."""

import os
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2

from tablegen.errors import FileError, TablegenError
from tablegen.files import TEMPLATES
from tablegen.progress import busy, no_effect
from tablegen.render import pagination, view
from tablegen.render.filters import FILTERS
from tablegen.render.markup import Markup
from tablegen.tables.model import Phrase, Table
from tablegen.tables.rows import MOST_HELD, Stream, batches, held
from tablegen.version import __version__

EXTENSIONS = {"text": "txt", "csv": "csv", "json": "json", "latex": "tex", "html": "html", "markdown": "md", "c": "h"}
EXPORTS = ("csv", "json", "c")


class Renderer:
    """Files in the folder `templates` take the place of the packaged templates of the same names."""

    def __init__(self, templates: Path | None = None) -> None:
        self._templates = templates
        if templates and not os.path.isdir(templates):
            raise FileError(f"There is no folder of templates at {templates}; check the path.")
        self._loader = jinja2.FileSystemLoader([*filter(None, [templates, TEMPLATES])], encoding="utf-8-sig")
        self._jinja = jinja2.Environment(
            loader=self._loader,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            keep_trailing_newline=True,
        )
        try:
            patterns = tomllib.loads(self._source("markup.toml"))
            symbols = patterns.pop("symbols")
            if templates:  # a copy made for an earlier release lacks the newer symbols
                symbols = tomllib.loads((TEMPLATES / "markup.toml").read_text(encoding="utf-8"))["symbols"] | symbols
            markup = {
                name: Markup(section, {key: forms[section["symbols"]] for key, forms in symbols.items()})
                for name, section in patterns.items()
            }
        except (ValueError, KeyError) as error:
            raise FileError(f"Cannot use markup.toml ({error}); compare it with the one in {TEMPLATES}.") from error
        self._jinja.globals.update(
            markup,
            version=__version__,
            source=self._source,
            batches=batches,
            held=held,
            parts=view.parts,
            set_rows=view.set_rows,
            headings=view.headings,
            spanners=view.spanners,
            text_widths=view.text_widths,
            blocks=partial(pagination.blocks, latex=markup["latex"], plain=markup["text"]),
            A4=pagination.A4,
        )
        self._jinja.filters.update(FILTERS)
        self._jinja.tests["phrase"] = lambda text: isinstance(text, Phrase)
        self._jinja.tests["streamed"] = lambda rows: isinstance(rows, Stream)
        # LaTeX is full of braces, so its templates use angle brackets instead.
        self._latex = self._jinja.overlay("<%", "%>", "<<", ">>", "<#", "#>")

    def __reduce__(self) -> tuple[Any, ...]:
        return _shared_renderer, (self._templates,)

    def table(self, table: Table, form: str, standalone: bool = False, width: int | None = None) -> Iterable[str]:
        """The text in pieces. A long table is made while it is written, unless it must be measured first."""
        page = (
            pagination.A4
            if standalone
            else pagination.ARTICLE._replace(width=width / pagination.EM)
            if width
            else pagination.ARTICLE
        )
        if len(table.rows) <= MOST_HELD or self._templates or form == "latex":  # users' templates see a list
            table = table.whole()
        if form not in EXPORTS:
            table = replace(table, rows=held(table.rows)).printed()
        name, values = f"table.{EXTENSIONS[form]}.j2", {"table": table, "standalone": standalone, "page": page}
        if isinstance(table.rows, Stream):
            return self._template(name).generate(values)
        with busy("setting"):
            return [self.render(name, **values)]

    def render(self, template: str, **values: Any) -> str:
        with self._blaming(template):
            return self._template(template).render(values)

    def check(self, *endings: str) -> None:
        """Find errors of syntax in the user's templates with these endings now, rather than after the work."""
        if self._templates is None:
            return
        names = [own.name for own in TEMPLATES.iterdir() if (self._templates / own.name).exists()]
        if not names:
            no_effect("--templates", f"no file in {self._templates} is named as one in {TEMPLATES}")
        for name in names:
            if name.endswith(tuple(f".{ending}.j2" for ending in endings)):
                with self._blaming(name):
                    self._template(name)

    def _template(self, name: str) -> jinja2.Template:
        return (self._latex if name.endswith(".tex.j2") else self._jinja).get_template(name)

    @contextmanager
    def _blaming(self, template: str) -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if self._templates is None or isinstance(error, TablegenError):
                raise
            where = (
                f"{error.filename}, line {error.lineno}" if isinstance(error, jinja2.TemplateSyntaxError) else template
            )
            raise FileError(f"A template failed ({where}: {error}); correct it in {self._templates}.") from error

    def _source(self, name: str) -> str:
        return self._loader.get_source(self._jinja, name)[0]


@cache
def _shared_renderer(templates: Path | None) -> Renderer:
    """A worker compiles the templates once, not for every task."""
    return Renderer(templates)
