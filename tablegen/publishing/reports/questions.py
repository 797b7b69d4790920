"""What the table of a fit shows."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from tablegen.core.inputs.exact import written
from tablegen.errors import DataError
from tablegen.fitting.inference.goodness import Goodness
from tablegen.fitting.inference.result import Fit

T = TypeVar("T")
UNBIASED = "unbiased mean"
STATISTICS = {"shapiro-wilk": "Shapiro and Wilk's W", "correlation": "the correlation of the probability plot"}


class AskedQuantity(NamedTuple):
    name: str
    value: float | None
    se: float | None = None
    limits: tuple[float, float] | None = None
    kind: str | None = None  # of its limits, if they are not the fit's own

    @property
    def ends(self) -> list[str]:
        return (
            ["estimate"] * (self.value is not None)
            + ["se"] * (self.se is not None)
            + ["lower", "upper"] * bool(self.limits)
        )


def attempted(compute: Callable[[Any], T], arguments: Iterable[Any], failures: list[str]) -> Iterator[T]:
    """What the data cannot give is explained, and does not stop the rest."""
    for argument in arguments:
        try:
            yield compute(argument)
        except DataError as error:
            failures.append(str(error))


def has_pivots(fit: Fit) -> bool:
    """Which make its prediction and tolerance limits exact."""
    return fit._sample.scheme is not None or fit.observed == fit.n


def quantities(fit: Fit, percents: Sequence[Fraction], failures: list[str], is_export: bool) -> Iterator[AskedQuantity]:
    unbiased = (
        [] if (mean := fit.unbiased_mean) is None else [AskedQuantity("unbiased_mean" if is_export else UNBIASED, mean)]
    )
    yield AskedQuantity("mu", fit.mu, fit.se_mu, fit.mu_interval)
    yield AskedQuantity("sigma", fit.sigma, fit.se_sigma, fit.sigma_interval)
    if fit.log:
        yield AskedQuantity("median", *fit.percentile(50)[1:])
        yield AskedQuantity("mean", fit.mean, fit.se_mean, fit.mean_interval)
    yield from unbiased * (not is_export)
    for percent in percents:
        yield AskedQuantity(f"B{written(percent)}", *fit.percentile(percent)[1:])
    for x in fit._exceeded:
        yield AskedQuantity(f"P(>{x:.15g})", *fit.exceedance(x)[1:])
    yield from unbiased * is_export  # last, since programs may take the others by their places
    kind = "exact" if has_pivots(fit) else "approximate"
    for future, limits in attempted(fit.prediction, fit._asked.futures, failures):
        yield AskedQuantity(f"prediction({future})", None, None, limits, kind)
    for percent_held, limits in attempted(fit.tolerance, fit._asked.contents, failures):
        yield AskedQuantity(
            f"tolerance({percent_held:.15g}%)", None, None, limits, kind if fit.sides == "two" else None
        )


def goodness(fit: Fit, failures: list[str]) -> list[Goodness]:
    is_positive = min(fit._sample.values.min(initial=1), fit._sample.upper.min(initial=1)) > 0
    return [*attempted(fit.goodness_of_fit, [False, True][: (1 + is_positive) * fit._asked.goodness], failures)]


def checks(fit: Fit, failures: list[str]) -> Iterator[AskedQuantity]:
    for found in goodness(fit, failures):
        yield AskedQuantity(f"statistic_{found.model}", found.statistic)
        yield AskedQuantity(f"p_{found.model}", found.p_value)


def verdict(fit: Fit, failures: list[str]) -> Iterator[str]:
    if found := goodness(fit, failures):
        each = "; ".join(
            f"{x.model} {x.statistic:.4f}, p = {x.p_value:.{2 if x.p_value > 0.1 else 3 if x.p_value > 0.01 else 5}f}"
            for x in found
        )
        yield f"Goodness of fit, by {STATISTICS[found[0].test]}: {each}. A small p speaks against the model."
