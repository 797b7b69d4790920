"""The distribution of the Shapiro-Wilk statistic W in normal samples."""

import numpy as np

from tablegen.arithmetic.arrays import Array
from tablegen.inputs.scheme import Ranks
from tablegen.simulation.batches import batches
from tablegen.system.progress import progress


def simulate_w(coefficients: Array, samples: int, seed: int) -> Array:
    each = batches(Ranks.window(len(coefficients)), samples, seed, "shapiro-wilk")
    drawn = (batch.draw() for batch in progress(each, "samples", samples, size=lambda batch: batch.size))
    return np.concatenate([np.einsum("i,ij->j", coefficients, data.ordered) ** 2 / data.squares for data in drawn])
