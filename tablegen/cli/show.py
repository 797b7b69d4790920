"""`tablegen show`."""

from typing import Any

import click

import tablegen
from tablegen.catalogue import CATALOGUE
from tablegen.cli.options import PATH, WatchfulCommand, censoring_options, given, percentile_option, store_option
from tablegen.cli.output import Output, output_options
from tablegen.derived.linear import PARAMETERS
from tablegen.rendering.style import LAYOUTS

SECTIONS = {
    "n": "Sample and censoring",
    "decimals": "Figures and layout",
    "method": "For particular tables",
    "format": "Output",
}


@click.command(cls=WatchfulCommand, sections=SECTIONS)
@click.argument("name", metavar="TABLE", type=click.Choice(list(CATALOGUE), case_sensitive=False))
@click.option("--n", metavar="LIST", help="The sample size, or several as in 2-10,20.")
@censoring_options
@click.option(
    "--all-schemes", is_flag=True, help="Every (left, right). Variances and efficiencies do so if no scheme is given."
)
@click.option(
    "--decimals", type=int, help="Correctly rounded and proven, at any n.  [default: 10 or 6; in exports, all]"
)
@click.option("--half/--full", default=None, help="Leave out what symmetry gives.  [default: only in LaTeX]")
@click.option("--from-largest", is_flag=True, help="Count ranks from the top, in the table and in --ranks.")
@click.option("--layout", type=click.Choice(LAYOUTS), help="[default: list; in LaTeX and HTML, a grid where it suits]")
@store_option
@click.option(
    "--method",
    multiple=True,
    metavar="LIST",
    help="blue, ban, ban-quantile, gupta or all; dixon (efficiencies), amle (variances).",
)
@click.option("--known", type=click.Choice(PARAMETERS), help="Coefficients: for one parameter, with this one known.")
@percentile_option
@click.option("--below", metavar="Q1", help="Asymptotic: the proportion censored below.")
@click.option("--above", metavar="Q2", help="Asymptotic: the proportion censored above.")
@click.option(
    "--middle", multiple=True, metavar="FROM-TO", help="Asymptotic: a censored band of quantiles, as in 0.4-0.6."
)
@click.option("--step", metavar="STEP", help="Asymptotic: the step of the whole table.  [default: 0.1]")
@click.option("--statistic", multiple=True, metavar="LIST", help="Statistics: names, such as median or trimmed-10%.")
@click.option(
    "--weights", multiple=True, metavar="RANK:WEIGHT,...", help="Statistics: one of your own, as in 3:-1,10:1."
)
@click.option("--subgroups", metavar="LIST", help="Control charts: the numbers of subgroups for d2*.  [default: 1]")
@click.option("--samples", type=int, help="Shapiro-Wilk points: samples for each n.  [default: 200000]")
@click.option("--seed", type=int, help="Pivots and Shapiro-Wilk points: of their simulation.  [default: 0]")
@click.option(
    "--study",
    type=PATH,
    metavar="FILE",
    help="Results saved by `tablegen simulate --save`, instead of the packaged ones.",
)
@output_options
def show(name: str, output: Output, **options: Any) -> None:
    """Print one table.

    TABLE is means, marginals, covariances, product-moments, correlations, coefficients, variances, efficiencies,
    asymptotic, shapiro-wilk, range, control-charts or statistics; or, by simulation, shapiro-wilk-points, pivots,
    harter-moore-2 to harter-moore-5, kwon or simulation.

    Without --decimals, a sample size that is not in the store is computed in float64, and not certified.

    \b
    tablegen show means --n 2-10 --decimals 5 --layout grid --from-largest --half
    tablegen show coefficients --n 15 --right 10 --method blue,ban --format latex
    """
    output.write(tablegen.table(name, **given(options), **vars(output.style)))
