"""`tablegen verify` and `tablegen audit`."""

from pathlib import Path

import click

from tablegen.arguments import whole_number
from tablegen.cli.options import PATH, WatchfulCommand, is_given, jobs_option, sheet_options, store_option
from tablegen.cli.output import Output, output_options
from tablegen.cli.streams import emit
from tablegen.limits import MAX_DECIMALS
from tablegen.lookup.tables import load
from tablegen.progress import no_effect
from tablegen.samples.sheet import read_sheet
from tablegen.store import verify as checks
from tablegen.tables import audit as printed
from tablegen.work import job_count, workers


@click.command(cls=WatchfulCommand)
@store_option
@click.option(
    "--samples", default=1, show_default=True, help="Cells to recompute by mpmath.quad, at some seconds each."
)
@click.option("--seed", default=0, show_default=True, help="Chooses those cells.")
@jobs_option
def verify(store: Path | None, samples: int, seed: int, jobs: int | None) -> int:
    """Check a store.

    Checks every checksum, the closed forms and the known identities, solves every stored estimator again, recomputes
    whole matrices by the series, and sampled inner cells from the joint density. Exits with 1 if anything fails.
    """
    if is_given("seed") and samples < 2:
        no_effect("--seed", "it chooses only the second of the --samples and later ones")
    path, jobs = load(store).path, job_count(jobs)
    with workers(jobs) as executor:
        findings = checks.verify(path, executor, jobs, whole_number("--samples", samples, 0, 10_000), seed)
    for check in dict.fromkeys(finding.check for finding in findings):
        found = [finding for finding in findings if finding.check == check]
        failures = "; ".join(dict.fromkeys(finding.where for finding in found if finding.failed))
        count = sum(finding.checked for finding in found)
        emit(f"FAILED  {check}: {failures}\n" if failures else f"ok      {check} ({count:,} checked)\n")
    failed = any(finding.failed for finding in findings)
    emit(f"{path} is wrong; make it again with `tablegen build`.\n" if failed else f"{path} passed every check.\n")
    return int(failed)


@click.command(cls=WatchfulCommand)
@click.argument("name", metavar="TABLE", type=click.Choice(list(printed.LOOK_UPS), case_sensitive=False))
@click.argument("file", type=PATH)
@click.option("--decimals", type=int, help="Judge every cell at this many decimals.  [default: as each is printed]")
@store_option
@sheet_options
@output_options
def audit(
    name: str, file: Path, decimals: int | None, store: Path | None, output: Output, **reading: str | None
) -> int:
    """Check a printed table.

    TABLE is means, covariances, product-moments or correlations. FILE has rows n, i, [j,] value, with or without a
    header and with digits grouped or not; - is standard input. Lists each cell that is not correctly rounded, and exits
    with 1 if there is one.
    """
    if decimals is not None:
        whole_number("--decimals", decimals, 0, MAX_DECIMALS)
    output.rehearse(printed.audit_table(printed.Audit(name, 0, [])))
    result = printed.audit(load(store), name, read_sheet(file, **reading), decimals)
    output.table(printed.audit_table(result))
    return int(bool(result.wrong))
