"""`tablegen.StudentizedRange`."""

import math
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from tablegen.certified.distributions.arguments import Values, sizes, together
from tablegen.certified.distributions.distribution import Distribution, Numbers, Stored, nothing_stored
from tablegen.certified.distributions.lattice import node_seconds, scale_density, shift_density
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.limits import MAX_DF, MAX_RANGE_N
from tablegen.core.results.pickles import public
from tablegen.core.system.forecasts import Cost

DF_RULE = f"The degrees of freedom must be a number from 1 to {MAX_DF:.0e}, or inf"


def is_df(df: Any) -> Any:
    return (df >= 1) & ((df <= MAX_DF) | (df == math.inf))


@public
class StudentizedRange(Distribution):
    """The range of n standard normal values, over an independent standard deviation with df degrees of freedom.

    With infinite df it is the range itself. The methods are SciPy's, and n, df and their argument broadcast. Each
    gives float64 or, with `decimals=`, `decimal.Decimal`s that are correctly rounded from proven enclosures.
    """

    _end = math.inf

    def __init__(self, n: Numbers, df: Numbers = math.inf, _stored: Stored = nothing_stored) -> None:
        self._n, self._df = sizes(n, 2, MAX_RANGE_N, "the range"), Values(df, DF_RULE, is_df)
        self._stored = _stored
        together(self._n, self._df.floats())

    def __repr__(self) -> str:
        return f"StudentizedRange(n={self._n.tolist()}, df={self._df.floats().tolist()})"

    def __reduce__(self) -> tuple[Any, ...]:
        return StudentizedRange, (self._n, self._df.exact())

    def _scaled(self, x: Values) -> Array:
        y: Array = np.log(np.maximum(x.floats(), 0))
        return y

    def _unscaled(self, y: Array) -> Array:
        x: Array = np.exp(y)
        return x

    def _guess(self, y: float) -> tuple[Fraction, float]:
        return Fraction(math.exp(y)), y

    def _centre(self, n: Array, df: Array) -> Array:
        from tablegen.certified.distributions.range_floats import rough_median

        centre: Array = np.log(rough_median(n)) + 1 / (3 * df)
        return centre

    def _log_tail(self, n: int, y: Array, df: Array, side: int) -> Array:
        from tablegen.certified.distributions.range_floats import range_of

        return range_of(n).studentized(y, df, side)[0]

    def _inverse(self, n: int, log_tail: Array, df: Array, side: int) -> tuple[Array, Array]:
        from tablegen.certified.distributions.range_floats import range_of

        return range_of(n).point(log_tail, df, side)

    def _ball_cdf(self, n: int, df: Any, x: Fraction, bits: int) -> Any:
        from tablegen.certified.distributions.range_balls import ball_range

        return ball_range(n, bits).cdf(x, None if df == math.inf else df)

    def _from_store(self, n: int, df: Any, p: Fraction, decimals: int) -> Decimal | None:
        if df == math.inf:
            return self._stored("range", (n, p), decimals)
        return self._stored("studentized-range", (n, df, p), decimals)

    def _cost(self, cases: list[tuple[int, Any, int]]) -> Cost:
        seconds, lattices = 0.0, dict[tuple[int, int], float]()
        for (n, df, bits), count in Counter(cases).items():
            evaluations = count * (2 + bits / 40)
            of_range = shift_density(n, bits) * math.sqrt(bits) * (0.8 + 3 / n) * node_seconds(bits)
            if df == math.inf:
                seconds += evaluations * of_range
                continue
            density = 1.3 * scale_density(n + float(df), bits)
            below = min(0.7 * bits / (n + float(df)) + 1.1, 3 * math.sqrt(bits / df))  # the span of log w that is used
            lattices[n, bits] = max(lattices.get((n, bits), 0), density * below * of_range)
            seconds += evaluations * (2e-4 + density * (below + math.sqrt(bits / df) / 2) * node_seconds(bits))
        return Cost(seconds + sum(lattices.values()) + 0.012 * len({n for n, *_ in cases}) + 5e-4 * len(cases))
