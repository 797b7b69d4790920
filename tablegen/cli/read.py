"""`tablegen read`, and the options for files that it shares with `estimate`."""

from pathlib import Path
from typing import Any

import click

import tablegen
from tablegen.cli.clashes import check_outputs
from tablegen.cli.options import PATH, WatchfulCommand, given, parse_pairs, sheet_options, together
from tablegen.cli.streams import emit
from tablegen.datafiles.readings.reading import as_toml

SECTIONS = {"reading": "Rows and columns", "code": "Flags and limits", "decimal": "File format"}

file_options = together(
    click.option("--reading", type=PATH, metavar="FILE", help="A reading that `tablegen read` has saved."),
    click.option("--column", metavar="NAME", help="The column of values, by name or number."),
    click.option(
        "--role",
        multiple=True,
        metavar="ROLE=NAME",
        help="The column, or none, for: flag, limit, count, rank, removals, lower, upper, above or below.",
    ),
    click.option("--ignore", multiple=True, metavar="NAME", help="A column that has no bearing on the values."),
    click.option("--where", multiple=True, metavar="COLUMN=VALUE", help="Use only these rows; != leaves them out."),
    click.option("--by", multiple=True, metavar="COLUMN", help="Fit each group of rows by itself."),
    click.option("--pool", multiple=True, metavar="COLUMN", help="Fit rows together although they differ in this."),
    click.option(
        "--code", multiple=True, metavar="FLAG=MEANING", help="What a flag means: left, right, exact or skip."
    ),
    click.option("--censored", metavar="FLAGS", help="The flags that mark a censored value, such as 0, U or blank."),
    click.option(
        "--side",
        type=click.Choice(["left", "right"]),
        help="Flagged values are below (left) or above (right) their figure.",
    ),
    click.option("--limit", type=float, help="The detection limit of each non-detect that has none."),
    click.option("--under-limit", is_flag=True, help="Values at or under their limit are censored, even with no flag."),
    click.option("--skip-empty", is_flag=True, help="Rows with no value and no flag are not units."),
    click.option(
        "--rounded", type=float, metavar="STEP", help="Each exact value lies within half a step of its figure."
    ),
    click.option(
        "--dilution",
        type=float,
        metavar="FACTOR",
        help="Each exact value lies between its figure over FACTOR and the figure.",
    ),
    click.option(
        "--decimal", type=click.Choice(["point", "comma", ".", ","]), metavar="point|comma", help="The decimal mark."
    ),
    click.option("--header-line", type=click.IntRange(0), metavar="LINE", help="The line of the header; 0 for none."),
    sheet_options,
)


def typed(options: dict[str, Any]) -> dict[str, Any]:
    parse_pairs("--role", options["role"], "ROLE=NAME, as in --role count=Weight")  # warns of one given twice
    return {"roles" if name == "role" else name: value for name, value in given(options).items()}


@click.command(cls=WatchfulCommand, sections=SECTIONS | {"path": "Output"})
@click.argument("file", type=PATH)
@file_options
@click.option("-o", "--output", "path", type=PATH, metavar="FILE", help="Save the reading here, as TOML.")
def read(file: Path, path: Path | None, **options: Any) -> None:
    """Show how a file would be read, and every doubt about it.

    FILE is as for estimate. A saved reading applies to later files of the same kind, and never guesses.

    \b
    tablegen read march.csv --where analyte=Lead -o reading.toml
    tablegen estimate april.csv --reading reading.toml --log
    """
    is_piped = str(path) == "-"
    check_outputs({"file": file, "path": None if is_piped else path, "reading": options["reading"]})
    reading = tablegen.read(file, **typed(options))
    if path and not is_piped:
        reading.save(path)
    emit([as_toml(reading) if is_piped else f"{reading}\n"])
