"""Plotting positions: where a sample alone, with no model, puts each value in its distribution."""

import numpy as np
from scipy.special import ndtr, ndtri

from tablegen.core.arithmetic.arrays import Array
from tablegen.datafiles.samples.sample import Sample

MAX_ROUNDS = 500  # of Turnbull's iteration, which can be slow; more rounds trade time for a plot's last detail
TOLERANCE = 1e-6  # the iteration ends when no position moves more, which is less than a plot can show
MOST_POINTS = 2000  # a sample with more distinct points is first rounded, since each round takes time for each point
KNOTS = 300  # the points to which it is rounded; more would follow it more closely, and more slowly


def plotting_positions(sample: Sample) -> tuple[Array, Array]:
    """Return the distinct exact values and finite limits, and the share of the population estimated below each.

    This is Turnbull's self-consistent estimate, which is Kaplan and Meier's when all censoring is on one side. An
    exact value is put in the middle of its own step.
    """
    points = np.unique(np.concatenate((sample.values, sample.lower, sample.upper)))
    points = points[np.isfinite(points)]
    if len(points) > MOST_POINTS:
        return plotting_positions(_round_to_knots(sample, thinned(points, KNOTS)))
    # Cell 2k + 1 is point k, and the even cells are the stretches around the points.
    cells = 2 * len(points) + 1
    exact = np.bincount(2 * points.searchsorted(sample.values) + 1, sample.counts, cells)
    first = 2 * points.searchsorted(sample.lower, side="right")
    last = 2 * points.searchsorted(sample.upper) + 1
    tied = first >= last  # units between two equal values are at that value
    exact += np.bincount(last[tied], sample.sizes[tied], cells)
    first, last, sizes = first[~tied], last[~tied], sample.sizes[~tied]

    below, mass = _iterate_turnbull(exact, first, last, sizes)
    return points, below[1:-1:2] + mass[1::2] / 2


def _iterate_turnbull(exact: Array, first: Array, last: Array, sizes: Array) -> tuple[Array, Array]:
    """Return the probability below each cell, and that in it.

    `exact` counts the exact values in each cell. Each group of `sizes` censored units lies in the cells from `first` up
    to but not including `last`. A round shares each group among its cells in proportion to their probabilities.
    """
    cells = len(exact)
    # Mass is needed only on exact values, and where an interval ends that has just begun.
    opens, closes = np.bincount(first, minlength=cells + 1)[:-1], np.bincount(last, minlength=cells + 1)[1:]
    mass = (exact + (opens > 0) * (closes > 0)).astype(float)
    mass /= mass.sum()
    below = np.append(0, mass.cumsum())
    for _ in range(MAX_ROUNDS):
        share = sizes / (below[last] - below[first])
        claims = (np.bincount(first, share, cells + 1) - np.bincount(last, share, cells + 1)).cumsum()[:-1]
        mass = (exact + mass * claims) / (exact.sum() + sizes.sum())
        before, below = below, np.append(0, mass.cumsum())
        if abs(below - before).max() < TOLERANCE:
            break
    return below, mass


def thinned(values: Array, most: int) -> Array:
    """Return at most `most` of the sorted values, evenly spaced in normal scores, so that the tails keep theirs."""
    if len(values) <= most:
        return values
    reach = ndtri(0.5 / len(values))
    kept: Array = np.unique((ndtr(np.linspace(reach, -reach, most)) * len(values)).astype(int))
    return values[kept]


def _round_to_knots(sample: Sample, knots: Array) -> Sample:
    """Return the sample with each value and finite limit moved to the nearest knot."""

    def nearest(x: Array) -> Array:
        return np.where(np.isinf(x), x, knots[(knots[1:] / 2 + knots[:-1] / 2).searchsorted(x)])

    lower, upper = (nearest(np.append(sample.values, ends)) for ends in (sample.lower, sample.upper))
    return Sample.from_bounds(lower, upper, np.append(sample.counts, sample.sizes))
