"""`tablegen.read` and `tablegen.read_sample`."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypedDict, Unpack

from tablegen.core.inputs.arguments import Names, Whole
from tablegen.core.inputs.signatures import spelled_out
from tablegen.core.system.files import PathLike
from tablegen.datafiles.proposals.account import proposal
from tablegen.datafiles.proposals.files import DataSource, read_parts
from tablegen.datafiles.proposals.stated import Stated, state
from tablegen.datafiles.readings.reading import Reading, load_reading
from tablegen.datafiles.samples.sample import Sample, check_widening
from tablegen.errors import UsageError

WIDENING = ("rounded", "dilution")  # these need no file

Columns = str | Whole | Iterable[str | Whole]  # by name or number
Roles = Names | Mapping[str, str | Whole | None]


class FileOptions(TypedDict, total=False):
    reading: Reading | PathLike | None
    column: str | Whole | None
    roles: Roles | None
    code: Names | Mapping[Any, str] | None
    censored: Columns | None
    side: str | None
    limit: float | None
    under_limit: bool | None
    skip_empty: bool | None
    rounded: float | None
    dilution: float | None
    where: Names | Mapping[str, Any] | None
    pool: Columns | None
    ignore: Columns | None
    decimal: str | None
    delimiter: str | None
    encoding: str | None
    sheet: str | None
    header_line: Whole | None


def checked(options: Mapping[str, Any]) -> tuple[Stated, Reading | None]:
    stated = state(**{name: value for name, value in options.items() if name != "reading"})
    saved = None if options.get("reading") is None else load_reading(options["reading"])
    whole = replace(saved or Reading(), **stated.settings)
    widths = dict(zip(WIDENING, check_widening(whole.rounded, whole.dilution), strict=True))
    return replace(stated, settings=stated.settings | {name: x for name, x in widths.items() if x}), saved


@spelled_out
def read(path: Any, *, by: Columns | None = None, **options: Unpack[FileOptions]) -> Reading:
    """How `estimate` would read a file or a DataFrame, and every doubt. The options are those of `read_sample`.

    Print the result, look at its `doubts`, `save` it, or pass it on as `reading`.
    """
    stated, saved = checked({**options, "by": by})
    return proposal(DataSource(path, stated, saved), stated)


@spelled_out
def read_sample(path: Any, **options: Unpack[FileOptions]) -> Sample:
    """Read CSV, TSV, a plain list, a workbook or a pandas DataFrame; "-" is standard input.

    docs/files.md explains each option. `code` and `where` are mappings, as in {"U": "left"} and {"analyte": "Zinc"}.
    `reading` is the result of `tablegen.read`, or the file to which it was saved.
    """
    stated, saved = checked(options)
    if saved:
        saved = replace(saved, groups={name: use for name, use in saved.groups.items() if use != "by"})
    ((_, sample),), _ = read_parts(path, stated, saved)
    assert isinstance(sample, Sample)
    widths = [*map(stated.settings.get, WIDENING)]
    if sample.ranks and any(widths):
        raise UsageError("Ranks need n before the values become intervals; give the file to estimate instead.")
    return sample.widened(*widths)
