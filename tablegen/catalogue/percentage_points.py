"""Tables of simulated percentage points."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from tablegen.catalogue.simulations import ERRORS, simulated_columns, with_error
from tablegen.errors import UsageError
from tablegen.inference.result import normal_point
from tablegen.inputs.arguments import whole_number
from tablegen.inputs.exact import written
from tablegen.inputs.limits import MAX_MATRIX_RANKS
from tablegen.inputs.scheme import Scheme
from tablegen.simulation import shapiro_wilk
from tablegen.simulation.batches import MAX_SEED
from tablegen.simulation.pivots import FEWEST_SAMPLES, MAX_OBSERVED, Pivots, percentage_points, usual_samples
from tablegen.simulation.study import make_method
from tablegen.tables.by_scheme import ByScheme
from tablegen.tables.figures import Figures
from tablegen.tables.model import Grid, Table, stub
from tablegen.tables.request import Request
from tablegen.tables.rows import Row

PROBABILITIES = ("0.005", "0.010", "0.025", "0.050", "0.100", "0.500", "0.900", "0.950", "0.975", "0.990", "0.995")
W_PROBABILITIES = ("0.01", "0.02", "0.05", "0.10", "0.50", "0.90", "0.95", "0.98", "0.99")  # as Shapiro and Wilk's


def pivots(request: Request) -> Table:
    """Percentage points from which exact intervals can be worked by hand."""
    if len(request.methods) > 1 or "all" in request.methods:
        raise UsageError("The table of pivots takes one method at a time.")
    (name,) = request.methods or ["blue"]
    seed = whole_number("--seed", request.seed, 0, MAX_SEED)
    probabilities = np.array(PROBABILITIES, dtype=float)

    def rows(scheme: Scheme) -> Iterator[Row]:
        if len(scheme.ranks) > MAX_OBSERVED:
            raise UsageError(
                f"Pivots are simulated for up to {MAX_OBSERVED} observed values; beyond that they are normal."
            )
        method = make_method(scheme, name)
        simulated = Pivots(scheme, method, usual_samples(scheme, method), seed)
        each = [simulated.percentile(0), 1 / simulated.sigma_ratio]
        each += [simulated.percentile(normal_point(percent)) for percent in request.percentiles]
        points = [percentage_points(pivot, probabilities) for pivot in each]
        for k, probability in enumerate(PROBABILITIES):
            yield [probability, *(cell for values, errors in points for cell in with_error(values[k], errors[k]))]

    columns = [
        stub("probability", kind="number"),
        *simulated_columns("mu", "pivot_mu"),
        *simulated_columns("sigma", "pivot_sigma"),
    ]
    for percent in request.percentiles:
        value, error = simulated_columns(f"b{written(percent)}")
        columns += [replace(value, heading=f"B{written(percent)}"), error]
    notes = [
        "With confidence {probability}, {mu} is below {pivot_mu_limit} for the point {t} in the first column, and "
        "{sigma} "
        "is below {pivot_sigma_limit} for that in the second. A percentile's column is used like the first.",
        f"From at least {FEWEST_SAMPLES:,} samples, with seed {seed}.",
        ERRORS,
    ]
    title = f"Percentage points of the pivots for the method {name}"
    plan = ByScheme("pivots", title, Figures(None, None), columns, rows, notes, lambda _: len(PROBABILITIES))
    return _simulated(plan.table(request), method=name, seed=seed)


def shapiro_wilk_points(request: Request) -> Table:
    seed = whole_number("--seed", request.seed, 0, MAX_SEED)
    samples = shapiro_wilk.DEFAULT_SAMPLES if request.samples is None else request.samples
    samples = whole_number("--samples", samples, shapiro_wilk.FEWEST_SAMPLES, shapiro_wilk.MOST_SAMPLES)
    for n in request.sizes:
        whole_number("For the statistic W, n", n, 3, MAX_MATRIX_RANKS)

    def rows(scheme: Scheme) -> Iterator[Row]:
        w = shapiro_wilk.simulate_w(request.tables.shapiro_wilk(scheme.n), samples, seed)
        points = percentage_points(w, np.array(W_PROBABILITIES, dtype=float))
        return ([p, *with_error(point, error)] for p, point, error in zip(W_PROBABILITIES, *points, strict=True))

    notes = [
        "In a normal sample, {W} with the exact coefficients falls below each point with probability {probability}. "
        "Small values reject normality.",
        f"From {samples:,} samples for each {{n}}, with seed {seed}.",
        ERRORS,
    ]
    plan = ByScheme(
        "shapiro-wilk-points",
        "Percentage points of the Shapiro–Wilk statistic",
        Figures(None, None),
        [stub("probability", kind="number"), *simulated_columns("w", "W")],
        rows,
        notes,
        lambda _: len(W_PROBABILITIES),
        grid=Grid(across="probability", down="n", is_divisible=True),
    )
    return _simulated(plan.table(request), samples=samples, seed=seed)


def _simulated(table: Table, **metadata: object) -> Table:
    """Its notes give the errors, in place of the one about float64."""
    return replace(table, notes=table.notes[:-1], warnings=(), metadata={**table.metadata, **metadata})
