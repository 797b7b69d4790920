"""The options that several commands share, the functions that make options, and the class of every command.

An option is a click decorator. Its help is not written here: it comes from a keyword's `Description`, which `help()`
shows too, or from a `Parameter` that a table of the catalogue declares.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import click
from click.core import ParameterSource

from tablegen.api.descriptions.docstrings import Descriptions
from tablegen.api.descriptions.files import SHEET_KEYWORDS
from tablegen.api.descriptions.shared import JOBS_KEYWORD, TEMPLATES_KEYWORD
from tablegen.core.system.progress import no_effect
from tablegen.errors import UsageError
from tablegen.publishing.declarations.parameters import CENSORING, STORE, Parameter

Command = Callable[..., Any]
Decorator = Callable[[Command], Command]

PATH = click.Path(path_type=Path, readable=False)  # click checks nothing, so that a bad path gets our own message


def described_option(descriptions: Descriptions, flag: str, **settings: Any) -> Decorator:
    """Return an option whose help is the description of its keyword, which is the flag with _ for -.

    The settings are those of `click.option`. If they give a default, click shows it in place of the description's.
    """
    description = descriptions[flag.removeprefix("--").replace("-", "_")]
    if "default" in settings:
        return click.option(flag, help=description.text, show_default=True, **settings)
    return click.option(flag, help=description.as_option_help(), **settings)


def parameter_option(parameter: Parameter[Any], hidden: bool = False) -> Decorator:
    """Return the option for a parameter of the catalogue. The table applies the default, so click's is None."""
    is_switch = parameter.kind is bool
    flags = parameter.flag
    if parameter.opposite:
        flags += f"/--{parameter.opposite}"
    help_text = parameter.help
    if parameter.default not in (None, ()) and not is_switch:
        help_text += f"  [default: {parameter.default}]"
    return click.option(
        flags,
        type=PATH if parameter.kind is Path else parameter.kind,
        is_flag=True if is_switch else None,
        multiple=parameter.is_repeatable,
        default=None,
        metavar=parameter.metavar,
        help=help_text,
        hidden=hidden,
    )


def combine_options(*options: Decorator) -> Decorator:
    """Return one decorator that adds these options to a command, in this order."""

    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


jobs_option = click.option("--jobs", type=int, help=JOBS_KEYWORD.as_option_help())
templates_option = click.option("--templates", type=PATH, metavar="DIR", help=TEMPLATES_KEYWORD.as_option_help())
store_option = parameter_option(STORE)
censoring_options = combine_options(*map(parameter_option, CENSORING))
sheet_options = combine_options(
    described_option(SHEET_KEYWORDS, "--delimiter", metavar="CHAR"),
    described_option(SHEET_KEYWORDS, "--encoding", metavar="NAME"),
    described_option(SHEET_KEYWORDS, "--sheet", metavar="NAME"),
)


def parse_pairs(option: str, values: Iterable[str], form: str) -> dict[str, str]:
    """Return the values of a repeated option, each KEY=VALUE, as a mapping. `form` shows that shape in the error."""
    pairs: dict[str, str] = {}
    for text in values:
        key, equals, value = text.partition("=")
        if not equals:
            raise UsageError(f"Write each {option} as {form}.")
        if key in pairs:
            no_effect(f"{option} {key}={pairs[key]}", "a later one takes its place")
        pairs[key] = value
    return pairs


def keep_typed_options(options: dict[str, Any]) -> dict[str, Any]:
    """Return only the options that the user typed, so that the function called applies its own defaults."""
    source = click.get_current_context().get_parameter_source
    return {name: value for name, value in options.items() if source(name) is not ParameterSource.DEFAULT}


class SectionedCommand(click.Command):
    """A command that lists its options in sections, and warns when an option is repeated to no effect.

    `sections` has the headings of the help, each by the name of the first option under it.
    """

    def __init__(self, *arguments: Any, sections: Mapping[str, str] | None = None, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._sections = sections or {}

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the help of the options under their headings."""
        sections: dict[str, list[tuple[str, str]]] = {}
        heading = "Options"
        for option in self.get_params(ctx):
            heading = self._sections.get(option.name or "", heading)
            record = option.get_help_record(ctx) if isinstance(option, click.Option) else None
            if record:  # a hidden option has none
                sections.setdefault(heading, []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        """Parse the arguments, and warn of a repeated option, since click would keep its last value in silence."""
        *_, options_in_order = self.make_parser(ctx).parse_args([*args])
        for option, count in Counter(options_in_order).items():
            if count > 1 and not option.multiple:
                no_effect(f"an earlier {'/'.join([option.opts[-1], *option.secondary_opts])}", "only the last counts")
        return super().parse_args(ctx, args)
