"""`tablegen show`."""

from dataclasses import replace
from fractions import Fraction
from pathlib import Path

import click

import tablegen
from tablegen.arguments import whole_number
from tablegen.cli.options import (
    PATH,
    WatchfulCommand,
    censoring_options,
    is_given,
    listed,
    parse_percentiles,
    parse_sizes,
    percentile_option,
    store_option,
)
from tablegen.cli.output import Output, output_options
from tablegen.derived.asymptotic import proportion
from tablegen.errors import UsageError
from tablegen.lookup.tables import load
from tablegen.progress import no_effect, tell
from tablegen.scheme import Censoring
from tablegen.tables.catalogue import CATALOGUE
from tablegen.tables.request import MAX_ALL_SCHEMES_N, UNCERTIFIED, Request

OPTIONAL = frozenset().union(*(entry.options for entry in CATALOGUE.values()))


@click.command(cls=WatchfulCommand)
@click.argument("name", metavar="TABLE", type=click.Choice(list(CATALOGUE), case_sensitive=False))
@click.option("--n", metavar="LIST", help="The sample size, or several as in 2-10,20.")
@censoring_options
@click.option(
    "--all-schemes", is_flag=True, help="Every (left, right). Variances and efficiencies do so if no scheme is given."
)
@click.option(
    "--method", multiple=True, metavar="LIST", help="blue, ban, ban-quantile, gupta, dixon (efficiencies) or all."
)
@click.option("--below", metavar="Q1", help="Asymptotic: the proportion censored below.")
@click.option("--above", metavar="Q2", help="Asymptotic: the proportion censored above.")
@click.option(
    "--middle", multiple=True, metavar="FROM-TO", help="Asymptotic: a censored band of quantiles, as in 0.4-0.6."
)
@click.option("--step", metavar="STEP", help="Asymptotic: the step of the whole table.  [default: 0.1]")
@percentile_option
@click.option("--seed", type=int, help="Pivots: of their simulation.  [default: 0]")
@click.option(
    "--study",
    type=PATH,
    metavar="FILE",
    help="Results saved by `tablegen simulate --save`, instead of the packaged ones.",
)
@click.option(
    "--decimals", type=int, help="Correctly rounded and proven, at any n.  [default: 10 or 6; in exports, all]"
)
@click.option("--half/--full", default=None, help="Leave out what symmetry gives.  [default: only in LaTeX]")
@store_option
@output_options
def show(
    name: str,
    n: str | None,
    censoring: Censoring,
    all_schemes: bool,
    method: tuple[str, ...],
    below: str | None,
    above: str | None,
    middle: tuple[str, ...],
    step: str | None,
    percentile: tuple[str, ...],
    seed: int | None,
    study: Path | None,
    decimals: int | None,
    half: bool | None,
    store: Path | None,
    output: Output,
) -> None:
    """Print one table.

    TABLE is means, marginals, covariances, product-moments, correlations, coefficients, variances, efficiencies,
    asymptotic, shapiro-wilk or range; or, by simulation, pivots, harter-moore-2 to harter-moore-5, kwon or simulation.

    Without --decimals, a sample size that is not in the store is computed in float64, and not certified.

    \b
    tablegen show means --n 20 --decimals 30
    tablegen show coefficients --n 15 --right 10 --method blue,ban --format latex
    """
    entry = CATALOGUE[name]
    for option in sorted(OPTIONAL - entry.options):
        if is_given(option):
            raise UsageError(f"--{option.replace('_', '-')} does not apply to the table {name}; leave it out.")
    if all_schemes and censoring:
        raise UsageError(f"--all-schemes contradicts --{next(iter(censoring))}; leave out one or the other.")

    tables = load(store)
    sizes = parse_sizes(n, censoring) or (tables.sizes if name == "range" else ())
    if not sizes and "n" in entry.options and name != "asymptotic":
        raise UsageError(f"The table {name} needs a sample size; add --n.")
    if name in ("variances", "efficiencies") and not censoring and sizes[-1] <= MAX_ALL_SCHEMES_N:
        all_schemes = True
    if store and name in ("harter-moore-2", "harter-moore-3", "kwon", "simulation", "pivots"):
        no_effect("--tables", f"the table {name} is simulated")
    half = output.form == "latex" if half is None else half
    request = Request(
        tables, sizes, censoring, all_schemes, listed(method), decimals, is_export=output.is_export, half=half
    )
    if name == "asymptotic":
        request = _with_proportions(request, below, above, middle, step)
    table = entry.make(
        replace(
            request,
            percentiles=parse_percentiles(percentile),
            seed=seed or 0,
            headings=output.headings,
            study=tablegen.load_study(study) if study else None,
        )
    )
    if is_given("half") and half and not table.is_half:
        no_effect("--half", "symmetry gives no part of this table")
    if UNCERTIFIED in table.notes and output.form == "csv":  # which has no place for notes
        tell(UNCERTIFIED)
    output.table(table)


def _with_proportions(
    request: Request, below: str | None, above: str | None, middle: tuple[str, ...], step: str | None
) -> Request:
    ends = None
    if request.censoring:
        if len(request.sizes) != 1 or below or above:
            raise UsageError(
                "Give the proportions as --below and --above, or the counts --left and --right with one --n."
            )
        n = request.sizes[0]
        left, right = request.censoring.get("left", 0), request.censoring.get("right", 0)
        ends = Fraction(whole_number("left", left, 0, n), n), Fraction(whole_number("right", right, 0, n), n)
    elif request.sizes:
        no_effect("--n", "asymptotic variances do not depend on it; divide them by n")
    if below or above:
        ends = proportion(below or 0), proportion(above or 0)
    if ends and step:
        raise UsageError("--step is for the whole table; leave it out when you give the proportions.")
    bands = [band.partition("-") for band in listed(middle)]
    if not all(high for _, _, high in bands):
        raise UsageError("Write each --middle as two proportions, as in 0.4-0.6.")
    inner = [(proportion(low), proportion(high)) for low, _, high in bands]
    return replace(request, proportions=ends, middle=inner, step=proportion(step) if step else request.step)
