"""The probability plot of a fit.

Each value is plotted against its *score*: the normal quantile of the proportion of the sample that lies below it. A
normal sample then lies near the fitted line, value = mu + sigma * score. Each group of the data has its own *panel*.
"""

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
from tablegen.fitting.inference.details import details_of
from tablegen.fitting.inference.positions import plotting_positions, thinned
from tablegen.fitting.inference.result import Fit
from tablegen.publishing.rendering.canvas import Figure, style, ticker
from tablegen.publishing.rendering.markup import is_control

ENDINGS = ("png", "svg", "pdf")
MAX_MARKS = 2000  # of each kind in a panel; more would only overlap, and make the file large and slow
MAX_PANELS = 64  # eight by eight; more could not be read in one image

PANEL_WIDTH = 6.4  # inches, as is Matplotlib's default
PANEL_HEIGHT = 4.8
SHARED_SCALE = 0.7  # of each panel where there are several, which trades detail against the size of the image
FINE_DPI = 150
COARSE_DPI = 100  # from MANY_PANELS on, for the same reason
MANY_PANELS = 10
TITLE_WIDTH = 45  # characters in a line of a group's name, so that it stays over its own panel
EXACT_COLOR = "#1b5a96"
CENSORED_COLOR = "#b4500f"

END_SHARE = 0.25  # of one observation; proportions stay this far from 0 and 1, whose scores are infinite
LINE_OVERHANG = 0.3  # in scores, by which a fitted line runs past the outermost marks

# The proportions that are marked on the vertical axis, as on probability paper.
TICKS = np.array([1e-6, 1e-4, 0.001, 0.01, 0.05, 0.1, 0.25, 0.5, 0.75, 0.9, 0.95, 0.99, 0.999, 0.9999, 0.999999])
FEWEST_TICKS = 3  # if fewer of them are in view, the axis gets evenly spaced ticks
EVEN_TICKS = 5  # and this many of those
# On a logarithmic axis sigma says how many decades are in view, and so how many labels have room.
WIDE_SIGMA = 2  # from here on only the powers of ten are labelled, and not their doubles and halves
NARROW_SIGMA = 0.3  # up to here the minor ticks are labelled too

Panel = tuple[str | None, Sequence[Fit]]  # a group's name, and the fits of one sample


def plot_format(path: Path) -> str:
    """Return the image format that a file's ending names, or raise a `UsageError`."""
    if (ending := path.suffix.lower().lstrip(".")) not in ENDINGS:
        raise UsageError(f"--plot needs a file name that ends in {', '.join('.' + ending for ending in ENDINGS)}.")
    return ending


@busy("plotting")
def plot(panels: Sequence[Panel], path: Path | None) -> Figure:
    """Return the figure with these panels, and save it if a path is given."""
    with style.context("default"):  # the user's own settings, such as text.usetex, need not work here
        figure = probability_plots(panels)
        if path:
            dpi = FINE_DPI if len(panels) < MANY_PANELS else COARSE_DPI
            with replacing(path) as draft, warnings.catch_warnings(action="ignore"):  # of letters that the font lacks
                figure.savefig(draft, format=plot_format(path), dpi=dpi)
    return figure


def check_panels(count: int) -> None:
    """Raise a `UsageError` if one figure cannot hold so many panels."""
    if count > MAX_PANELS:
        raise UsageError(f"A plot takes at most {MAX_PANELS} groups, not {count:,}; choose some with --where.")


def probability_plots(panels: Sequence[Panel]) -> Figure:
    """Return a figure with the panels in a grid that is nearly square."""
    check_panels(len(panels))
    across = math.ceil(math.sqrt(len(panels)))
    down = math.ceil(len(panels) / across)
    scale = 1 if len(panels) == 1 else SHARED_SCALE
    figure = Figure(figsize=(PANEL_WIDTH * scale * across, PANEL_HEIGHT * scale * down), layout="constrained")
    for k, (title, fits) in enumerate(panels, 1):
        axes = figure.add_subplot(down, across, k)
        if fits:
            _draw_panel(axes, details_of(fits[0]).sample, fits)
        else:
            axes.set_axis_off()
            axes.text(0.5, 0.5, "no estimate", ha="center")
        if title is not None:
            printable = "".join(" " if is_control(character) else character for character in title)
            axes.set_title(textwrap.fill(printable, TITLE_WIDTH), parse_math=False)
    return figure


def _draw_panel(axes: Any, sample: Sample, fits: Sequence[Fit]) -> None:
    """Draw one sample, with a line for each of its fits."""
    if sample.is_summary:
        raise UsageError("A probability plot needs the values themselves, not summary figures; leave out --plot.")
    is_log = fits[0].log
    points, proportions = plotting_positions(sample)
    scores = ndtri(proportions.clip(END_SHARE / sample.n, 1 - END_SHARE / sample.n))
    z = np.array([scores.min() - LINE_OVERHANG, scores.max() + LINE_OVERHANG])

    _draw_sample(axes, sample, points, scores, is_log)
    _draw_lines(axes, fits, z)
    if is_log:
        _set_log_scale(axes, fits[0].sigma)
    _set_percent_ticks(axes, z)
    axes.set(
        xlabel="value",
        ylabel="per cent below",
        title=f"{'Lognormal' if is_log else 'Normal'} probability plot, n = {sample.n}",
    )
    axes.grid(color="0.9")
    axes.set_axisbelow(True)
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False, loc="upper left", fontsize="small")


def _draw_sample(axes: Any, sample: Sample, points: Array, scores: Array, is_log: bool) -> None:
    """Draw exact values as dots, limits as arrowheads, and intervals as bars. `scores` are those of the `points`."""

    def place_marks(values: Array) -> tuple[Array, Array]:
        values = thinned(values, MAX_MARKS)
        return values, np.interp(values, points, scores)

    if sample.observed:
        axes.plot(*place_marks(sample.values), "o", color=EXACT_COLOR, markersize=4, label=f"exact ({sample.observed})")

    is_left = np.isinf(sample.lower) | (is_log & (sample.lower <= 0))
    is_right = np.isinf(sample.upper)
    for marker, words, is_chosen, limits in (
        ("<", "below a limit", is_left & ~is_right, sample.upper),
        (">", "above a limit", is_right & ~is_left, sample.lower),
    ):
        if is_chosen.any():
            label = f"{words} ({sample.sizes[is_chosen].sum():.0f})"
            x, y = place_marks(np.unique(limits[is_chosen]))
            axes.plot(x, y, marker, color=CENSORED_COLOR, markerfacecolor="none", markersize=10, label=label)

    is_interval = ~is_left & ~is_right
    if is_interval.any():
        lower, lower_scores = place_marks(sample.lower[is_interval])
        upper, upper_scores = place_marks(sample.upper[is_interval])
        label = f"in an interval ({sample.sizes[is_interval].sum():.0f})"
        axes.hlines((lower_scores + upper_scores) / 2, lower, upper, color=CENSORED_COLOR, label=label)


def _draw_lines(axes: Any, fits: Sequence[Fit], z: Array) -> None:
    """Draw the line of each fit that has an estimate, between the two scores in `z`."""
    is_log = fits[0].log
    color = "black" if len(fits) == 1 else None
    for fit in fits:
        if math.isnan(fit.mu):
            continue
        line = fit.mu + fit.sigma * z
        label = f"{fit.method}: μ = {fit.mu:.6g}, σ = {fit.sigma:.4g}"
        axes.plot(np.exp(line) if is_log else line, z, linewidth=1, color=color, label=label, zorder=1)


def _set_log_scale(axes: Any, sigma: float) -> None:
    """Make the axis of values logarithmic, with labels in plain numbers."""
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(ticker.LogLocator(subs=(1, 2, 5) if sigma < WIDE_SIGMA else (1,)))
    formatter = ticker.FuncFormatter(lambda value, _: f"{value:g}")
    axes.xaxis.set_major_formatter(formatter)
    axes.xaxis.set_minor_formatter(ticker.NullFormatter() if sigma > NARROW_SIGMA else formatter)


def _set_percent_ticks(axes: Any, z: Array) -> None:
    """Label the axis of scores in per cent, between the two scores in `z`."""
    ticks = TICKS[(ndtr(z[0]) <= TICKS) & (ndtr(z[1]) >= TICKS)]
    if len(ticks) < FEWEST_TICKS:
        ticks = np.array([float(f"{p:.2g}") for p in ndtr(np.linspace(z[0], z[1], EVEN_TICKS))])
    axes.set_yticks(ndtri(ticks), [f"{100 * p:g}" for p in ticks])
