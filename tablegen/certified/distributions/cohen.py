"""Cohen's lambda as `Tables.cohen_lambda` gives it: the checks, the store and the rounding.

The share h of a sample is censored beyond x0, and gamma = s^2 / (mean - x0)^2. `cohen_formulas.py` has the equation.
"""

from collections.abc import Callable
from fractions import Fraction
from functools import partial
from typing import Any

import numpy as np

from tablegen.certified.distributions.arguments import ROUNDING_ALLOWANCE, Values, broadcast_flat
from tablegen.certified.distributions.distribution import Numbers, Stored, check_point_decimals, nothing_stored
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.arithmetic.proving import prove_decimals
from tablegen.core.inputs.arguments import Whole
from tablegen.core.system.progress import progress

EDGE = 10**9  # h stays 1 / EDGE from its ends, and gamma below EDGE, as the two rules say
GUARD_DIGITS = 8  # extra in a first attempt; more would slow it, and too few cost a second attempt
H_RULE = "The share censored, h, must be 0, or a number from 1e-9 to 1 - 1e-9"
GAMMA_RULE = "gamma must be a number from 0 to 1e9"


def is_h(h: Any) -> Any:
    """Return whether each number is allowed as the share censored."""
    return (h == 0) | ((h > ROUNDING_ALLOWANCE / EDGE) & (h < 1 - ROUNDING_ALLOWANCE / EDGE))


def is_gamma(gamma: Any) -> Any:
    """Return whether each number is allowed as gamma."""
    return (gamma >= 0) & (gamma <= EDGE)


def cohen_lambda(h: Numbers, gamma: Numbers, decimals: Whole | None = None, stored: Stored = nothing_stored) -> Any:
    """Return lambda in float64; or with `decimals` correctly rounded, from the store or by a new proof."""
    shares, ratios = Values(h, H_RULE, is_h), Values(gamma, GAMMA_RULE, is_gamma)
    shape, (odds, gamma_floats) = broadcast_flat(shares.floats() / shares.complements(), ratios.floats())
    if decimals is None:
        from tablegen.certified.distributions.cohen_formulas import in_floats

        with np.errstate(all="ignore"):
            return np.where(odds > 0, in_floats(odds, gamma_floats), 0.0).reshape(shape)[()]
    places = check_point_decimals(decimals)
    _, (hs, gammas) = broadcast_flat(shares.exact(), ratios.exact())
    found = objects(stored("cohen-lambda", (ratio, share), places) for share, ratio in zip(hs, gammas, strict=True))
    lacking = [k for k, value in enumerate(found) if value is None]
    if lacking:
        from tablegen.certified.distributions.cohen_formulas import float_roots

        with np.errstate(all="ignore"):
            guesses = float_roots(odds[lacking], gamma_floats[lacking]).tolist()
        for k, guess in zip(progress(lacking, "lambda", len(lacking)), guesses, strict=True):
            (found[k],) = prove_decimals(places, GUARD_DIGITS, partial(_attempt_proof, hs[k], gammas[k], guess))
    return found.reshape(shape)[()]


def _attempt_proof(h: Fraction, gamma: Fraction, start: float, _: int, rounded: Callable[[Array], Array]) -> Array:
    """Return lambda rounded from a ball at the working precision. Without censoring it is exactly 0."""
    from tablegen.certified.distributions.cohen_formulas import in_balls

    return rounded(objects([in_balls(h, gamma, start) if h else 0]))
