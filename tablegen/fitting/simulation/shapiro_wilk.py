"""The distribution of the Shapiro-Wilk statistic W in normal samples."""

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.scheme import Ranks
from tablegen.core.system.progress import progress
from tablegen.fitting.simulation.batches import batches


def simulate_w(coefficients: Array, samples: int, seed: int) -> Array:
    """Return W for so many normal samples, whose size is the number of coefficients."""
    each = batches(Ranks.window(len(coefficients)), samples, seed, "shapiro-wilk")
    drawn = (batch.draw() for batch in progress(each, "samples", samples, size=lambda batch: batch.size))
    return np.concatenate([np.einsum("i,ij->j", coefficients, data.ordered) ** 2 / data.squares for data in drawn])
