"""`tablegen.Table`: a table that prints, shows and saves itself."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal, Unpack, overload

from tablegen.api.keywords import Styling
from tablegen.api.options import taken
from tablegen.core.inputs.arguments import file_path
from tablegen.core.inputs.signatures import spelled_out
from tablegen.core.results.pickles import public
from tablegen.core.system.files import PathLike, check_writable, write_bytes
from tablegen.core.system.progress import tell
from tablegen.errors import UsageError
from tablegen.publishing.model.table import TableModel
from tablegen.publishing.rendering import pagination
from tablegen.publishing.rendering.formats import renderer_for
from tablegen.publishing.rendering.limits import check_size
from tablegen.publishing.rendering.pdf import find_latex, write_pdf
from tablegen.publishing.rendering.style import EXTENSIONS, Style

if TYPE_CHECKING:
    import pandas

NOTEBOOK_ROWS = 500


@public
class Table:
    """Made by `tablegen.table`. What it shows may depend on the format: exports keep every digit, for one.

    `render` and `save` take the options `layout`, `caption`, `label`, `heading`, `templates`, and for LaTeX
    `standalone`, `tabular` and `width`. Each overrides what was given to `tablegen.table`.
    """

    _again: Callable[[], "Table"]  # the public call that makes it, and so its pickle

    def __init__(
        self,
        make: Callable[[Style], TableModel],
        style: Style,
        record: Callable[[], dict[str, Any]] | None = None,  # takes the table's place in JSON
        is_exact: bool = False,  # more decimals were asked for than float64 has
    ) -> None:
        self._make, self._style, self._record, self._is_exact = make, style, record, is_exact
        self._latest: tuple[Style, TableModel] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return self._again, ()

    @overload
    def render(self, format: Literal["xlsx"], **options: Unpack[Styling]) -> bytes: ...  # type: ignore[overload-overlap]

    @overload
    def render(self, format: str | None = None, **options: Unpack[Styling]) -> str: ...

    @spelled_out
    def render(self, format: str | None = None, **options: Unpack[Styling]) -> str | bytes:
        """The table as a string; for xlsx, as bytes."""
        style = prepared(self._restyled(format, options), None)
        return (b"" if style.form == "xlsx" else "").join(pieces(self, style))

    @spelled_out
    def save(self, path: PathLike, format: str | None = None, **options: Unpack[Styling]) -> None:
        """In the format that the ending names, unless one is given. The ending .pdf runs LaTeX."""
        write(self, prepared(self._restyled(format, options), path := file_path(path)), path)

    def _restyled(self, format: str | None, options: Styling) -> Style:
        changed = vars(self._style) | options | {"format": self._style.format if format is None else format}
        return Style(**taken(changed, Style))

    def to_pandas(self) -> "pandas.DataFrame":
        """The rows of the CSV form. Figures are float64, or `Decimal` if over 15 decimals were asked for."""
        try:
            import pandas
        except ImportError:
            raise UsageError("This needs pandas, which is not installed; run `pip install pandas`.") from None
        style = self._as("csv")
        table = renderer_for(None).laid_out(self._model(style), style.layout or "list", "csv", pagination.A4).tidy()
        read: dict[str, Callable[[str], Any]] = {
            "integer": int,
            "number": Decimal if self._is_exact else float,
            "text": str,
        }
        cells = [*zip(*table.rows, strict=True)] or [() for _ in table.columns]
        columns = zip(table.columns, cells, strict=True)
        return pandas.DataFrame({c.key: [read[c.kind](x) if x else None for x in some] for c, some in columns})

    def __str__(self) -> str:
        return "".join(pieces(self, self._as("text"))).rstrip("\n")

    def __repr__(self) -> str:
        style = self._as("text")
        return "".join(renderer_for(None).table(self._beginning(style), style)).rstrip("\n")

    def _repr_html_(self) -> str:
        style, renderer = self._as("html"), renderer_for(self._style.templates)
        table = renderer.laid_out(self._beginning(style), style.layout, "html", pagination.A4)
        return renderer.render("notebook.html.j2", table=table.printed())

    def __eq__(self, other: object) -> bool:
        """The same figures under the same words, however they were asked for."""
        if not isinstance(other, Table):
            return NotImplemented
        ours, theirs = (table._model(table._as("csv")).whole() for table in (self, other))
        return ours == theirs and (self._style.layout == "grid") == (other._style.layout == "grid")

    def _as(self, form: str) -> Style:
        return replace(self._style, format=form, standalone=False, pdf=False, tabular=False, width=None)

    def _beginning(self, style: Style) -> TableModel:
        table = self._model(style)
        rows = [*islice(table.rows, NOTEBOOK_ROWS + 1)]
        notes = [f"Only the first {NOTEBOOK_ROWS} rows are shown here."] * (len(rows) > NOTEBOOK_ROWS)
        return replace(table, rows=rows[:NOTEBOOK_ROWS], notes=[*notes, *table.notes])

    def _model(self, style: Style) -> TableModel:
        style = replace(style, format=style.form)
        style = replace(style, layout=style.layout or renderer_for(style.templates).usual_layout(style.form))
        if self._latest is None or self._latest[0] != style:
            self._latest = style, self._make(style).with_user_text(style.caption, style.label, style.heading)
        return self._latest[1]


def prepared(style: Style, path: Path | None) -> Style:
    """The style for this file, once all that can fail before the work has been tried."""
    style = style.settled(path)
    style.warn_of_idle_options()
    renderer_for(style.templates).check(EXTENSIONS[style.form])
    if style.pdf:
        find_latex()
    if path:
        check_writable(path)
    return style


def rehearse(style: Style, table: TableModel) -> None:
    """Refuse a table that could not be written, while its rows are still to be made."""
    table.with_user_text(style.caption, style.label, style.heading)
    check_size(table, style)


def pieces(document: Table, style: Style) -> Iterable[Any]:
    renderer = renderer_for(style.templates)
    if document._record and style.form == "json":
        return [renderer.render("estimate.json.j2", record=document._record())]
    check_size(table := document._model(style), style)
    if style.form == "xlsx":
        from tablegen.publishing.rendering.workbook import workbook

        return [workbook(renderer.laid_out(table, style.layout or "list", "xlsx", pagination.A4), renderer.plain)]
    for warning in table.warnings if style.form == "csv" else ():  # which has no place for notes
        tell(renderer.plain(warning))
    return renderer.table(table, style)


def write(document: Table, style: Style, path: Path) -> None:
    each = pieces(document, style)
    if style.pdf:
        write_pdf("".join(each), path)
    else:
        write_bytes(path, each if style.form == "xlsx" else (piece.encode(errors="replace") for piece in each))


def styled(options: dict[str, Any]) -> tuple[Style, Path | None]:
    """Take the options of the output from among a function's keywords. With `output`, the function saves its table."""
    style, output = Style(**taken(options, Style)), options.pop("output", None)
    return (style, None) if output is None else (prepared(style, file_path(output)), file_path(output))
