"""The parameters of tables. Each is an option of `show` and a keyword of `tablegen.table`, and is checked once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, Generic, TypeVar

from tablegen.certified.lookup.reader import Tables, load
from tablegen.core.inputs.arguments import (
    one_of,
    one_or_many,
    split_at_commas,
    text_or_none,
    true_or_false,
    whole_number,
)
from tablegen.core.inputs.exact import percents
from tablegen.core.inputs.limits import MAX_DECIMALS, MAX_N, MAX_SEED
from tablegen.core.inputs.lists import parse_sample_sizes
from tablegen.core.inputs.scheme import parse_removals

T = TypeVar("T")


@dataclass(frozen=True)
class Parameter(Generic[T]):
    """One option of a table: how its value is checked, and how the command line offers it."""

    name: str
    read: Callable[[Any], T]  # refuses what is outside the domain, and accepts its own results
    help: str
    metavar: str | None = None  # what stands for the value in the help
    default: Any = None  # as a user would give it
    kind: type = str  # of one value on the command line: str, int, Path, or bool for a switch
    is_repeatable: bool = False
    choices: Sequence[Any] = ()  # the whole domain, where it can be listed
    opposite: str | None = None  # the name of the flag that turns a switch off

    @property
    def flag(self) -> str:
        """The flag of this parameter on the command line."""
        return flag_of(self.name)

    def value(self, given: Any) -> T:
        """Return the given value after checking it, or else the default. Return None if there is neither."""
        chosen = self.default if given is None else given
        return chosen if chosen is None else self.read(chosen)  # type: ignore[return-value]


def flag_of(name: str) -> str:
    """Return the flag of a keyword: all_schemes gives --all-schemes."""
    return f"--{name.replace('_', '-')}"


def switch(name: str, help: str) -> Parameter[bool]:
    """Return a parameter that is off unless it is given."""
    return Parameter(name, partial(true_or_false, name), help, default=False, kind=bool, choices=(True,))


def integer_parameter(
    name: str, least: int, most: int, help: str, metavar: str = "INTEGER", default: Any = None
) -> Parameter[int]:
    """Return a parameter that takes one whole number, from `least` to `most`."""
    return Parameter(name, partial(whole_number, flag_of(name), least=least, most=most), help, metavar, default, int)


def names_parameter(
    name: str, noun: str, choices: Sequence[str], every: Sequence[str], default: Any
) -> Parameter[list[str]]:
    """Return a parameter that takes a list of names from `choices`. The name "all" stands for those in `every`.

    `noun` is what a message calls one name.
    """

    def read(given: Any) -> list[str]:
        names = split_at_commas(given) or split_at_commas(default)
        if "all" in names:
            return list(every)
        return list(dict.fromkeys(one_of(noun, name, choices) for name in names))

    return Parameter(
        name, read, f"{', '.join(choices)} or all.", "LIST", default, is_repeatable=True, choices=(*choices, "all")
    )


def sizes_parameter(least: int, most: int = MAX_N) -> Parameter[tuple[int, ...]]:
    """Return the parameter n, which takes one or more sample sizes from `least` to `most`."""
    words = f"The sample size, or several as in {least}-10,20."
    return Parameter("n", partial(parse_sample_sizes, least=least, most=most), words, "LIST", ())


def percentile_parameter(help: str, default: Any = ()) -> Parameter[Any]:
    """Return the parameter `percentile`, which takes a list of per cents."""
    return Parameter("percentile", percents, help, "LIST", default, is_repeatable=True)


def _keep_ranks(ranks: Any) -> Any:
    """Return the ranks in a form that can be read again, since they are checked later against each n."""
    if isinstance(ranks, str | bytes | range) or not isinstance(ranks, Iterable):
        return ranks
    return list(islice(ranks, MAX_N + 1))  # an iterator may be endless; one rank too many is enough to refuse it


def _read_store(given: Any) -> Tables:
    """Return the store that is given, or load it from a path."""
    return given if isinstance(given, Tables) else load(given)


def _read_column_keys(given: Any) -> tuple[str, ...]:
    """Return the keys of columns, each once. Letter case counts: d4 and D4 are different constants."""
    texts = (text_or_none("Each column", text) or "" for text in one_or_many(given))
    return tuple(dict.fromkeys(key.strip() for text in texts for key in text.split(",")))


N = sizes_parameter(2)
LEFT = integer_parameter("left", 0, MAX_N, "How many of the smallest values are censored.", "R1")
RIGHT = integer_parameter("right", 0, MAX_N, "How many of the largest values are censored.", "R2")
RANKS = Parameter("ranks", _keep_ranks, "The observed ranks, as in 3-9,12-18.", "LIST")
REMOVALS = Parameter(
    "removals", parse_removals, "Progressive Type II: units withdrawn at each failure, as in 2,0,1.", "LIST"
)
CENSORING: tuple[Parameter[Any], ...] = (LEFT, RIGHT, RANKS, REMOVALS)
ALL_SCHEMES = switch("all_schemes", "Every (left, right).")
FROM_LARGEST = switch("from_largest", "Count ranks from the top, in the table and in --ranks.")
DECIMALS: Parameter[Any] = integer_parameter(
    "decimals", 0, MAX_DECIMALS, "Correctly rounded and proven, at any n.  [default: 10 or fewer; in exports, all]"
)
COLUMNS = Parameter(
    "columns",
    _read_column_keys,
    "The quantities to show, in order, by their names in CSV; or all.",
    "KEY,...",
    default=(),
    is_repeatable=True,
)
SEED = integer_parameter("seed", 0, MAX_SEED, "Of the simulation.", default=0)
HALF: Parameter[Any] = replace(
    switch("half", "Leave out what symmetry gives.  [default: only in LaTeX]"), default=None, opposite="full"
)
STORE = Parameter("tables", _read_store, "A store to use instead of the packaged one.", "FILE", kind=Path)
