"""The command `tablegen show`, which prints one table of the catalogue.

Its options and their help come from the tables' declarations. One command takes the options of every table, but its
help lists only the common ones. `show TABLE --help` builds a command for that table alone, just to print its help.
"""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import click

import tablegen
from tablegen.api.descriptions.shared import OUTPUT_KEYWORDS
from tablegen.cli.options import (
    Command,
    Decorator,
    SectionedCommand,
    combine_options,
    described_option,
    keep_typed_options,
    parameter_option,
)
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

# The parameters that `tablegen show --help` lists.
COMMON: tuple[Parameter[Any], ...] = (N, *CENSORING, DECIMALS, HALF, FROM_LARGEST, STORE, COLUMNS)
SECTIONS = {"layout": "Output"}


def _show(name: str, output: Output, **options: Any) -> None:
    """Print one table. `tablegen show TABLE --help` lists the options of that table.

    Without --decimals, a sample size that is not in the store is computed in float64, and not certified.

    \b
    tablegen show means --n 2-10 --decimals 5 --layout grid --from-largest --half
    tablegen show coefficients --n 15 --right 10 --method blue,ban --format latex
    """
    output.write(tablegen.table(name, **keep_typed_options(options), **vars(output.style)))


def _show_with_options(options: Iterable[Decorator]) -> Command:
    """Return the function of the command, with these options and then those of the output."""
    layout_option = described_option(OUTPUT_KEYWORDS, "--layout", type=click.Choice(LAYOUTS))
    return combine_options(*options, layout_option, output_options)(_show)


def _plain_title(table: Declaration) -> str:
    """Return a table's title as plain text, without the markup for symbols."""
    return renderer_for(None).plain(Phrase(table.title))


def _make_help_command(table: Declaration) -> click.Command:
    """Return a command that has the options of this table only, for its help."""
    quantities = ", ".join(quantity.key for quantity in table.quantities) or "simulated"
    summary = f"{_plain_title(table)}. Quantities: {quantities}."
    function = _show_with_options(map(parameter_option, table.options.values()))
    return click.command(cls=SectionedCommand, sections=SECTIONS, help=summary)(function)


class _ShowCommand(SectionedCommand):
    """The command takes the options of every table, since an option may come before the table's name.

    The table then refuses any option that is not its own.
    """

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Parse the arguments; but if they name a table and ask for help, print the help of that table."""
        values, _, options_in_order = self.make_parser(ctx).parse_args([*args])
        if self.get_help_option(ctx) in options_in_order:
            table = CATALOGUE.get(str(values["name"]).lower())
            if table:
                command = _make_help_command(table)
                return command.parse_args(click.Context(command, ctx.parent, f"show {table.name}"), ["--help"])
        return super().parse_args(ctx, args)

    def format_epilog(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """End the help with the list of tables."""
        with formatter.section("Tables"):
            formatter.write_dl([(name, _plain_title(table)) for name, table in CATALOGUE.items()])


def _list_every_option() -> Iterable[Decorator]:
    """Yield the argument TABLE, the common options, and every other table's options, hidden from the help."""
    # An option may be repeated here if any one table lets it be.
    repeatable = {
        parameter.name for table in CATALOGUE.values() for parameter in table.parameters if parameter.is_repeatable
    }
    yield click.argument("name", metavar="TABLE", type=click.Choice(list(CATALOGUE), case_sensitive=False))
    yield from map(parameter_option, COMMON)
    for name in PARAMETERS.keys() - {parameter.name for parameter in COMMON}:
        yield parameter_option(replace(PARAMETERS[name], is_repeatable=name in repeatable), hidden=True)


show = click.command("show", cls=_ShowCommand, sections=SECTIONS)(_show_with_options(_list_every_option()))
