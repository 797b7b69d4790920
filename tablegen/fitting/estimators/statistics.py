"""The sufficient statistics of a censored normal sample, or of a batch of samples along the last axis.

The statistics are on a *standard scale*, to which a `Scale` brings the values so that their size does not matter.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.scheme import Scheme
from tablegen.datafiles.samples.sample import Sample

Numeric = Any  # a float for one sample; an array for a batch


def column_shape(x: Array) -> tuple[int, ...]:
    """Return the shape in which a list broadcasts along the first axis of x, whether x is one sample or a batch."""
    return (-1, *[1] * (x.ndim - 1))


class Beyond(NamedTuple):
    """Units known only to lie beyond limits. The first axis runs over the limits."""

    limit: Array
    side: Array  # 1 if the units are above the limit, -1 if below
    size: Array  # the number of units


class Between(NamedTuple):
    """Units known only to lie between two values."""

    lower: Array
    upper: Array
    width: Array  # apart from the ends, which lose a narrow one when they are shifted
    size: Array


class Statistics(NamedTuple):
    """All that the estimators need of a sample: a summary of its exact values, and its censored units."""

    observed: Numeric  # the number of exact values
    mean: Numeric  # of the exact values
    squares: Numeric  # their sum of squared deviations
    beyond: Beyond
    between: Between
    ordered: Numeric = None  # under Type-II censoring, the exact values in rising order

    @classmethod
    def of_order(cls, scheme: Scheme, x: Array) -> "Statistics":
        """Return the statistics of the observed order statistics x, which has a row for each rank.

        The censored groups keep the order of `scheme.gaps()`.
        """
        gaps, shape = scheme.gaps(), column_shape(x)
        # A gap lies between the rows a and b. One that is open at an end is a limit, and the others are intervals.
        ends = [(b, -1, size) if a is None else (a, 1, size) for a, b, size in gaps if a is None or b is None]
        index, side, size = np.array(ends, dtype=int).reshape(-1, 3).T
        a, b, inside = np.array([gap for gap in gaps if None not in gap], dtype=int).reshape(-1, 3).T
        mean = x.mean(axis=0)
        deviations = x - mean
        return cls(
            len(x),
            mean,
            np.einsum("i...,i...->...", deviations, deviations),
            Beyond(x[index], side.reshape(shape), size.reshape(shape)),
            Between(x[a], x[b], x[b] - x[a], inside.reshape(shape)),
            x,
        )

    @classmethod
    def of_sample(cls, sample: Sample, scale: "Scale") -> "Statistics":
        """Return the statistics of a user's sample, on the standard scale."""
        if sample.scheme is not None:
            return cls.of_order(sample.scheme, scale.standard(sample.ordered()))
        values, lower, upper = map(scale.standard, (sample.values, sample.lower, sample.upper))
        observed = sample.counts.sum()
        mean = sample.counts @ values / max(observed, 1)
        has_lower, has_upper = np.isfinite(lower), np.isfinite(upper)
        one, both = has_lower != has_upper, has_lower & has_upper
        width = (sample.upper[both] - sample.lower[both]) / scale.unit
        return cls(
            observed,
            mean,
            sample.counts @ (values - mean) ** 2,
            Beyond(np.where(has_lower, lower, upper)[one], np.where(has_lower, 1, -1)[one], sample.sizes[one]),
            Between(lower[both], upper[both], width, sample.sizes[both]),
        )

    def extremes(self) -> tuple[Numeric, Numeric]:
        """Return the largest lower bound and the smallest upper bound of the censored units."""
        (limit, side, size), between = self.beyond, self.between
        lowers = np.where((side > 0) & (size > 0), limit, -np.inf).max(axis=0, initial=-np.inf)
        uppers = np.where((side < 0) & (size > 0), limit, np.inf).min(axis=0, initial=np.inf)
        if len(between.size):
            return np.maximum(lowers, between.lower.max(axis=0)), np.minimum(uppers, between.upper.min(axis=0))
        return lowers, uppers

    def as_batch(self) -> "Statistics":
        """Return one sample in the shape of a batch, to be used with many values of the parameters at once."""
        groups = (type(group)(*(x[:, None] for x in group)) for group in (self.beyond, self.between))
        return Statistics(self.observed, self.mean, self.squares, *groups)  # type: ignore[arg-type]

    def select(self, samples: Array) -> "Statistics":
        """Return the samples of a batch that a boolean mask marks."""

        def pick(values: Numeric) -> Numeric:
            return values[..., samples] if np.shape(values)[-1:] == samples.shape else values

        groups = Beyond(*map(pick, self.beyond)), Between(*map(pick, self.between))
        return Statistics(pick(self.observed), pick(self.mean), pick(self.squares), *groups, pick(self.ordered))


class Scale(NamedTuple):
    """A shift and a power of two that bring a sample near 0 and 1, and lose none of its digits."""

    origin: float
    unit: float

    @classmethod
    def of(cls, sample: Sample, sigma: float | None = None) -> "Scale":
        """Return a scale from the exact values if they differ, or else from the limits. A known sigma sets the unit."""
        points = sample.values
        if not len(points) or points[0] == points[-1]:
            origin, spread = _locate_by_limits(sample)
        else:
            origin, spread = float(points[len(points) // 2]), float(points[-1] / 2 - points[0] / 2)
        _, exponent = math.frexp(sigma or spread)
        return cls(origin, math.ldexp(0.5, exponent))

    def standard(self, values: Numeric) -> Numeric:
        """Return values on the standard scale."""
        return (values - self.origin) / self.unit

    def original(self, values: Numeric) -> float:
        """Return one value of the standard scale on the sample's own scale."""
        return self.origin + self.unit * float(values)


def _locate_by_limits(sample: Sample) -> tuple[float, float]:
    """Return a centre and a spread for a sample whose exact values are all equal, or that has none."""
    bounds = np.concatenate((sample.lower, sample.upper))
    bounds = np.unique(bounds[np.isfinite(bounds)])
    if len(sample.values):
        origin = float(sample.values[0])
    elif len(bounds):
        origin = float(bounds[len(bounds) // 2])
    else:
        origin = 0.0
    distances = abs(bounds[bounds != origin] - origin)
    return origin, float(np.quantile(distances, 0.5, method="lower")) if len(distances) else 1
