"""The formats, and the options that say how a table is written in them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from tablegen.core.inputs.arguments import one_of, shown, true_or_false, whole_number
from tablegen.core.system.files import PathLike
from tablegen.core.system.progress import no_effect
from tablegen.errors import UsageError

EXTENSIONS = {
    **{"text": "txt", "csv": "csv", "json": "json", "latex": "tex", "html": "html", "markdown": "md"},
    **{"xlsx": "xlsx", "c": "h", "python": "py", "r": "R", "fortran": "f90"},
}
SOURCES = ("c", "python", "r", "fortran")
EXPORTS = ("csv", "json", "xlsx", *SOURCES)
ENDINGS = {ending.lower(): form for form, ending in EXTENSIONS.items()} | {"htm": "html", "c": "c", "pdf": "latex"}
NOT_WRITTEN = ("xls", "ods", "docx", "tsv", "h5", "png", "svg")
LAYOUTS = ("list", "grid")


@dataclass(frozen=True)
class Style:
    format: str | None = None
    layout: str | None = None
    standalone: bool = False
    pdf: bool = False
    tabular: bool = False
    width: int | None = None
    caption: str | None = None
    label: str | None = None
    heading: Mapping[str, str] = field(default_factory=dict)
    templates: PathLike | None = None

    def __post_init__(self) -> None:
        for name, choices in ("format", EXTENSIONS), ("layout", LAYOUTS):
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), choices)
        for name in "standalone", "pdf", "tabular":
            true_or_false(name, getattr(self, name))
        if self.width is not None:
            whole_number("--width", self.width, 150, 2000)
        if not isinstance(self.heading, Mapping):
            raise UsageError(
                f"Give the headings by column, as in {{'mean': 'Expectation'}}, not {shown(self.heading)}."
            )
        for text in self.caption, self.label, *self.heading.values():
            if not isinstance(text, str | None):
                raise UsageError(f"A caption, label or heading must be text, not {shown(text)}.")

    @property
    def form(self) -> str:
        return self.format or ("latex" if self.pdf or self.standalone or self.tabular else "text")

    @property
    def is_export(self) -> bool:
        return self.form in EXPORTS

    def settled(self, path: Path | None) -> "Style":
        """With the format that the file's ending implies, if the options agree with it."""
        ending = path.suffix.lower().lstrip(".") if path else ""
        if ending in NOT_WRITTEN and self.format is None:
            raise UsageError(f"There is no format for .{ending}; name the file .csv, or choose a --format.")
        form = self.form if self.format or self.form != "text" else ENDINGS.get(ending, "text")
        pdf = self.pdf or (ending == "pdf" and form == "latex")
        if pdf and (form != "latex" or path is None):
            raise UsageError("--pdf needs -o FILE and the format latex.")
        if self.standalone and form not in ("latex", "html"):
            raise UsageError("--standalone applies to LaTeX; use --format latex.")
        for option in "width", "tabular":
            if getattr(self, option) and (form != "latex" or self.standalone or pdf):
                raise UsageError(
                    f"--{option} applies to a LaTeX fragment; use --format latex without --standalone or --pdf."
                )
        return replace(self, format=form, pdf=pdf)

    def warn_of_idle_options(self) -> None:
        for option, is_given, forms in [
            ("--caption", self.caption is not None, EXTENSIONS.keys() - {"csv"}),
            ("--label", self.label is not None, {"html", "json", "c", "r", "fortran", *["latex"] * (not self.tabular)}),
            ("--standalone", self.standalone, {"latex"}),
        ]:
            if is_given and self.form not in forms:
                no_effect(option, f"the format {self.form} has no place for it")
