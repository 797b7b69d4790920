"""The parameters of tables. Each is an option of `show` and a keyword of `tablegen.table`, and is checked once."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any, Generic, TypeVar

from tablegen.certified.lookup.reader import Tables, load
from tablegen.core.inputs.arguments import listed, one_of, one_or_many, text_or_none, true_or_false, whole_number
from tablegen.core.inputs.exact import percents
from tablegen.core.inputs.limits import MAX_DECIMALS, MAX_N, MAX_SEED
from tablegen.core.inputs.lists import listed_sizes
from tablegen.core.inputs.scheme import parse_removals

T = TypeVar("T")


@dataclass(frozen=True)
class Parameter(Generic[T]):
    name: str
    read: Callable[[Any], T]  # refuses what is outside the domain, and accepts its own results
    help: str
    metavar: str | None = None
    default: Any = None  # as a user would give it
    kind: type = str  # of one value on the command line: str, int, Path, or bool for a switch
    is_repeatable: bool = False
    choices: Sequence[Any] = ()  # the whole domain, where it can be listed
    opposite: str | None = None  # of a switch

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    def value(self, given: Any) -> T:
        chosen = self.default if given is None else given
        return chosen if chosen is None else self.read(chosen)  # type: ignore[return-value]


def flag_of(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def switch(name: str, help: str) -> Parameter[bool]:
    return Parameter(name, partial(true_or_false, name), help, default=False, kind=bool, choices=(True,))


def whole(name: str, least: int, most: int, help: str, metavar: str = "INTEGER", default: Any = None) -> Parameter[int]:
    return Parameter(name, partial(whole_number, flag_of(name), least=least, most=most), help, metavar, default, int)


def some_of(name: str, noun: str, choices: Sequence[str], every: Sequence[str], default: Any) -> Parameter[list[str]]:
    """A list of names, in which "all" stands for `every`."""

    def read(given: Any) -> list[str]:
        names = listed(given) or listed(default)
        return [*every] if "all" in names else [*dict.fromkeys(one_of(noun, name, choices) for name in names)]

    return Parameter(name, read, f"{', '.join(choices)} or all.", "LIST", default, str, True, (*choices, "all"))


def sizes(least: int, most: int = MAX_N) -> Parameter[tuple[int, ...]]:
    words = f"The sample size, or several as in {least}-10,20."
    return Parameter("n", partial(listed_sizes, least=least, most=most), words, "LIST", ())


def percentiles(help: str, default: Any = ()) -> Parameter[Any]:
    return Parameter("percentile", percents, help, "LIST", default, is_repeatable=True)


def _kept(ranks: Any) -> Any:
    """They are checked against each n. An iterator would serve only the first."""
    return (
        ranks
        if isinstance(ranks, str | bytes | range) or not isinstance(ranks, Iterable)
        else [*islice(ranks, MAX_N + 1)]
    )


def _store(given: Any) -> Tables:
    return given if isinstance(given, Tables) else load(given)


def _keys(given: Any) -> tuple[str, ...]:
    """Letter case counts: d4 and D4 are different constants."""
    texts = (text_or_none("Each column", text) or "" for text in one_or_many(given))
    return tuple(dict.fromkeys(key.strip() for text in texts for key in text.split(",")))


N = sizes(2)
LEFT = whole("left", 0, MAX_N, "How many of the smallest values are censored.", "R1")
RIGHT = whole("right", 0, MAX_N, "How many of the largest values are censored.", "R2")
RANKS = Parameter("ranks", _kept, "The observed ranks, as in 3-9,12-18.", "LIST")
REMOVALS = Parameter(
    "removals", parse_removals, "Progressive Type II: units withdrawn at each failure, as in 2,0,1.", "LIST"
)
CENSORING: tuple[Parameter[Any], ...] = (LEFT, RIGHT, RANKS, REMOVALS)
ALL_SCHEMES = switch("all_schemes", "Every (left, right).")
FROM_LARGEST = switch("from_largest", "Count ranks from the top, in the table and in --ranks.")
DECIMALS: Parameter[Any] = whole(
    "decimals", 0, MAX_DECIMALS, "Correctly rounded and proven, at any n.  [default: 10 or fewer; in exports, all]"
)
COLUMNS = Parameter(
    "columns", _keys, "The quantities to show, in order, by their names in CSV; or all.", "KEY,...", (), str, True
)
SEED = whole("seed", 0, MAX_SEED, "Of the simulation.", default=0)
HALF: Parameter[Any] = replace(
    switch("half", "Leave out what symmetry gives.  [default: only in LaTeX]"), default=None, opposite="full"
)
STORE = Parameter("tables", _store, "A store to use instead of the packaged one.", "FILE", kind=Path)
