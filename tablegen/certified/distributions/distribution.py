"""The four methods of a distribution, in float64 or correctly rounded. SciPy and Arb load only when they are needed."""

import math
from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import partial
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike

from tablegen.certified.distributions.arguments import Values, together
from tablegen.certified.distributions.lattice import bits_for_point, in_steps
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.proving import proven
from tablegen.core.inputs.arguments import Whole, whole_number
from tablegen.core.inputs.exact import Reals, to_decimals
from tablegen.core.inputs.limits import DEEPEST_CERTIFIED_TAIL, DEEPEST_TAIL, MAX_DECIMALS, MAX_POINT_DECIMALS
from tablegen.core.system.forecasts import Cost, announce, without_forecast
from tablegen.core.system.light_install import each_naming_what_is_missing
from tablegen.core.system.progress import progress
from tablegen.errors import PrecisionError, UsageError

Numbers = ArrayLike | Reals
Stored = Callable[[str, tuple[Any, ...], int], Decimal | None]  # a grid's value at some place, to some decimals

LOWER, UPPER = 1, -1  # the tails


def nothing_stored(*_: object) -> None:
    return None


@each_naming_what_is_missing
class Distribution:
    """The float64 formulas take the variable on a scale y that has no ends: its logarithm, or its log-odds."""

    _end: ClassVar[float]  # of the support, which starts at 0
    _n: Array
    _df: Values
    _stored: Stored

    def cdf(self, x: Numbers, *, decimals: Whole | None = None) -> Any:
        """The probability of a value at or below x."""
        return self._probability(x, LOWER, decimals)

    def sf(self, x: Numbers, *, decimals: Whole | None = None) -> Any:
        """The probability of a value above x: a p-value."""
        return self._probability(x, UPPER, decimals)

    def ppf(self, p: Numbers, *, decimals: Whole | None = None) -> Any:
        """The point with the probability p below it."""
        return self._point(p, LOWER, decimals)

    def isf(self, p: Numbers, *, decimals: Whole | None = None) -> Any:
        """The point with the probability p above it: a critical value."""
        return self._point(p, UPPER, decimals)

    def _probability(self, given: Numbers, side: int, decimals: Whole | None) -> Any:
        values = Values(given, "The argument must be a number", lambda x: x == x)
        if decimals is not None:
            shape, columns = together(values.exact(), self._n, self._df.exact())
            return self._proven_probabilities([*zip(*columns, strict=True)], side, checked(decimals)).reshape(shape)[()]
        with np.errstate(all="ignore"):
            shape, (y, n, df) = together(self._scaled(values), self._n, self._df.floats())
            sides, tails = np.where(y > 0, UPPER, LOWER), np.full(len(y), -math.inf)
            inside = np.isfinite(y)
            sides[inside] = np.where(y > self._centre(n, df), UPPER, LOWER)[inside]
            for _ in range(2):  # the centre is rough, and the larger tail is not accurate
                for which, size, own in _alike(n, sides, inside):
                    tails[which] = self._log_tail(size, y[which], df[which], own)
                sides[inside := tails > -0.5] *= -1
        return np.where(sides == side, np.exp(tails), 0.0 - np.expm1(tails)).reshape(shape)[()]

    def _point(self, given: Numbers, side: int, decimals: Whole | None) -> Any:
        values = Values(given, "A probability must be a number from 0 to 1", lambda p: (p >= 0) & (p <= 1))
        if decimals is not None:
            shape, (p, n, df) = together(values.exact(), self._n, self._df.exact())
            cases = [*zip(p if side == LOWER else 1 - p, n.tolist(), df, strict=True)]
            return self._proven_points(cases, checked(decimals)).reshape(shape)[()]
        shape, (p, rest, n, df) = together(values.floats(), values.complements(), self._n, self._df.floats())
        if not values.is_plain:
            check_tails(values.exact().flat, DEEPEST_TAIL)
        check_tails(p[p < 1e-290], DEEPEST_TAIL)
        with np.errstate(all="ignore"):
            y, _ = self._solved(np.minimum(p, rest), np.where(p < rest, side, -side), n, df)
            return self._unscaled(y).reshape(shape)[()]

    def _solved(self, tails: Array, sides: Array, n: Array, df: Array) -> tuple[Array, Array]:
        """y, and the slope in y of the tail's logarithm."""
        y, slopes = -sides * math.inf, np.ones(len(tails))
        for which, size, side in _alike(n, sides, tails > 0):
            y[which], slopes[which] = self._inverse(size, np.log(tails[which]), df[which], side)
        return y, slopes

    def _proven_probabilities(self, cases: list[tuple[Any, ...]], side: int, decimals: int) -> Array:
        from tablegen.core.arithmetic.balls import bits_for

        def attempt(x: Any, n: int, df: Any, places: int, rounded: Callable[[Array], Array]) -> Array:
            below = self._cdf(int(n), df, x, in_steps(bits_for(places)))
            return rounded(objects([below if side == LOWER else 1 - below]))

        announce(self._cost([(int(n), df, in_steps(bits_for(decimals + 3))) for _, n, df in cases]))
        found = np.empty(len(cases), dtype=object)
        for k in progress(sorted(range(len(cases)), key=lambda k: cases[k][1]), "probabilities", len(cases)):
            (found[k],) = proven(decimals, 3, partial(attempt, *cases[k]))
        return found

    def _proven_points(self, cases: list[tuple[Any, ...]], decimals: int) -> Array:
        check_tails((p for p, *_ in cases), DEEPEST_CERTIFIED_TAIL)
        ends = {0: Decimal(to_decimals(Fraction(0), decimals))}
        ends[1] = Decimal(to_decimals(Fraction(1), decimals) if self._end == 1 else "Infinity")
        found = objects(ends[p] if p in ends else self._from_store(n, df, p, decimals) for p, n, df in cases)
        if not (lacking := sorted((k for k, point in enumerate(found) if point is None), key=lambda k: cases[k][1])):
            return found

        from tablegen.certified.distributions.rounding import rounded_point

        p, n, df = map(objects, zip(*(cases[k] for k in lacking), strict=True))
        with without_forecast():  # only to refuse, before even the float64 points are found
            announce(cost_of_points(self, zip(n, df, p, strict=True), decimals))
        tails = np.minimum(p, 1 - p).astype(float)
        with np.errstate(all="ignore"):
            y, slopes = self._solved(tails, np.where(2 * p < 1, LOWER, UPPER), n.astype(int), df.astype(float))
        guesses, stretches = zip(*map(self._guess, y.tolist()), strict=True)
        densities = (np.log(tails * abs(slopes)) - stretches).tolist()
        announce(self._cost([(n[k], df[k], bits_for_point(p[k], densities[k], decimals)) for k in range(len(p))]))
        for k, place in enumerate(progress(lacking, "points", len(lacking))):
            found[place] = rounded_point(partial(self._cdf, n[k], df[k]), p[k], guesses[k], densities[k], decimals)
        return found

    def _cdf(self, n: int, df: Any, x: Any, bits: int) -> Any:
        """A ball, or exactly 0 or 1."""
        return self._ball_cdf(n, df, x, bits) if 0 < x < self._end else int(x > 0)

    def _scaled(self, x: Values) -> Array:
        raise NotImplementedError

    def _unscaled(self, y: Array) -> Array:
        raise NotImplementedError

    def _guess(self, y: float) -> tuple[Fraction, float]:
        """x, and log(dx / dy)."""
        raise NotImplementedError

    def _centre(self, n: Array, df: Array) -> Array:
        """About the median of y."""
        raise NotImplementedError

    def _log_tail(self, n: int, y: Array, df: Array, side: int) -> Array:
        raise NotImplementedError

    def _inverse(self, n: int, log_tail: Array, df: Array, side: int) -> tuple[Array, Array]:
        raise NotImplementedError

    def _ball_cdf(self, n: int, df: Any, x: Fraction, bits: int) -> Any:
        raise NotImplementedError

    def _from_store(self, n: int, df: Any, p: Fraction, decimals: int) -> Decimal | None:
        raise NotImplementedError

    def _cost(self, cases: list[tuple[int, Any, int]]) -> Cost:
        """Of proving a value for each n, df and number of bits."""
        raise NotImplementedError


def _alike(n: Array, sides: Array, wanted: Array) -> Iterator[tuple[Array, int, int]]:
    """The indices that share a sample size and a tail."""
    indices = np.flatnonzero(wanted)
    indices = indices[(kinds := n[indices] * sides[indices]).argsort(kind="stable")]
    for which in np.split(indices, np.flatnonzero(np.diff(np.sort(kinds))) + 1) if len(indices) else ():
        yield which, int(n[which[0]]), int(sides[which[0]])


def cost_of_points(distribution: Distribution, cases: Iterable[tuple[int, Any, Fraction]], decimals: int) -> Cost:
    """For each n, df and probability. Before any point is found, the density there can only be guessed."""
    return distribution._cost([(n, df, bits_for_point(p, math.log(min(p, 1 - p)), decimals)) for n, df, p in cases])


def checked(decimals: Whole) -> int:
    if (count := whole_number("decimals", decimals, 0, MAX_DECIMALS)) > MAX_POINT_DECIMALS:
        raise PrecisionError(f"This is proven to at most {MAX_POINT_DECIMALS} decimals, not {count}; ask for fewer.")
    return count


def check_tails(probabilities: Any, digits: int) -> None:
    if any(0 < min(p, 1 - p) * 10**digits < 0.999 for p in probabilities):
        raise UsageError(f"A probability must be 0, 1, or at least 1e-{digits} from both; ask for a nearer point.")
