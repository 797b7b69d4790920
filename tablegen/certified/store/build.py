"""The build: quadrature, recurrence and estimators, streamed into a store.

The moments come as one `Layer` for each sample size. Workers solve each layer's estimators, and its datasets are
written as they arrive, so that the whole store is never in memory.
"""

from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Executor
from functools import partial
from itertools import chain
from pathlib import Path

import numpy as np

from tablegen.certified.derived import asymptotic, linear
from tablegen.certified.moments import integrals, rule
from tablegen.certified.moments.large_sizes import large_layers
from tablegen.certified.moments.recurrence import Layer, layers
from tablegen.certified.store.archive_writer import Datasets, write_archive
from tablegen.certified.store.checkpoints import Checkpoints
from tablegen.certified.store.datasets import asymptotic_datasets, size_datasets
from tablegen.certified.store.layout import STORE_FORMAT
from tablegen.certified.store.plan import Plan
from tablegen.certified.store.points import point_datasets, point_grids
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.lists import format_numbers
from tablegen.core.system.progress import progress
from tablegen.core.system.workers import in_order
from tablegen.version import __version__

NODES_PER_TASK = 50  # fewer would share the work more evenly, but each task writes a checkpoint


def checkpoints_for(plan: Plan, folder: Path) -> Checkpoints:
    """Return the checkpoints in a folder that a build by this plan may take up."""
    return Checkpoints(folder, repr((__version__, plan.rule, plan.small_sizes[-1:], plan.places, plan.schemes_up_to)))


def build_store(plan: Plan, path: Path, executor: Executor, saved: Checkpoints) -> None:
    """Compute the plan's datasets, except those that are `saved`, and write the store at `path`."""
    grids = point_grids(plan.sizes)

    def datasets() -> Iterator[Datasets]:
        waiting = []
        for n in plan.sizes:
            done = saved.load(f"n-{n}")
            if done is None:
                waiting.append(n)
            else:
                yield done
        tasks = (
            partial(saved.datasets, f"n-{layer.n}", partial(size_datasets, layer, plan.schemes_up_to))
            for layer in certified_moments(plan, waiting, executor, saved)
        )
        yield from in_order(executor, tasks, 2 * plan.jobs)
        yield from in_order(executor, (partial(point_datasets, *grid) for grid in grids.items()), len(grids))

    attributes: dict[str, str | int] = {
        "sizes": format_numbers(plan.sizes),
        "decimals": plan.decimals,
        "stored_decimals": plan.places,
        "schemes_up_to": plan.schemes_up_to,
        "rule": repr(plan.rule or "series"),
        "methods": ",".join(linear.METHODS),
        "variance_columns": ",".join(linear.SUMMARY),
        "asymptotic_columns": ",".join(asymptotic.COLUMNS),
        "points": ",".join(grids),
        "units": "means and biases: sigma; variances: sigma^2; asymptotic: sigma^2/n; error: the last stored decimal",
    }
    sizes = progress(datasets(), "tables", len(plan.sizes) + len(grids), delay=0)
    write_archive(path, STORE_FORMAT, attributes, chain(sizes, [asymptotic_datasets(plan.places)]))


def certified_moments(plan: Plan, sizes: Sequence[int], executor: Executor, saved: Checkpoints) -> Iterator[Layer]:
    """Yield the moments of each of these sizes: the small ones by quadrature, and the rest by the series."""
    small = {*sizes} & {*plan.small_sizes}
    if plan.rule and small:
        yield from layers(plan.rule, *_integrals(plan, plan.rule, executor, saved), small, plan.places)
    yield from large_layers([n for n in sizes if n not in plan.small_sizes], plan.places)


def _integrals(plan: Plan, quadrature: rule.Rule, executor: Executor, saved: Checkpoints) -> tuple[Array, Array]:
    """Return the single and double integrals of the largest small size, from which the recurrence starts."""

    def run(label: str, tasks: dict[str, Callable[[], Array]]) -> list[Array]:
        """Run the named tasks in the workers, each with a checkpoint, and return their results in order."""
        resumable = (partial(saved.integers, name, task) for name, task in tasks.items())
        return list(progress(in_order(executor, resumable, len(tasks)), label, len(tasks), delay=0))

    n = plan.small_sizes[-1]
    half = range(quadrature.reach + 1)  # the other nodes follow by symmetry
    nodes = {
        f"nodes-{p}": partial(rule.evaluate, quadrature, half[p : p + NODES_PER_TASK]) for p in half[::NODES_PER_TASK]
    }
    grid = rule.unfold(quadrature, np.vstack(run("nodes", {**nodes})))

    blocks = integrals.row_blocks(n, plan.jobs)
    rows = {f"rows-{a.start}-{a.stop}": partial(integrals.double_integrals, quadrature, grid, n, a) for a in blocks}
    *pieces, single = run("integrals", {**rows, "single": partial(integrals.single_integrals, quadrature, grid, n)})
    double = np.zeros((n // 2, n - 1), dtype=object)
    for a, piece in zip(blocks, pieces, strict=True):
        double[a.start : a.stop, a.start : n - 1 - a.start] = piece
    return single, double
