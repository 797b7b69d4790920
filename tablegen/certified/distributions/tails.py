"""What the float64 distributions share. They work with the logarithm of the smaller tail, which keeps its digits."""

import math
from collections.abc import Callable

import numpy as np
from scipy.special import ndtr

from tablegen.core.arithmetic.arrays import Array

LOG_ROOT_2PI = math.log(2 * math.pi) / 2
NARROW = 0.1
FURTHEST = 700  # of a logarithm


def log_pdf(x: Array) -> Array:
    density: Array = -x * x / 2 - LOG_ROOT_2PI
    return density


def log_mass(middle: Array, width: Array) -> Array:
    """log(F(middle + width / 2) - F(middle - width / 2)), without cancellation."""
    middle, width = np.broadcast_arrays(abs(middle), width)
    found, is_narrow = np.empty(middle.shape), width < NARROW
    m, w = middle[is_narrow], width[is_narrow]
    m2, w2 = m * m, w * w  # the series in Hermite's polynomials
    rest = (m2 - 1) / 24 + w2 * (((m2 - 6) * m2 + 3) / 1920 + w2 * (((m2 - 15) * m2 + 45) * m2 - 15) / 322560)
    found[is_narrow] = np.log(w) + log_pdf(m) + np.log1p(w2 * rest)
    m, half = middle[~is_narrow], width[~is_narrow] / 2
    near, far = ndtr(-abs(m - half)), ndtr(-m - half)
    found[~is_narrow] = np.where(m < half, np.log1p(-near - far), np.log(abs(near - far)))
    return found


def log_sum(logs: Array) -> tuple[Array, Array]:
    """Along the last axis: the logarithm of the sum, and each term's share of it."""
    top = np.maximum(logs.max(axis=-1, keepdims=True), -1e300)
    terms = np.exp(logs - top)
    total = terms.sum(axis=-1, keepdims=True)
    return (top + np.log(total))[..., 0], terms / total


def invert(log_tail: Callable[[Array, Array], tuple[Array, Array]], target: Array, start: Array) -> tuple[Array, Array]:
    """Newton's method, which cannot miss on a concave function. It gives the roots, and the slopes there.

    `log_tail(y, which)` has the values and slopes at y of the elements with those indices.
    """
    y, slopes, which = start.astype(float), np.empty(len(start)), np.arange(len(start))
    for _ in range(200):
        value, slopes[which] = log_tail(y[which], which)
        step = (target[which] - value) / slopes[which]
        y[which] = (y[which] + step.clip(-50, 50)).clip(-FURTHEST, FURTHEST)
        if not len(which := which[~(abs(step) * np.maximum(abs(slopes[which]), 1) < 3e-8)]):
            return y, slopes
    raise ArithmeticError("Newton's method found no percentage point")
