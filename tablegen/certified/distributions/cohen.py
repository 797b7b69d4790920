"""`Tables.cohen_lambda`."""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from tablegen.certified.distributions.arguments import Values, together
from tablegen.certified.distributions.distribution import Numbers, Stored, checked, nothing_stored
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.proving import proven
from tablegen.core.inputs.arguments import Whole
from tablegen.core.system.progress import progress

EDGE = 10**9
H_RULE = "The share censored, h, must be 0, or a number from 1e-9 to 1 - 1e-9"
GAMMA_RULE = "gamma must be a number from 0 to 1e9"


def is_h(h: Any) -> Any:
    return (h == 0) | ((h > 0.999 / EDGE) & (h < 1 - 0.999 / EDGE))


def is_gamma(gamma: Any) -> Any:
    return (gamma >= 0) & (gamma <= EDGE)


def cohen_lambda(h: Numbers, gamma: Numbers, decimals: Whole | None = None, stored: Stored = nothing_stored) -> Any:
    shares, ratios = Values(h, H_RULE, is_h), Values(gamma, GAMMA_RULE, is_gamma)
    shape, (odds, rough) = together(shares.floats() / shares.complements(), ratios.floats())
    if decimals is None:
        from tablegen.certified.distributions.cohen_formulas import in_floats

        with np.errstate(all="ignore"):
            return np.where(odds > 0, in_floats(odds, rough), 0.0).reshape(shape)[()]
    places, (_, (hs, gammas)) = checked(decimals), together(shares.exact(), ratios.exact())
    found = objects(stored("cohen-lambda", (ratio, share), places) for share, ratio in zip(hs, gammas, strict=True))
    if lacking := [k for k, value in enumerate(found) if value is None]:
        from tablegen.certified.distributions.cohen_formulas import starts

        with np.errstate(all="ignore"):
            guesses = starts(odds[lacking], rough[lacking]).tolist()
        for k, guess in zip(progress(lacking, "lambda", len(lacking)), guesses, strict=True):
            (found[k],) = proven(places, 8, partial(_attempt, hs[k], gammas[k], guess))
    return found.reshape(shape)[()]


def _attempt(h: Fraction, gamma: Fraction, start: float, _: int, rounded: Callable[[Array], Array]) -> Array:
    from tablegen.certified.distributions.cohen_formulas import in_balls

    return rounded(objects([in_balls(h, gamma, start) if h else 0]))
