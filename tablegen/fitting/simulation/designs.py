"""Ways to censor a simulated sample, and drawing a batch of standard normal samples under each.

A *design* is a sample size with its censoring: either a Type-II `Scheme`, by rank, or `FixedLimits`.
"""

import math
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Unpack

import numpy as np
from scipy.special import ndtri, ndtri_exp

from tablegen.core.inputs.arguments import whole_number
from tablegen.core.inputs.limits import MAX_N
from tablegen.core.inputs.scheme import Censoring, Progressive, Ranks, Scheme, make_scheme
from tablegen.datafiles.samples.numeric import Stages, as_numbers, as_stages
from tablegen.errors import UsageError
from tablegen.fitting.estimators.statistics import Between, Beyond, Statistics

BATCH_VALUES = 100_000  # random numbers in one batch, few enough to stay in the processor's cache
SORTING_RATIO = 3  # up to so many units for each observed rank, all are drawn and sorted; beyond, only those ranks


@dataclass(frozen=True)
class FixedLimits:
    """Type-I censoring, at limits in standard units."""

    n: int
    below: float | None = None
    above: float | None = None
    stages: tuple[tuple[float, int], ...] = ()  # progressive: at each time, so many survivors are withdrawn

    def censoring(self) -> dict[str, Any]:
        """Return the censoring as keywords of `simulate`."""
        return {name: value for name, value in vars(self).items() if name != "n" and value not in (None, ())}

    def __str__(self) -> str:
        parts = [
            f"censored {end} {limit:g}"
            for end, limit in (("below", self.below), ("above", self.above))
            if limit is not None
        ]
        parts += [f"{count} withdrawn at {time:g}" for time, count in self.stages]
        return f"{self.n} units, {', '.join(parts)}"


Design = Scheme | FixedLimits


def make_design(
    n: int,
    below: float | None = None,
    above: float | None = None,
    stages: Stages | None = None,
    **censoring: Unpack[Censoring],
) -> Design:
    """Check the keywords of `simulate`, and return the design that they describe."""
    stages = tuple((time, whole_number("Each stage's removal", count, 0, MAX_N)) for time, count in as_stages(stages))
    if below is None and above is None and not stages:
        return make_scheme(n, **censoring)
    if censoring:
        raise UsageError(f"Censor at limits or by rank, not both; leave out {next(iter(censoring))}.")
    below, above = (None if limit is None else as_numbers([limit], "limits").item() for limit in (below, above))
    times = [time for time in (below, *(time for time, _ in stages), above) if time is not None]
    if not all(map(math.isfinite, times)) or any(earlier >= later for earlier, later in pairwise(times)):
        raise UsageError("The limits must be finite and must rise: below, then each stage, then above.")
    return FixedLimits(whole_number("n", n, 2, MAX_N), below, above, stages)


def batch_size(design: Design) -> int:
    """Return the number of samples in a batch, which takes about `BATCH_VALUES` random numbers."""
    values = design.n if isinstance(design, FixedLimits) or _is_drawn_by_sorting(design) else len(design.ranks)
    return max(1, BATCH_VALUES // values)


def draw(design: Design, samples: int, random: np.random.Generator) -> Statistics:
    """Draw so many standard normal samples, censor them by the design, and return their statistics."""
    if isinstance(design, FixedLimits):
        return _draw_type_i(design, samples, random)
    if isinstance(design, Progressive):
        # Between failures, the log of the survival function falls by an exponential over the number on test.
        steps = random.standard_exponential((len(design.removals), samples)) / np.array(design.on_test())[:, None]
        ordered = -ndtri_exp(-steps.cumsum(axis=0))
    elif _is_drawn_by_sorting(design):
        whole = random.standard_normal((samples, design.n))
        whole.sort(axis=1)
        rows = slice(design.left, design.n - design.right) if design.is_window else np.array(design.ranks) - 1
        ordered = whole.T[rows]
    else:
        # Uniform order statistics are partial sums of gamma spacings, over their total.
        spacings = np.diff([0, *design.ranks, design.n + 1])
        sums = random.standard_gamma(spacings[:, None], (len(spacings), samples)).cumsum(axis=0)
        ordered = ndtri(sums[:-1] / sums[-1])
    return Statistics.of_order(design, ordered)


def _is_drawn_by_sorting(scheme: Scheme) -> bool:
    """Return whether to draw and sort whole samples. That is wasteful if few of their ranks are observed."""
    return isinstance(scheme, Ranks) and scheme.n <= SORTING_RATIO * len(scheme.ranks)


def _draw_type_i(design: FixedLimits, samples: int, random: np.random.Generator) -> Statistics:
    """Draw whole samples, and censor them at each limit in turn."""
    x = random.standard_normal((design.n, samples))
    seen = np.ones(x.shape, dtype=bool)
    # Each entry has a limit, its side (1 censors the units above it), and the most units that it may censor.
    limits = [
        (design.below, -1, design.n),
        *((time, 1, count) for time, count in design.stages),
        (design.above, 1, design.n),
    ]
    limit, side, most = np.array([entry for entry in limits if entry[0] is not None], dtype=float).T[:, :, None]
    size = np.empty((len(limit), samples))
    for k in range(len(limit)):
        censored = seen & (side[k] * (x - limit[k]) > 0)
        if most[k] < design.n:  # the units are in random order, so the first survivors are a random choice
            censored &= censored.cumsum(axis=0) <= most[k]
        size[k] = censored.sum(axis=0)
        seen &= ~censored
    observed = seen.sum(axis=0)
    mean = (x * seen).sum(axis=0) / np.maximum(observed, 1)
    squares = (((x - mean) * seen) ** 2).sum(axis=0)
    beyond = Beyond(np.broadcast_to(limit, size.shape), side, size)
    return Statistics(observed, mean, squares, beyond, Between(*np.empty((4, 0, samples))))
