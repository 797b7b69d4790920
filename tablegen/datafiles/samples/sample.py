"""A censored sample: exact values, and intervals known to hold the other units."""

import math
from dataclasses import dataclass, replace
from typing import Any, Unpack

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.arguments import Whole, is_number, real_number, whole_number
from tablegen.core.inputs.limits import MAX_N, MAX_UNITS
from tablegen.core.inputs.scheme import Censoring, Progressive, Ranks, Scheme, make_scheme, parse_removals
from tablegen.core.results.pickles import public
from tablegen.datafiles.samples.numeric import Stages, as_numbers, as_stages
from tablegen.errors import DataError, UsageError

INFERRED = "Type II was inferred, since each limit equals an exact value. If the limits were fixed, give --type 1."


@public
@dataclass(frozen=True, eq=False)
class Sample:
    """Made by `tablegen.read_sample`, `Sample.from_bounds` or `Sample.from_summary`; `tablegen.estimate` takes it."""

    values: Array  # the exact values in rising order
    counts: Array  # how many units have each
    lower: Array  # the distinct intervals that hold censored units; an open end is infinite
    upper: Array
    sizes: Array  # how many units each holds
    scheme: Scheme | None = None  # if the censoring is of Type II
    is_inferred: bool = False  # the scheme was not stated, but the limits equal exact values
    ranks: tuple[int, ...] | None = None  # from a file, until n is known
    is_summary: bool = False  # then `values` and `counts` only stand in for the count, mean and variance
    notes: tuple[str, ...] = ()  # how a file was read
    least_at: str = ""  # the file and line of the smallest value

    @classmethod
    def from_bounds(cls, lower: Any, upper: Any, counts: Any = None) -> "Sample":
        """Each row lies between its bounds: equal ones give an exact value, and an infinite one an open end."""
        lower, upper = as_numbers(lower, "lower bounds"), as_numbers(upper, "upper bounds")
        counts = np.ones(lower.shape) if counts is None else as_numbers(counts, "counts")
        if not lower.shape == upper.shape == counts.shape:
            raise DataError("The bounds and counts must be flat lists of the same length.")
        if not (valid := (lower <= upper) & (lower < math.inf) & (upper > -math.inf)).all():
            k = int(valid.argmin())
            raise DataError(
                f"Item {k + 1} ({lower[k]} to {upper[k]}) is missing, infinite or reversed; correct or remove it."
            )
        if not ((counts >= 0) & (counts == np.floor(counts))).all() or counts.sum() > MAX_UNITS:
            raise DataError(f"Counts must be whole numbers, not negative, and add up to at most {MAX_UNITS:.0e}.")
        is_exact = lower == upper
        exact, censored = is_exact & (counts > 0), ~is_exact & (counts > 0)
        order = lower[exact].argsort()
        sample = cls(
            lower[exact][order], counts[exact][order], *_merged(lower[censored], upper[censored], counts[censored])
        )
        scheme = _type_ii_scheme(sample) if sample.observed > 1 else None
        return replace(sample, scheme=scheme, is_inferred=bool(scheme and len(sample.sizes)))

    @classmethod
    def from_summary(
        cls,
        count: int,
        mean: float,
        variance: float,
        censored_above: Stages | None = None,
        *,
        stages: Stages | None = None,
    ) -> "Sample":
        """From the failures' number, mean and variance (divisor `count`), and the units removed at each time.

        `stages`, which may also be called `censored_above`, is written as for `simulate`: {36.5: 10, 44.5: 10}.
        """
        if not (stages is None or censored_above is None):
            raise UsageError("stages and censored_above are two names for one thing; give only one.")
        count = whole_number("The number of failures", count, 1, MAX_UNITS)
        mean, variance = as_numbers([mean, variance], "mean and variance").tolist()
        if not (math.isfinite(mean) and 0 <= variance < math.inf and (count > 1 or not variance)):
            raise DataError("The mean must be finite, and the variance finite, not negative, and 0 for one failure.")
        times, units = np.reshape(as_stages(censored_above if stages is None else stages), (-1, 2)).T
        removed = cls.from_bounds(times, np.full(len(times), math.inf), units)
        values = mean + math.sqrt(variance) * np.array([-1, 1])
        return replace(removed, values=values, counts=np.full(2, count / 2), is_summary=True)

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"scheme": self.scheme and (self.scheme.n, self.scheme.censoring())}

    def __setstate__(self, state: dict[str, Any]) -> None:
        if scheme := state["scheme"]:  # the first two releases pickled the scheme itself
            n, censoring = scheme if isinstance(scheme, tuple) else (scheme.n, scheme.censoring())
            scheme = Progressive(censoring["removals"]) if "removals" in censoring else make_scheme(n, 1, **censoring)
        vars(self).update(state, scheme=scheme)

    @property
    def observed(self) -> int:
        return int(self.counts.sum())

    @property
    def n(self) -> int:
        return self.observed + int(self.sizes.sum())

    def ordered(self) -> Array:
        """The exact values, one for each unit."""
        return np.repeat(self.values, self.counts.astype(int))

    def with_scheme(self, n: Whole | None = None, fewest: int = 2, /, **censoring: Unpack[Censoring]) -> "Sample":
        """Add the units that a Type-II scheme says went unseen."""
        given = [name for name, value in censoring.items() if not (value is None or (is_number(value) and value == 0))]
        if given and self.is_summary:
            raise UsageError(f"Summary figures take their censoring from --stages, so {given[0]} cannot be given.")
        if given and (self.ranks or len(self.sizes)):
            raise UsageError(f"The data already say what is censored, so {given[0]} cannot be given as well.")
        if self.ranks:
            censoring = {"ranks": self.ranks}
        elif not given:
            if n is not None and whole_number("n", n, 1, MAX_UNITS) != self.n:
                cure = (
                    "correct n"
                    if len(self.sizes) or n < self.n
                    else "say which are missing with --left, --right, --ranks or --removals"
                )
                raise UsageError(f"n is {n}, but the data hold {self.n} units; {cure}.")
            return self
        if self.observed < fewest:
            needed = "two observations are" if fewest == 2 else "one observation is"
            raise DataError(f"At least {needed} needed, but the data hold {self.observed}.")
        if (removals := censoring.get("removals")) is not None:
            censoring["removals"] = parse_removals(removals)
        scheme = make_scheme(self._implied_n(censoring) if n is None else n, fewest, **censoring)
        if len(scheme.ranks) != self.observed:
            raise UsageError(
                f"The scheme has {len(scheme.ranks)} observed values ({scheme}), but the data hold {self.observed}; "
                "correct n or the censoring."
            )
        return self._under(scheme)

    def of_type(self, kind: int | None, fewest: int, needs_type_ii: bool) -> "Sample":
        """As Type I or II. If `kind` does not say, values below a limit are of Type I unless only Type II will do."""
        if not len(self.sizes):
            return replace(self, scheme=Ranks.window(1)) if self.n == fewest == 1 and not self.is_summary else self
        if kind == 2 and self.scheme is None:
            scheme = None if self.is_summary or self.observed < fewest else _type_ii_scheme(self, is_stated=True)
            if scheme is None:
                raise UsageError(
                    f"Type II needs the rank of each censored unit among {fewest} or more exact values, which these "
                    "data do not give; leave out --type 2."
                )
            note = "As Type II, the censored units are taken to lie beyond the exact values next to their limits."
            return replace(self._under(scheme), notes=(*self.notes, note))
        if kind == 1 or (kind is None and self.is_inferred and np.isinf(self.lower).any() and not needs_type_ii):
            return replace(self, scheme=None)
        if kind is None and self.is_inferred:
            return replace(self, notes=(*self.notes, INFERRED))
        return self

    def _under(self, scheme: Scheme) -> "Sample":
        bounds = np.append(self.ordered(), (math.inf, -math.inf))
        gaps = np.array(
            [(-1 if a is None else a, -2 if b is None else b, size) for a, b, size in scheme.gaps()], dtype=int
        ).reshape(-1, 3)
        lower, upper, sizes = _merged(bounds[gaps[:, 0]], bounds[gaps[:, 1]], gaps[:, 2].astype(float))
        return replace(self, lower=lower, upper=upper, sizes=sizes, scheme=scheme, ranks=None)

    def _implied_n(self, censoring: Censoring) -> int:
        if (removals := censoring.get("removals")) is not None:
            return Progressive(parse_removals(removals)).n
        if censoring.get("ranks") is not None:
            raise UsageError("Ranks do not tell how many units there were in all; give that with --n.")
        return self.observed + sum(whole_number(end, x, 0, MAX_N) for end, x in censoring.items() if x is not None)

    def widened(self, rounded: float | None, dilution: float | None) -> "Sample":
        """With each exact value as the interval that its rounding, or its step of dilution, leaves open."""
        if rounded is None and dilution is None:
            return self
        if self.is_summary:
            raise UsageError("--rounded and --dilution need the values themselves, not summary figures.")
        if dilution and (least := self.values.min(initial=1)) <= 0:
            raise DataError(f"--dilution needs positive values, but {least:g} is not; write it as below a limit.")
        x, half = self.values, (rounded or 0) / 2
        lower, upper = np.append((x - half) / (dilution or 1), self.lower), np.append(x + half, self.upper)
        span = (
            f"within {half:.15g} of its figure"
            if rounded
            else f"between its figure over {dilution:.15g} and the figure"
        )
        widened = Sample.from_bounds(lower, upper, np.append(self.counts, self.sizes))
        return replace(
            widened, notes=(*self.notes, f"Each exact value is taken to lie {span}."), least_at=self.least_at
        )

    def logarithms(self) -> "Sample":
        if self.is_summary:
            raise UsageError(
                "A lognormal fit needs the values themselves; give summary figures of their logarithms instead."
            )
        if (least := min(self.values.min(initial=1), self.upper.min(initial=1))) <= 0:
            raise DataError(
                f"{self.least_at}{': a' if self.least_at else 'A'} lognormal fit needs positive values, but "
                f"{least:g} is not; write a non-detect as below its limit, as in <0.5."
            )
        with np.errstate(divide="ignore"):
            return replace(self, values=np.log(self.values), lower=np.log(self.lower.clip(0)), upper=np.log(self.upper))

    def describe(self) -> str:
        if self.scheme is not None:
            if not len(self.sizes):
                return str(self.scheme)
            return f"{'progressive ' * isinstance(self.scheme, Progressive)}Type II, {self.scheme}"
        below, above = np.isinf(self.lower), np.isinf(self.upper)
        parts = [f"{self.observed} exact"]
        for name, which in ("left", below & ~above), ("right", above), ("interval", ~below & ~above):
            if limits := int(which.sum()):
                where = "" if name == "interval" else f" at {limits} limit{'s' * (limits > 1)}"
                parts.append(f"{round(self.sizes[which].sum())} {name}-censored{where}")
        return f"{'Type I, ' * bool(len(self.sizes))}{self.n} units: {', '.join(parts)}"


def check_widening(rounded: Any, dilution: Any) -> tuple[float | None, float | None]:
    if rounded is not None and dilution is not None:
        raise UsageError("Values are either rounded or from a series of dilutions; give --rounded or --dilution.")
    return (
        None if rounded is None else real_number(rounded, "--rounded must be a positive step, such as 0.1", 0),
        None if dilution is None else real_number(dilution, "--dilution must be a factor over 1, such as 2", 1),
    )


def _merged(lower: Array, upper: Array, sizes: Array) -> tuple[Array, Array, Array]:
    if not len(sizes):
        return lower, upper, sizes
    order = np.lexsort((upper, lower))
    lower, upper = lower[order], upper[order]
    starts = np.flatnonzero(np.concatenate(([True], (lower[1:] != lower[:-1]) | (upper[1:] != upper[:-1]))))
    return lower[starts], upper[starts], np.add.reduceat(sizes[order], starts)


def _type_ii_scheme(sample: Sample, is_stated: bool = False) -> Scheme | None:
    """The scheme, if every censoring limit is itself an observed value, as when a test stops at a failure.

    If Type II `is_stated`, it is enough that the limits show the ranks.
    """
    if sample.n > MAX_N:
        return None
    if not len(sample.sizes):
        return Ranks.window(sample.n)
    bounds = np.concatenate(([-math.inf], sample.ordered(), [math.inf]))
    place = bounds.searchsorted(sample.lower, side="right") - 1
    if (bounds[place] != sample.lower).any() and not is_stated:
        return None
    unseen = np.bincount(place, sample.sizes, sample.observed + 1).astype(int)  # after each bound
    if (bounds[place + 1] >= sample.upper if is_stated else bounds[place + 1] == sample.upper).all():
        return Ranks(sample.n, tuple((unseen[:-1] + 1).cumsum().tolist()))
    # With tied values the times are rounded, and a limit can meet a failure by chance.
    if np.isinf(sample.upper).all() and not unseen[0] and (is_stated or np.diff(bounds).all()):
        return Progressive(tuple(unseen[1:].tolist()))
    return None
