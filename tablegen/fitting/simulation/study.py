"""A simulation study: the bias, variance and mean square error of methods under designs of censoring.

The samples of a design are cut into batches, and a *task* for a worker is a few batches. A task returns only sums, so
memory does not grow with the number of samples. A *variant* is a method with some of its options, under one name.
"""

from collections.abc import Iterator, Sequence
from concurrent.futures import Executor
from dataclasses import dataclass
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

import numpy as np

from tablegen.core.arithmetic.arrays import Array
from tablegen.core.inputs.arguments import Whole, one_of, whole_number
from tablegen.core.inputs.limits import MAX_SEED
from tablegen.core.results.display import Displayed
from tablegen.core.results.pickles import public
from tablegen.core.system.progress import progress
from tablegen.core.system.workers import in_order
from tablegen.errors import UsageError
from tablegen.fitting.estimators.base import Method, Settings
from tablegen.fitting.estimators.registry import METHODS
from tablegen.fitting.simulation.batches import Batch, batches, fit_batch
from tablegen.fitting.simulation.cluster import edition, run_in_edition
from tablegen.fitting.simulation.designs import Design, FixedLimits, batch_size

DEFAULT_SAMPLES = 1_000_000  # for each design; a mean then has a thousandth of one sample's standard deviation
MIN_SAMPLES = 10  # fewer could hardly give standard errors
MAX_SAMPLES = 2_000_000_000  # a saved study counts samples in 32 bits
BATCHES_PER_TASK = 16  # about a tenth of a second, so that a cluster's scheduler keeps up
PENDING_TASKS = 1024  # enough to keep a cluster busy; a task's result is a few hundred bytes

QUANTITIES = ("bias_mu", "bias_sigma", "var_mu", "var_sigma", "cov", "mse_mu", "mse_sigma")
VARIANTS: dict[str, tuple[str, dict[str, Any]]] = {name: (name, {}) for name in METHODS} | {
    "mle-known-sigma": ("mle", {"sigma": 1.0}),
    "mle-known-mu": ("mle", {"mu": 0.0}),
    "tiku-common": ("tiku", {"chords": "common"}),
    "tiku-printed": ("tiku", {"chords": "printed"}),
}


@public
class Simulated(NamedTuple):
    """A figure from a simulation, with its standard error. Each figure of a `Result` is one of these.

    Attributes
    ----------
    value : float
        The simulated figure. It is NaN if fewer than two samples had an estimate.
    se : float
        Its simulation standard error, which falls as the square root of the number of samples.

    Examples
    --------
    >>> import tablegen
    >>> bias = tablegen.simulate(10, right=5, samples=10_000, jobs=1).results[0].bias_sigma
    >>> round(bias.value, 2), round(bias.se, 3)
    (-0.18, 0.003)
    """

    value: float
    se: float


@public
@dataclass(frozen=True)
class Result:
    """The simulated bias, variance and mean square error of one method under one design of censoring.

    The samples are standard normal, so biases are in units of sigma, and the rest in units of sigma^2. Samples with no
    estimate are counted and left out, so the figures are conditional on there being one.

    Attributes
    ----------
    method : str
        The name of the method.
    n : int
        The sample size, censored units included.
    censoring : dict
        The censoring, as keywords of `simulate`.
    no_estimate : int
        The number of samples that had no estimate.
    bias_mu, bias_sigma : Simulated
        The mean errors of the two estimates.
    var_mu, var_sigma, cov : Simulated
        Their variances and their covariance.
    mse_mu, mse_sigma : Simulated
        Their mean square errors.

    Examples
    --------
    >>> import tablegen
    >>> (result,) = tablegen.simulate(10, right=5, samples=10_000, jobs=1).results
    >>> result.method, result.n, result.censoring, result.no_estimate
    ('mle', 10, {'left': 0, 'right': 5}, 0)
    >>> round(result.mse_mu.value, 2)
    0.16
    """

    method: str
    n: int
    censoring: dict[str, Any]
    no_estimate: int
    bias_mu: Simulated
    bias_sigma: Simulated
    var_mu: Simulated
    var_sigma: Simulated
    cov: Simulated
    mse_mu: Simulated
    mse_sigma: Simulated


@public
@dataclass(frozen=True)
class Study(Displayed):
    """A simulation study of estimators, as `simulate` and `load_study` return it. Printing it gives a table.

    Attributes
    ----------
    samples : int
        The number of samples drawn for each design. Under one design, all methods see the same samples.
    seed : int
        The seed from which they were drawn.
    results : tuple of Result
        A result for each design and method.

    Examples
    --------
    >>> import tablegen
    >>> study = tablegen.simulate(10, right=5, method=["blue", "mle"], samples=10_000, jobs=1)
    >>> study.samples, study.seed
    (10000, 0)
    >>> {result.method: round(result.var_sigma.value, 2) for result in study.results}
    {'blue': 0.16, 'mle': 0.11}
    """

    samples: int
    seed: int
    results: tuple[Result, ...]


def make_method(design: Design, variant: str) -> Method:
    """Return the estimator that a variant names, or raise `UsageError` if it does not apply to the design."""
    name, options = VARIANTS[one_of("method", variant, VARIANTS)]
    method = METHODS[name](Settings(None if isinstance(design, FixedLimits) else design, **options))
    method.check(Batch(design, entropy=(0,), size=2).draw())  # any batch shows the kind of censoring
    return method


def applicable_methods(design: Design) -> list[str]:
    """Return the names of the methods of `estimate` that apply to a design."""
    names = []
    for name in METHODS:
        try:
            make_method(design, name)
        except UsageError:
            continue
        names.append(name)
    return names


def run_study(cases: Sequence[tuple[Design, Sequence[str]]], samples: Whole, seed: Whole, executor: Executor) -> Study:
    """Simulate each case, which is a design and the names of its methods. They all see the same samples."""
    samples, seed = whole_number("samples", samples, MIN_SAMPLES, MAX_SAMPLES), whole_number("seed", seed, 0, MAX_SEED)
    methods = [
        [make_method(design, name) for name in names] for design, names in progress(cases, "preparing", len(cases))
    ]
    if not methods or not all(methods):
        raise UsageError("A study needs at least one sample size and one method.")
    counts = [_count_tasks(design, samples) for design, _ in cases]
    tasks = (
        partial(run_in_edition, edition(), partial(_run_task, some, fitters))
        for (design, _), fitters in zip(cases, methods, strict=True)
        for some in _group_into_tasks(batches(design, samples, seed, "study"))
    )
    done = iter(progress(in_order(executor, tasks, PENDING_TASKS), "simulating", sum(counts)))
    results = []
    for (design, names), count in zip(cases, counts, strict=True):
        totals: Any = sum(islice(done, count))
        for name, sums in zip(names, totals, strict=True):
            no_estimate = samples - int(sums[0, 0])
            results.append(Result(name, design.n, dict(design.censoring()), no_estimate, *_summarise(sums)))
    next(done, None)  # closes the progress bar
    return Study(samples, seed, tuple(results))


def _count_tasks(design: Design, samples: int) -> int:
    return len(range(0, samples, batch_size(design) * BATCHES_PER_TASK))


def _group_into_tasks(remaining: Iterator[Batch]) -> Iterator[list[Batch]]:
    """Return an iterator over lists of `BATCHES_PER_TASK` batches. The last may be shorter."""
    return iter(lambda: list(islice(remaining, BATCHES_PER_TASK)), [])


def _run_task(some: list[Batch], methods: list[Method]) -> Array:
    """Return the `_sums_of_products` of some batches, added together."""
    totals: Array = np.sum([_sums_of_products(batch, methods) for batch in some], axis=0)
    return totals


def _sums_of_products(batch: Batch, methods: list[Method]) -> Array:
    """Return, for each method, the sums of the products of each pair of the terms 1, e, s, e^2, s^2 and e s.

    Here e and s are the errors in mu and sigma. The first sum is the number of samples that have an estimate.
    """
    data, sums = batch.draw(), []
    for method in methods:
        e, s = fit_batch(method, data) - [[0], [1]]
        terms = np.array([np.ones_like(e), e, s, e * e, s * s, e * s])
        sums.append(np.einsum("ik,jk->ij", terms, terms))  # not BLAS, whose sums depend on its threads
    return np.array(sums)


def _summarise(sums: Array) -> Iterator[Simulated]:
    """Yield the `QUANTITIES`, given one method's sums of products.

    Each is a function of the terms' means, so the delta method gives its standard error from its gradient.
    """
    count = sums[0, 0]
    if count < 2:
        yield from [Simulated(np.nan, np.nan)] * len(QUANTITIES)
        return
    e, s, ee, ss, es = means = sums[0, 1:] / count
    spread = (sums[1:, 1:] / count - np.outer(means, means)) / (count - 1)
    unbiased = count / (count - 1)
    for value, gradient in [
        (e, [1, 0, 0, 0, 0]),
        (s, [0, 1, 0, 0, 0]),
        (unbiased * (ee - e * e), [-2 * e, 0, 1, 0, 0]),
        (unbiased * (ss - s * s), [0, -2 * s, 0, 1, 0]),
        (unbiased * (es - e * s), [-s, -e, 0, 0, 1]),
        (ee, [0, 0, 1, 0, 0]),
        (ss, [0, 0, 0, 1, 0]),
    ]:
        yield Simulated(float(value), float(np.sqrt(max(gradient @ spread @ gradient, 0))))
