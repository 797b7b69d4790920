"""The formats, and the options that say how a table is written in them."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path

from tablegen.core.inputs.arguments import one_of, quote_value, true_or_false, whole_number
from tablegen.core.system.files import PathLike
from tablegen.core.system.progress import no_effect
from tablegen.errors import UsageError

# The file ending of each format. Its template, if it has one, is table.ENDING.j2.
EXTENSIONS = {
    "text": "txt",
    "csv": "csv",
    "json": "json",
    "latex": "tex",
    "html": "html",
    "markdown": "md",
    "xlsx": "xlsx",
    "c": "h",
    "python": "py",
    "r": "R",
    "fortran": "f90",
}
SOURCES = ("c", "python", "r", "fortran")  # the formats that are source code
EXPORTS = ("csv", "json", "xlsx", *SOURCES)  # the formats that programs read, and not people
# The format that each file ending implies.
ENDINGS = {ending.lower(): form for form, ending in EXTENSIONS.items()} | {"htm": "html", "c": "c", "pdf": "latex"}
NOT_WRITTEN = ("xls", "ods", "docx", "tsv", "h5", "png", "svg")  # plain text under such an ending would mislead
LAYOUTS = ("list", "grid")

# The bounds on --width, in points. They are wide enough for any real line, and refuse what is likely a mistake.
LEAST_WIDTH = 150
GREATEST_WIDTH = 2000


@dataclass(frozen=True)
class Style:
    """The user's options for writing a table. Each is checked alone here, and against the others in `settled`."""

    format: str | None = None
    layout: str | None = None
    standalone: bool = False  # a whole LaTeX document
    pdf: bool = False
    tabular: bool = False  # a bare LaTeX tabular, with no caption
    width: int | None = None  # of the line that a LaTeX fragment must fit, in points
    caption: str | None = None
    label: str | None = None
    heading: Mapping[str, str] = field(default_factory=dict)  # the user's headings, by column
    templates: PathLike | None = None

    def __post_init__(self) -> None:
        for name, choices in ("format", EXTENSIONS), ("layout", LAYOUTS):
            if getattr(self, name) is not None:
                one_of(name, getattr(self, name), choices)
        for name in "standalone", "pdf", "tabular":
            true_or_false(name, getattr(self, name))
        if self.width is not None:
            whole_number("--width", self.width, LEAST_WIDTH, GREATEST_WIDTH)
        if not isinstance(self.heading, Mapping):
            raise UsageError(
                f"Give the headings by column, as in {{'mean': 'Expectation'}}, not {quote_value(self.heading)}."
            )
        for text in self.caption, self.label, *self.heading.values():
            if not isinstance(text, str | None):
                raise UsageError(f"A caption, label or heading must be text, not {quote_value(text)}.")

    @property
    def form(self) -> str:
        """This is the format to write: the one that was given, or the one that the other options imply."""
        return self.format or ("latex" if self.pdf or self.standalone or self.tabular else "text")

    @property
    def is_export(self) -> bool:
        """An export is a format that programs read, and not people."""
        return self.form in EXPORTS

    def settled(self, path: Path | None) -> "Style":
        """Return the style with the format that the file's ending implies. Raise an error if the options disagree."""
        ending = path.suffix.lower().lstrip(".") if path else ""
        if ending in NOT_WRITTEN and self.format is None:
            raise UsageError(f"There is no format for .{ending}; name the file .csv, or choose a --format.")
        is_chosen = bool(self.format) or self.form != "text"
        form = self.form if is_chosen else ENDINGS.get(ending, "text")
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
        """Warn of each option that was given, and that the format has no place for."""
        with_labels = {"html", "json", "c", "r", "fortran"}
        if not self.tabular:
            with_labels.add("latex")
        for option, is_given, forms in [
            ("--caption", self.caption is not None, EXTENSIONS.keys() - {"csv"}),
            ("--label", self.label is not None, with_labels),
            ("--standalone", self.standalone, {"latex"}),
        ]:
            if is_given and self.form not in forms:
                no_effect(option, f"the format {self.form} has no place for it")
