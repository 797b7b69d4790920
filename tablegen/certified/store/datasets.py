"""The datasets of a store, computed from certified moments.

A `Layer` holds the means and covariances of one sample size. An `Enclosure` holds decimals with a bound on the error of
each. A *scheme* here censors `left` values below and `right` above.
"""

from fractions import Fraction

import numpy as np

from tablegen.certified.derived import asymptotic, linear
from tablegen.certified.moments.ball_moments import BallMoments
from tablegen.certified.moments.recurrence import Layer
from tablegen.certified.moments.symmetry import cell_index, distinct_cells
from tablegen.certified.store.archive_writer import Datasets, quantity
from tablegen.certified.store.layout import ASYMPTOTIC_STEPS
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.arithmetic.balls import BALLS, decimal_precision, enclose, to_balls
from tablegen.core.arithmetic.enclosure import Enclosure
from tablegen.core.inputs.scheme import Ranks, windows


def stored_schemes(n: int, schemes_up_to: int) -> list[Ranks]:
    """Return the schemes of n whose estimators are stored: all with left <= right, or only the complete sample."""
    return windows(n) if n <= schemes_up_to else [Ranks.window(n)]


def scheme_index(schemes: list[Ranks]) -> Array:
    """Return a row for each scheme: left, right, and how many rows of coefficients come before its own."""
    starts = np.cumsum([0] + [len(scheme.ranks) for scheme in schemes[:-1]])
    return np.column_stack([[(scheme.left, scheme.right) for scheme in schemes], starts]).astype(np.int32)


def size_datasets(layer: Layer, schemes_up_to: int) -> Datasets:
    """Return all the datasets in the group of one sample size, by their paths in the file."""
    schemes = stored_schemes(layer.n, schemes_up_to)
    coefficients, variances = solve_all(layer, schemes)
    datasets = {
        **quantity("means", layer.means),
        **quantity("covariances", layer.covariances),
        "cells": distinct_cells(layer.n).T.astype(np.int32),
        "schemes": scheme_index(schemes),
        **quantity("coefficients", coefficients),
        **quantity("variances", variances),
    }
    return {f"n/{layer.n}/{name}": data for name, data in datasets.items()}


def solve_all(layer: Layer, schemes: list[Ranks]) -> tuple[Enclosure, Enclosure]:
    """Solve every linear method for every scheme.

    Return the coefficients, by method, rank and parameter; and the values of `linear.SUMMARY`, by method, scheme and
    column.
    """
    places, summary = layer.means.places, len(linear.SUMMARY)
    coefficients, variances = [], []
    with decimal_precision(places):
        complete = BallMoments(layer.n, to_balls(layer.means), to_balls(layer.covariances)[cell_index(layer.n)])
        for scheme in schemes:
            moments = complete.select(scheme.ranks)
            solutions = np.array([linear.solve(scheme, moments, method) for method in linear.METHODS])
            coefficients.append(solutions[:, :-summary].reshape(len(solutions), 2, -1).swapaxes(1, 2))
            variances.append(solutions[:, -summary:])
        return enclose(np.concatenate(coefficients, axis=1), places), enclose(np.stack(variances, axis=1), places)


def asymptotic_variances(places: int) -> tuple[Array, Enclosure]:
    """Return the pairs of proportions censored, and a row of `asymptotic.COLUMNS` for each."""
    grid = asymptotic.proportion_grid(Fraction(1, ASYMPTOTIC_STEPS))
    with decimal_precision(places):
        rows = [asymptotic.variances(asymptotic.censored_bands(*proportions), BALLS) for proportions in grid]
        return np.array(grid, dtype=float), enclose(np.array(rows), places)


def asymptotic_datasets(places: int) -> Datasets:
    """Return the datasets of the asymptotic variances, by their paths in the file."""
    proportions, variances = asymptotic_variances(places)
    return {"asymptotic/proportions": proportions, **quantity("asymptotic/variances", variances)}
