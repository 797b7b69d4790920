"""`tablegen show`. Its options and its help come from the tables' declarations."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import Any

import click

import tablegen
from tablegen.cli.options import Command, WatchfulCommand, given, option_for, together
from tablegen.cli.output import Output, output_options
from tablegen.publishing.catalogue import CATALOGUE, PARAMETERS
from tablegen.publishing.declarations.declaration import Declaration
from tablegen.publishing.declarations.parameters import (
    CENSORING,
    COLUMNS,
    DECIMALS,
    FROM_LARGEST,
    HALF,
    STORE,
    N,
    Parameter,
)
from tablegen.publishing.model.table import Phrase
from tablegen.publishing.rendering.formats import renderer_for
from tablegen.publishing.rendering.style import LAYOUTS

COMMON: tuple[Parameter[Any], ...] = (N, *CENSORING, DECIMALS, HALF, FROM_LARGEST, STORE, COLUMNS)
SECTIONS = {"layout": "Output"}


def _show(name: str, output: Output, **options: Any) -> None:
    """Print one table. `tablegen show TABLE --help` lists the options of that table.

    Without --decimals, a sample size that is not in the store is computed in float64, and not certified.

    \b
    tablegen show means --n 2-10 --decimals 5 --layout grid --from-largest --half
    tablegen show coefficients --n 15 --right 10 --method blue,ban --format latex
    """
    output.write(tablegen.table(name, **given(options), **vars(output.style)))


def _with(options: Iterable[Callable[[Command], Command]]) -> Command:
    layout = click.option(
        "--layout", type=click.Choice(LAYOUTS), help="[default: list; in LaTeX and HTML, a grid where it suits]"
    )
    return together(*options, layout, output_options)(_show)


def _title(table: Declaration) -> str:
    return renderer_for(None).plain(Phrase(table.title))


class _Show(WatchfulCommand):
    """It takes the options of every table, since they may come before its name. The table refuses the others'."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        found, _, order = self.make_parser(ctx).parse_args([*args])
        if self.get_help_option(ctx) in order and (table := CATALOGUE.get(str(found["name"]).lower())):
            words = f"{_title(table)}. Quantities: {', '.join(each.key for each in table.quantities) or 'simulated'}."
            command = click.command(cls=WatchfulCommand, sections=SECTIONS, help=words)
            own = command(_with(map(option_for, table.options.values())))
            return own.parse_args(click.Context(own, ctx.parent, f"show {table.name}"), ["--help"])
        return super().parse_args(ctx, args)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Tables"):
            formatter.write_dl([(name, _title(table)) for name, table in CATALOGUE.items()])


def _every_option() -> Iterable[Callable[[Command], Command]]:
    repeatable = {each.name for table in CATALOGUE.values() for each in table.parameters if each.is_repeatable}
    yield click.argument("name", metavar="TABLE", type=click.Choice(list(CATALOGUE), case_sensitive=False))
    yield from map(option_for, COMMON)
    for name in PARAMETERS.keys() - {parameter.name for parameter in COMMON}:
        yield option_for(replace(PARAMETERS[name], is_repeatable=name in repeatable), hidden=True)


show = click.command("show", cls=_Show, sections=SECTIONS)(_with(_every_option()))
