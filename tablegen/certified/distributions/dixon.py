"""`tablegen.Dixon`."""

import math
from collections import Counter
from decimal import Decimal
from fractions import Fraction
from typing import Any

import numpy as np

from tablegen.certified.distributions.arguments import Values, sizes
from tablegen.certified.distributions.distribution import Distribution, Numbers, Stored, nothing_stored
from tablegen.certified.distributions.lattice import node_seconds, scale_density, shift_density
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.arguments import one_of
from tablegen.core.inputs.limits import MAX_DIXON_N
from tablegen.core.results.pickles import public
from tablegen.core.system.forecasts import Cost

RATIOS = {f"r{j}{k}": (j, k) for j in (1, 2) for k in (0, 1, 2)}


def least_size(ratio: str) -> int:
    return sum(RATIOS[ratio]) + 2


@public
class Dixon(Distribution):
    """Dixon's ratio r_jk = (X_n - X_(n-j)) / (X_n - X_(1+k)) in a normal sample of n: "r10" to "r22".

    That for the smallest value has the same distribution, so a tail is the level of a one-sided test. The methods are
    SciPy's, and n and their argument broadcast. Each gives float64 or, with `decimals=`, `decimal.Decimal`s that are
    correctly rounded from proven enclosures.
    """

    _end = 1

    def __init__(self, n: Numbers, ratio: str = "r10", _stored: Stored = nothing_stored) -> None:
        self._ratio, self._stored = one_of("ratio", ratio, RATIOS), _stored
        self._n, self._df = sizes(n, least_size(ratio), MAX_DIXON_N, ratio), Values(0, "", lambda _: True)

    def __repr__(self) -> str:
        return f"Dixon(n={self._n.tolist()}, ratio={self._ratio!r})"

    def __reduce__(self) -> tuple[Any, ...]:
        return Dixon, (self._n, self._ratio)

    def _scaled(self, x: Values) -> Array:
        y: Array = np.log(np.maximum(x.floats(), 0)) - np.log(np.maximum(x.complements(), 0))
        return y

    def _unscaled(self, y: Array) -> Array:
        x: Array = 1 / (1 + np.exp(-y))
        return x

    def _guess(self, y: float) -> tuple[Fraction, float]:
        odds = Fraction(math.exp(y))
        return odds / (1 + odds), -abs(y) - 2 * math.log1p(math.exp(-abs(y)))

    def _centre(self, n: Array, df: Array) -> Array:
        j, k = RATIOS[self._ratio]
        centre: Array = np.log(j / (n - j - k - 1)) * 0.6
        return centre

    def _log_tail(self, n: int, y: Array, df: Array, side: int) -> Array:
        from tablegen.certified.distributions.dixon_floats import ratio_of

        return ratio_of(n, *RATIOS[self._ratio]).log_tail(y, side)[0]

    def _inverse(self, n: int, log_tail: Array, df: Array, side: int) -> tuple[Array, Array]:
        from tablegen.certified.distributions.dixon_floats import ratio_of

        return ratio_of(n, *RATIOS[self._ratio]).point(log_tail, side)

    def _ball_cdf(self, n: int, df: Any, x: Fraction, bits: int) -> Any:
        from tablegen.certified.distributions.dixon_balls import ball_ratio

        return ball_ratio(n, *RATIOS[self._ratio], bits).cdf(x)

    def _from_store(self, n: int, df: Any, p: Fraction, decimals: int) -> Decimal | None:
        return self._stored(f"dixon/{self._ratio}", (n, p), decimals)

    def _cost(self, cases: list[tuple[int, Any, int]]) -> Cost:
        seconds = memory = 0.0
        for (n, _, bits), count in Counter(cases).items():
            across = shift_density(n, bits) * math.sqrt(bits) * (0.4 + 3 / n)
            nodes = across * scale_density(n, bits) * (0.7 * bits / (n + 1 - least_size(self._ratio)) + 1)
            seconds += nodes * node_seconds(bits) * (2 + count * RATIOS[self._ratio][0] / 2) + 0.01 + 2e-3 * count
            memory = max(memory, nodes * (300 + bits))
        return Cost(seconds, memory)
