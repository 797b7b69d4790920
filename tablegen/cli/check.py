"""`tablegen verify` and `tablegen audit`."""

from pathlib import Path
from typing import Any

import click

import tablegen
from tablegen.auditing.headings import AUDITED
from tablegen.auditing.report import audit_table, blank_table
from tablegen.cli.options import PATH, WatchfulCommand, given, jobs_option, sheet_options, store_option
from tablegen.cli.output import Output, output_options
from tablegen.cli.streams import emit, emit_bytes
from tablegen.core.inputs.arguments import one_of
from tablegen.core.system.progress import no_effect, tell
from tablegen.errors import UsageError


@click.command(cls=WatchfulCommand)
@store_option
@click.option(
    "--samples", default=1, show_default=True, help="Cells to recompute by mpmath.quad, at some seconds each."
)
@click.option("--seed", default=0, show_default=True, help="Chooses those cells.")
@jobs_option
def verify(**options: Any) -> int:
    """Check a store.

    Checks every checksum, the closed forms and the known identities, solves every stored estimator again, recomputes
    whole matrices by the series, and sampled inner cells from the joint density. Exits with 1 if anything fails.
    """
    if "seed" in given(options) and options["samples"] < 2:
        no_effect("--seed", "it chooses only the second of the --samples and later ones")
    result = tablegen.verify(**options)
    emit([f"{result}\n"])
    return int(not result.passed)


@click.command(cls=WatchfulCommand)
@click.argument("paths", metavar="PATH...", type=PATH, nargs=-1, required=True)
@click.option("--diff", is_flag=True, help="Print a patch that corrects the wrong numbers, in place of the report.")
@click.option("--allow-slips", is_flag=True, help="A last digit that is one unit off neither fails nor is patched.")
@click.option(
    "--column", metavar="KEY", help="The quantity to check, by its name in CSV.  [default: all that are named]"
)
@click.option("--n", metavar="LIST", help="The sample sizes, if the file does not give them.")
@click.option("--from-largest", is_flag=True, help="The file counts ranks from the top.")
@click.option("--method", metavar="NAME", help="The linear method, if the file does not name it.  [default: blue]")
@click.option("--decimals", type=int, help="Judge every cell at this many decimals.  [default: as each is printed]")
@store_option
@sheet_options
@output_options
def audit(paths: tuple[Path, ...], diff: bool, output: Output, **options: Any) -> int:
    """Find and check printed tables.

    Recognises our tables by their values in any files and folders; - is standard input. Lists the real errors, and
    counts the slips of the last digit. Exits with 1 if a cell is wrong or could not be checked, and if no
    table is found.

    `audit TABLE FILE` reads one file as that table of `show`, and takes the options that describe a file. It is the way
    to check a list that is too short to recognise.
    """
    name = str(paths[0]).lower()
    # A folder may well be called range; and a first word that is no file is a table, misspelt perhaps.
    is_named = len(paths) == 2 and not paths[1].is_dir() and (name in AUDITED or _is_a_word(paths[0]))
    if diff and (is_named or output.path or output.style.form != "text"):
        raise UsageError("--diff prints a patch, and takes no TABLE, -o or --format; leave that out.")
    if is_named:
        blank_table(one_of("certified table", name, AUDITED)).with_user_text(None, None, output.style.heading)
    result = tablegen.audit(name, paths[1], **options) if is_named else tablegen.audit(paths, **options)
    if diff:
        emit_bytes(result.diff.encode(errors="surrogateescape"))
        for warning in *result.notes, *audit_table(result, output.style).warnings:
            tell(warning)
    else:
        output.write(tablegen.table(result, **vars(output.style)))
    return int(not result.passed)


def _is_a_word(path: Path) -> bool:
    return str(path).replace("-", "").isalpha() and not path.exists()
