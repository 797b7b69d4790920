"""Percentage points of the pivots, from which exact intervals can be worked by hand."""

from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np

from tablegen.core.inputs.arguments import listed
from tablegen.core.inputs.exact import written
from tablegen.core.inputs.scheme import Scheme
from tablegen.errors import UsageError
from tablegen.publishing.declarations.by_scheme import ByScheme
from tablegen.publishing.declarations.declaration import Request, declared
from tablegen.publishing.declarations.parameters import (
    ALL_SCHEMES,
    CENSORING,
    FROM_LARGEST,
    HALF,
    SEED,
    N,
    Parameter,
    percentiles,
)
from tablegen.publishing.declarations.schemes import Schemes
from tablegen.publishing.declarations.simulated import ERRORS, as_simulated, simulated_columns, with_error
from tablegen.publishing.model.rows import Row
from tablegen.publishing.model.table import TableModel, stub

PROBABILITIES = ("0.005", "0.010", "0.025", "0.050", "0.100", "0.500", "0.900", "0.950", "0.975", "0.990", "0.995")


def _one_method(given: Any) -> Any:
    if len(names := listed(given)) > 1 or "all" in names:
        raise UsageError("The table of pivots takes one method at a time.")
    return names[0] if names else METHOD.default


METHOD: Parameter[str] = Parameter("method", _one_method, "One of those of `tablegen simulate`.", "NAME", "blue")
PERCENTILE = percentiles("Also the pivots of these percentiles, as in 10,90 or B10.")


@declared(
    "pivots",
    "Percentage points of the pivots",
    [N, *CENSORING, ALL_SCHEMES, METHOD, PERCENTILE, SEED, HALF, FROM_LARGEST],
    axes=[stub("n"), stub("probability", kind="number")],
)
def pivots(request: Request) -> TableModel:
    from tablegen.fitting.inference.result import normal_point
    from tablegen.fitting.simulation.pivots import (
        FEWEST_SAMPLES,
        MAX_OBSERVED,
        Pivots,
        percentage_points,
        usual_samples,
    )
    from tablegen.fitting.simulation.study import make_method

    name, seed, probabilities = request[METHOD], request[SEED], np.array(PROBABILITIES, dtype=float)

    def rows(scheme: Scheme) -> Iterator[Row]:
        if len(scheme.ranks) > MAX_OBSERVED:
            raise UsageError(
                f"Pivots are simulated for up to {MAX_OBSERVED} observed values; beyond that they are normal."
            )
        method = make_method(scheme, name)
        simulated = Pivots(scheme, method, usual_samples(scheme, method), seed)
        each = [simulated.percentile(0), 1 / simulated.sigma_ratio]
        each += [simulated.percentile(normal_point(p)) for p in request[PERCENTILE]]
        points = [percentage_points(pivot, probabilities) for pivot in each]
        for k, probability in enumerate(PROBABILITIES):
            yield [probability, *(cell for values, errors in points for cell in with_error(values[k], errors[k]))]

    columns = [*simulated_columns("mu", "pivot_mu"), *simulated_columns("sigma", "pivot_sigma")]
    for text in map(written, request[PERCENTILE]):
        value, error = simulated_columns(f"b{text}")
        columns += [replace(value, heading=f"B{text}"), error]
    notes = [
        "With confidence {probability}, {mu} is below {pivot_mu_limit} for the point {t} in the first column, and "
        "{sigma} is below {pivot_sigma_limit} for that in the second. A percentile's column is used like the first.",
        f"From at least {FEWEST_SAMPLES:,} samples, with seed {seed}.",
        ERRORS,
    ]
    title = f"{pivots.title} for the method {name}"
    plan = ByScheme(Schemes(request, fewest=2), columns, rows, notes, lambda _: len(PROBABILITIES), title=title)
    return as_simulated(plan.table(), method=name, seed=seed)
