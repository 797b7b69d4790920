"""Cutting a simulation into independently seeded batches of samples, and fitting a batch."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from functools import reduce
from operator import or_

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.fitting.estimators.base import Method
from tablegen.fitting.estimators.likelihood import obstacles
from tablegen.fitting.estimators.statistics import Statistics
from tablegen.fitting.simulation.designs import Design, batch_size, draw


@dataclass(frozen=True)
class Batch:
    """A recipe for some samples, which depend only on the seed, the design and the batch's number.

    So it does not matter which process draws them, or when.
    """

    design: Design
    entropy: tuple[int, ...]  # the seed of its generator
    size: int  # the number of samples

    def draw(self) -> Statistics:
        return draw(self.design, self.size, np.random.default_rng(self.entropy))


def batches(design: Design, samples: int, seed: int, purpose: str) -> Iterator[Batch]:
    """Yield batches that hold so many samples in all.

    Different purposes get different samples, so that a study is independent of the pivots that it might judge.
    """
    description = repr((purpose, design.n, design.censoring()))
    stream = int.from_bytes(hashlib.sha256(description.encode()).digest()[:8])
    size = batch_size(design)
    for number, start in enumerate(range(0, samples, size)):
        yield Batch(design, (stream, number, seed), min(size, samples - start))


def fit_batch(method: Method, data: Statistics) -> Array:
    """Return a row of mu and a row of sigma, with a column for each sample that has an estimate."""
    with np.errstate(all="ignore"):
        lacking = reduce(or_, obstacles(data, method.settings.mu, method.settings.sigma).values())
        if np.any(lacking):
            data = data.select(~lacking)
        estimates = np.array(np.broadcast_arrays(*method.point(data)))
    kept: Array = estimates[:, np.isfinite(estimates).all(axis=0) & (estimates[1] > 0)]
    return kept
