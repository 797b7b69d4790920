"""The Jinja environment, and one table in one format."""

import os
import re
import tomllib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import Any

import jinja2

from tablegen.core.inputs.arguments import file_path
from tablegen.core.system.files import TEMPLATES, PathLike
from tablegen.core.system.progress import busy, no_effect
from tablegen.errors import FileError, TablegenError
from tablegen.publishing.model.grid import as_grid
from tablegen.publishing.model.rows import MOST_HELD, Stream, batches, held
from tablegen.publishing.model.table import Phrase, TableModel
from tablegen.publishing.rendering import limits, pagination, view
from tablegen.publishing.rendering.filters import FILTERS
from tablegen.publishing.rendering.markup import Markup
from tablegen.publishing.rendering.plain_arrays import plain_arrays
from tablegen.publishing.rendering.scripts import SCRIPTS, misfits
from tablegen.publishing.rendering.style import EXPORTS, EXTENSIONS, Style
from tablegen.version import __version__

WIDEST_HTML_GRID = 30  # columns
MOST_IN_USUAL_GRID = 300_000  # values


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
        self.plain = markup["text"].prose
        self._suits = partial(pagination.suits, latex=markup["latex"], plain=markup["text"])
        self._jinja.globals.update(
            markup,
            version=__version__,
            source=self._source,
            batches=batches,
            groups=view.groups,
            held=held,
            long_columns=view.long_columns,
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

    def overrides(self, *endings: str) -> list[str]:
        """The user's templates for the formats with these endings."""
        names = (own.name for own in TEMPLATES.iterdir() if own.name.endswith(tuple(f".{e}.j2" for e in endings)))
        return [name for name in names if self._templates and (self._templates / name).exists()]

    def usual_layout(self, form: str) -> str | None:
        """None is whichever suits the page. Users' templates were written for lists."""
        return None if form in ("latex", "html") and not self.overrides(EXTENSIONS[form]) else "list"

    def laid_out(self, table: TableModel, layout: str | None, form: str, page: pagination.Page) -> TableModel:
        if layout is not None:
            return as_grid(table, form in EXPORTS) if layout == "grid" else table
        is_renamed = any(column.key in table.renamed for column in table.columns if not column.is_stub)
        if (
            not (table.grid and table.grid.is_usual)
            or table.summary
            or is_renamed
            or len(table.rows) > MOST_IN_USUAL_GRID
        ):
            return table
        grid = as_grid(table := table.whole(), is_export=False)
        columns = sum(not column.is_stub for column in grid.columns)
        if grid.across is None or columns < 2:
            return table
        fits = (
            self._suits(grid, page)
            if form == "latex"
            else columns <= WIDEST_HTML_GRID or bool(grid.grid and grid.grid.is_always)
        )
        return grid if fits else table

    def table(self, table: TableModel, style: Style) -> Iterable[str]:
        """The text in pieces. A long table is made while it is written, unless it must be measured first."""
        form, ending, page = style.form, EXTENSIONS[style.form], _page(style)
        if not (self.overrides(ending) or style.tabular):  # only our own templates set the space between columns
            page = page._replace(gap=pagination.NEAREST_COLUMNS)
        is_always_grid = table.grid and table.grid.is_always and form not in EXPORTS
        layout = style.layout or (None if is_always_grid else self.usual_layout(form))
        suited = pagination.ARTICLE if page is pagination.UNLIMITED else page
        is_arrays = limits.is_arrays(table, style)
        table = table if is_arrays else self.laid_out(table, layout, form, suited)
        # Users' templates see a list.
        if len(table.rows) <= MOST_HELD or self.overrides(ending) or form == "latex" or is_arrays:
            table = table.whole()
        if form not in EXPORTS:
            table = replace(table, rows=held(table.rows)).printed()
        standalone = style.standalone or style.pdf
        values = {
            **{"table": table, "standalone": standalone, "page": page, "bare": style.tabular},
            "flow": pagination.Flow() if standalone and not self.overrides(ending) else None,
            "arrays": [*plain_arrays(table)] if is_arrays else None,
        }
        name = "arrays.h.j2" if is_arrays and form == "c" else f"table.{ending}.j2"
        if isinstance(table.rows, Stream):
            return self._template(name).generate(values)
        with busy("setting"):
            return [self.render(name, **values)]

    def render(self, template: str, **values: Any) -> str:
        with self._blaming(template):
            return self._template(template).render(values)

    def check(self, *endings: str) -> None:
        """Find errors of syntax in the user's templates with these endings now, rather than after the work."""
        if self._templates and not any((self._templates / own.name).exists() for own in TEMPLATES.iterdir()):
            no_effect("--templates", f"no file in {self._templates} is named as one in {TEMPLATES}")
        for name in self.overrides(*endings):
            with self._blaming(name):
                self._template(name)

    def check_scripts(self) -> None:
        own = [name for name in SCRIPTS if self._templates and (self._templates / name).exists()]
        if wrong := misfits(own, self._source, renderer_for(None)._source):
            others = [name for name in (*SCRIPTS, "index.html.j2") if name not in [*own, *self.overrides("html")]]
            raise FileError(
                f"{wrong[0]} in {self._templates} does not fit this release's other scripts; copy {', '.join(others)} "
                f"there too from the release that it came from, or start again from the one in {TEMPLATES}."
            )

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
        """A script may take in others, by lines such as "// include page/plots.js"."""
        text = self._loader.get_source(self._jinja, name)[0]
        return re.sub(r"(?m)^// include (\S+)$", lambda line: self._source(line[1]), text)


def _page(style: Style) -> pagination.Page:
    if style.standalone or style.pdf:
        return pagination.A4
    page = pagination.UNLIMITED if style.tabular else pagination.ARTICLE
    return page._replace(width=style.width / page.size) if style.width else page


def renderer_for(templates: PathLike | None) -> Renderer:
    """The packaged templates are compiled once. A user's may change between calls."""
    return _shared_renderer(None) if templates is None else Renderer(file_path(templates))


@cache
def _shared_renderer(templates: Path | None) -> Renderer:
    """A worker compiles the templates once, not for every task."""
    return Renderer(templates)
