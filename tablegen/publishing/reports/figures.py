"""How many digits the figures of a fit get.

For people, a quantity's figures all stop at the same decimal, which its standard error decides. An export, which is a
table for programs, has every digit.
"""

import math

from tablegen.fitting.inference.details import details_of
from tablegen.fitting.inference.result import Fit
from tablegen.publishing.model.figures import NumberFormatter
from tablegen.publishing.reports.questions import UNBIASED, AskedQuantity

FIGURE_KEYS = ("estimate", "se", "lower", "upper")
ERROR_DIGITS = 5  # significant digits of a standard error; its estimate and limits get the same decimals
SIMULATION_NOISE = 2  # how many of those digits a simulated limit cannot support
FLOAT_DIGITS = 17  # significant digits, which identify any float
LARGEST_PLAIN = 1e15  # beyond this, or under its reciprocal, a figure is too long without an exponent
LEAST_PLAIN_SCALE = 1e-9  # beside a larger standard error, a tiny figure is written as zeros, not with an exponent


def format_quantity(fit: Fit, quantity: AskedQuantity, is_export: bool) -> dict[str, str]:
    """Return the text of each of a quantity's `FIGURE_KEYS`. It is empty where there is no such figure."""
    scale = None if is_export else _choose_scale(fit, quantity)
    limit_digits = ERROR_DIGITS
    if quantity.kind is None and details_of(fit).is_simulated:
        limit_digits -= SIMULATION_NOISE
    lower, upper = quantity.limits or (None, None)
    return {
        "estimate": _format_figure(quantity.value, scale, ERROR_DIGITS),
        "se": _format_figure(quantity.se, scale, ERROR_DIGITS),
        "lower": _format_figure(lower, scale, limit_digits),
        "upper": _format_figure(upper, scale, limit_digits),
    }


def _choose_scale(fit: Fit, quantity: AskedQuantity) -> float | None:
    """Return the number that decides a quantity's decimals: its standard error, or else the best substitute."""
    se = fit.se_mean if quantity.name == UNBIASED else quantity.se
    for candidate in se, quantity.value:
        if candidate and not math.isnan(candidate):
            return candidate
    if quantity.value == 0:
        return quantity.value
    if not fit.log:
        return fit.sigma
    return min((abs(end) for end in quantity.limits or () if 0 < abs(end) < math.inf), default=None)


def _format_figure(value: float | None, scale: float | None, digits: int) -> str:
    """Write a value to the decimal at which `scale` has so many digits, or in full if there is no scale.

    The open end of an interval is left empty.
    """
    if value is None or not math.isfinite(value):
        return ""
    is_extreme = value != 0 and not 1 / LARGEST_PLAIN < abs(value) < LARGEST_PLAIN
    is_negligible = scale is not None and scale > LEAST_PLAIN_SCALE and abs(value) < 1
    if is_extreme and not is_negligible:
        return f"{value:.{(digits if scale else FLOAT_DIGITS) - 1}e}"
    decimals = None
    if scale and math.isfinite(scale):
        decimals = max(0, digits - 1 - math.floor(math.log10(abs(scale))))
    return NumberFormatter(None, decimals)(value)
