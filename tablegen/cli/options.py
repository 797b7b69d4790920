"""Options that several commands share, and parsing their values."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from functools import reduce
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from tablegen.core.system.progress import no_effect
from tablegen.errors import UsageError
from tablegen.publishing.declarations.parameters import CENSORING, STORE, Parameter

Command = Callable[..., Any]
PATH = click.Path(path_type=Path, readable=False)

jobs_option = click.option("--jobs", type=int, help="Processes to use.  [default: every core]")
templates_option = click.option("--templates", type=PATH, metavar="DIR", help="A folder of your own templates.")


def together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda decorated, option: option(decorated), reversed(options), command)


sheet_options = together(
    click.option("--delimiter", metavar="CHAR", help="What parts the cells: a character, or tab, space or none."),
    click.option("--encoding", metavar="NAME", help="The text encoding, if it is not Unicode or Windows-1252."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
)


def option_for(parameter: Parameter[Any], hidden: bool = False) -> Callable[[Command], Command]:
    has_default = parameter.default not in (None, ()) and parameter.kind is not bool
    return click.option(
        parameter.flag + f"/--{parameter.opposite}" * bool(parameter.opposite),
        type=PATH if parameter.kind is Path else parameter.kind,
        is_flag=parameter.kind is bool or None,
        multiple=parameter.is_repeatable,
        default=None,
        metavar=parameter.metavar,
        help=parameter.help + f"  [default: {parameter.default}]" * has_default,
        hidden=hidden,
    )


store_option = option_for(STORE)
censoring_options = together(*map(option_for, CENSORING))


def parse_pairs(option: str, values: Iterable[str], form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for key, equals, value in (text.partition("=") for text in values):
        if not equals:
            raise UsageError(f"Write each {option} as {form}.")
        if key in pairs:
            no_effect(f"{option} {key}={pairs[key]}", "a later one takes its place")
        pairs[key] = value
    return pairs


def given(options: dict[str, Any]) -> dict[str, Any]:
    """Those that the user typed. The defaults of the others are the function's own."""
    source = click.get_current_context().get_parameter_source
    return {name: value for name, value in options.items() if source(name) is not ParameterSource.DEFAULT}


class WatchfulCommand(click.Command):
    def __init__(self, *arguments: Any, sections: Mapping[str, str] | None = None, **keywords: Any) -> None:
        """`sections` has the headings of the help, by the name of the first option under each."""
        super().__init__(*arguments, **keywords)
        self._sections = sections or {}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        heading = "Options"
        for option in self.get_params(ctx):
            heading = self._sections.get(option.name or "", heading)
            if isinstance(option, click.Option) and (record := option.get_help_record(ctx)):
                sections.setdefault(heading, []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Of an option that is repeated, click keeps the last value in silence."""
        *_, order = self.make_parser(ctx).parse_args([*args])
        for option, count in Counter(order).items():
            if count > 1 and not option.multiple:
                no_effect(f"an earlier {'/'.join([option.opts[-1], *option.secondary_opts])}", "only the last counts")
        return super().parse_args(ctx, args)
