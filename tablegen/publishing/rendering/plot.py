"""The probability plot of a fit."""

import math
import textwrap
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import ndtr, ndtri

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.system.files import replacing
from tablegen.core.system.progress import busy
from tablegen.datafiles.samples.sample import Sample
from tablegen.errors import UsageError
from tablegen.fitting.inference.positions import plotting_positions, thinned
from tablegen.fitting.inference.result import Fit
from tablegen.publishing.rendering.canvas import Figure, style, ticker
from tablegen.publishing.rendering.markup import is_control

ENDINGS = ("png", "svg", "pdf")
MAX_MARKS, MAX_PANELS = 2000, 64
TICKS = np.array([1e-6, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999, 0.9999, 0.999999])
EXACT, CENSORED = "#1b5a96", "#b4500f"

Panel = tuple[str | None, Sequence[Fit]]  # a group's name, and the fits of one sample


def plot_format(path: Path) -> str:
    if (ending := path.suffix.lower().lstrip(".")) not in ENDINGS:
        raise UsageError(f"--plot needs a file name that ends in {', '.join('.' + ending for ending in ENDINGS)}.")
    return ending


@busy("plotting")
def plot(panels: Sequence[Panel], path: Path | None) -> Figure:
    with style.context("default"):  # the user's own settings, such as text.usetex, need not work here
        figure = probability_plots(panels)
        if path:
            with replacing(path) as draft, warnings.catch_warnings(action="ignore"):  # of letters that the font lacks
                figure.savefig(draft, format=plot_format(path), dpi=150 if len(panels) < 10 else 100)
    return figure


def check_panels(count: int) -> None:
    if count > MAX_PANELS:
        raise UsageError(f"A plot takes at most {MAX_PANELS} groups, not {count:,}; choose some with --where.")


def probability_plots(panels: Sequence[Panel]) -> Figure:
    check_panels(len(panels))
    across = math.ceil(math.sqrt(len(panels)))
    down, scale = math.ceil(len(panels) / across), 1 if len(panels) == 1 else 0.7
    figure = Figure(figsize=(6.4 * scale * across, 4.8 * scale * down), layout="constrained")
    for k, (title, fits) in enumerate(panels, 1):
        axes = figure.add_subplot(down, across, k)
        if fits:
            _draw(axes, fits[0]._sample, fits)
        else:
            axes.set_axis_off()
            axes.text(0.5, 0.5, "no estimate", ha="center")
        if title is not None:
            axes.set_title(textwrap.fill("".join(" " if is_control(c) else c for c in title), 45), parse_math=False)
    return figure


def _draw(axes: Any, sample: Sample, fits: Sequence[Fit]) -> None:
    if sample.is_summary:
        raise UsageError("A probability plot needs the values themselves, not summary figures; leave out --plot.")
    is_log = fits[0].log
    points, proportions = plotting_positions(sample)
    scores = ndtri(proportions.clip(0.25 / sample.n, 1 - 0.25 / sample.n))

    def marks(values: Array) -> tuple[Array, Array]:
        values = thinned(values, MAX_MARKS)
        return values, np.interp(values, points, scores)

    if sample.observed:
        axes.plot(*marks(sample.values), "o", color=EXACT, markersize=4, label=f"exact ({sample.observed})")
    is_left, is_right = np.isinf(sample.lower) | (is_log & (sample.lower <= 0)), np.isinf(sample.upper)
    for marker, label, which, limits in (
        ("<", "below a limit", is_left & ~is_right, sample.upper),
        (">", "above a limit", is_right & ~is_left, sample.lower),
    ):
        if which.any():
            label = f"{label} ({sample.sizes[which].sum():.0f})"
            axes.plot(
                *marks(np.unique(limits[which])),
                marker,
                color=CENSORED,
                markerfacecolor="none",
                markersize=10,
                label=label,
            )
    if (inside := ~is_left & ~is_right).any():
        (lower, low), (upper, high) = marks(sample.lower[inside]), marks(sample.upper[inside])
        axes.hlines(
            (low + high) / 2, lower, upper, color=CENSORED, label=f"in an interval ({sample.sizes[inside].sum():.0f})"
        )

    z = np.array([scores.min() - 0.3, scores.max() + 0.3])
    for fit in (fit for fit in fits if not math.isnan(fit.mu)):
        line = fit.mu + fit.sigma * z
        label = f"{fit.method}: μ = {fit.mu:.6g}, σ = {fit.sigma:.4g}"
        axes.plot(
            np.exp(line) if is_log else line,
            z,
            linewidth=1,
            color="black" if len(fits) == 1 else None,
            label=label,
            zorder=1,
        )
    if is_log:
        axes.set_xscale("log")
        axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if fits[0].sigma < 2 else (1,)))
        axes.xaxis.set_major_formatter(ticker.FuncFormatter(lambda value, _: f"{value:g}"))
        axes.xaxis.set_minor_formatter(
            ticker.NullFormatter() if fits[0].sigma > 0.3 else axes.xaxis.get_major_formatter()
        )
    ticks = TICKS[(ndtr(z[0]) <= TICKS) & (ndtr(z[1]) >= TICKS)]
    ticks = ticks if len(ticks) > 2 else np.array([float(f"{p:.2g}") for p in ndtr(np.linspace(z[0], z[1], 5))])
    axes.set_yticks(ndtri(ticks), [f"{100 * p:g}" for p in ticks])
    axes.set(
        xlabel="value",
        ylabel="per cent below",
        title=f"{'Lognormal' if is_log else 'Normal'} probability plot, n = {sample.n}",
    )
    axes.grid(color="0.9")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left", fontsize="small")
