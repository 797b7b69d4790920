"""Options that several commands share, and parsing their values."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from functools import reduce, wraps
from pathlib import Path
from typing import Any, cast

import click
from click.core import ParameterSource

from tablegen.errors import UsageError
from tablegen.limits import MAX_N
from tablegen.progress import no_effect
from tablegen.scheme import Censoring, Progressive, listed_sizes, parse_removals

Command = Callable[..., Any]
PATH = click.Path(path_type=Path, readable=False)

store_option = click.option(
    "--tables", "store", type=PATH, metavar="FILE", help="A store to use instead of the packaged one."
)
percentile_option = click.option("--percentile", multiple=True, metavar="LIST", help="Percentiles, as in 10,90 or B10.")
jobs_option = click.option("--jobs", type=int, help="Processes to use.  [default: every core]")
templates_option = click.option("--templates", type=PATH, metavar="DIR", help="A folder of your own templates.")


def together(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    return lambda command: reduce(lambda decorated, option: option(decorated), reversed(options), command)


sheet_options = together(
    click.option("--delimiter", metavar="CHAR", help="What parts the cells: a character, or tab, space or none."),
    click.option("--encoding", metavar="NAME", help="The text encoding, if it is not Unicode or Windows-1252."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
)


def censoring_options(command: Command) -> Command:
    """Pass the options that were given as one argument, `censoring`."""

    @together(
        click.option("--left", type=int, metavar="R1", help="How many of the smallest values are censored."),
        click.option("--right", type=int, metavar="R2", help="How many of the largest values are censored."),
        click.option("--ranks", metavar="LIST", help="The observed ranks, as in 3-9,12-18."),
        click.option(
            "--removals", metavar="LIST", help="Progressive Type II: units withdrawn at each failure, as in 2,0,1."
        ),
    )
    @wraps(command)
    def gathered(**options: Any) -> Any:
        given = {name: value for name in Censoring.__annotations__ if (value := options.pop(name)) is not None}
        return command(censoring=cast(Censoring, given), **options)

    return gathered


def listed(values: Iterable[str]) -> list[str]:
    """An option that may be repeated or given as a comma-separated list."""
    return [item.strip().lower() for value in values for item in value.split(",")]


def parse_pairs(option: str, values: Iterable[str], form: str) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for key, equals, value in (text.partition("=") for text in values):
        if not equals:
            raise UsageError(f"Write each {option} as {form}.")
        if key in pairs:
            no_effect(f"{option} {key}={pairs[key]}", "a later one takes its place")
        pairs[key] = value
    return pairs


def is_given(name: str) -> bool:
    return click.get_current_context().get_parameter_source(name) is not ParameterSource.DEFAULT


class WatchfulCommand(click.Command):
    """Of an option that is repeated, click keeps the last value in silence."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        *_, order = self.make_parser(ctx).parse_args([*args])
        for option, count in Counter(order).items():
            if count > 1 and not option.multiple:
                no_effect(f"an earlier {'/'.join([option.opts[-1], *option.secondary_opts])}", "only the last counts")
        return super().parse_args(ctx, args)


def parse_percentiles(values: Iterable[str]) -> list[float]:
    percents = []
    for text in listed(values):
        if not re.fullmatch(r"[bp]?(\d\d?(\.\d+)?|\.\d+)%?", text) or not float(text.strip("bp%")):
            raise UsageError(
                f"Cannot read the percentile {text!r}; give a per cent between 0 and 100, as in 10 or B10."
            )
        percents.append(float(text.strip("bp%")))
    return list(dict.fromkeys(percents))


def parse_sizes(text: str | None, censoring: Censoring, most: int = MAX_N) -> tuple[int, ...]:
    """Removals imply their sample size."""
    if text is not None:
        return listed_sizes(text, most)
    removals = censoring.get("removals")
    return () if removals is None else (Progressive(parse_removals(removals)).n,)
