"""`tablegen.simulate`."""

from concurrent.futures import Executor
from contextlib import nullcontext
from typing import Unpack

from tablegen.api.options import sample_sizes
from tablegen.core.inputs.arguments import Names, Whole, file_path, listed, text_or_none, true_or_false, whole_number
from tablegen.core.inputs.limits import MAX_ALL_SCHEMES_N, MAX_N
from tablegen.core.inputs.lists import Sizes
from tablegen.core.inputs.scheme import Censoring, windows
from tablegen.core.inputs.signatures import spelled_out
from tablegen.core.system.files import PathLike, check_writable
from tablegen.core.system.progress import progress
from tablegen.core.system.workers import job_count, workers
from tablegen.datafiles.samples.numeric import Stages, as_stages
from tablegen.errors import UsageError
from tablegen.fitting.simulation import papers
from tablegen.fitting.simulation.cluster import WAIT_SECONDS, dask_executor
from tablegen.fitting.simulation.designs import Design, make_design
from tablegen.fitting.simulation.saved import save_study
from tablegen.fitting.simulation.study import DEFAULT_SAMPLES, Study, applicable_methods, run_study

MAX_DESIGNS = 100_000
PAPERS = {**papers.CASES, "papers": papers.ALL_CASES}


@spelled_out
def simulate(
    n: Sizes | None = None,
    *,
    method: Names | None = None,
    below: float | None = None,
    above: float | None = None,
    stages: Stages | None = (),
    all_schemes: bool = False,
    samples: Whole = DEFAULT_SAMPLES,
    seed: Whole = 0,
    save: PathLike | None = None,
    executor: Executor | None = None,
    jobs: Whole | None = None,
    scheduler: str | None = None,
    wait: Whole = WAIT_SECONDS,
    **censoring: Unpack[Censoring],
) -> Study:
    """Simulate methods, by default "mle", at one or more sample sizes; or a table of the papers, such as "kwon".

    Censor by rank as in a look-up, or at limits in standard units: `below`, `above`, and progressive `stages`, as
    {time: units withdrawn} or as pairs. Methods are those of `estimate`, "mle-known-mu", "mle-known-sigma",
    "tiku-common" and "all". The work runs on the `executor`, or on the Dask `scheduler`, or else in so many local
    processes; the results do not depend on which.
    """
    wait = whole_number("--wait", wait, 0, 10**9)
    stages, methods, all_schemes = as_stages(stages), listed(method), true_or_false("all_schemes", all_schemes)
    is_censored = bool(censoring or stages) or below is not None or above is not None
    if isinstance(n, str) and n in PAPERS:
        if is_censored or all_schemes or methods:
            raise UsageError(f"The table {n} fixes its own designs and methods; leave out --method and the censoring.")
        cases = PAPERS[n]
    else:
        sizes = sample_sizes(n, censoring, MAX_ALL_SCHEMES_N if all_schemes else MAX_N)
        if not sizes:
            raise UsageError("Give a sample size with --n, or name a TABLE of the papers.")
        if all_schemes and is_censored:
            raise UsageError("--all-schemes contradicts the other censoring options; leave out one or the other.")
        if all_schemes and sum(size * size // 4 for size in sizes) > MAX_DESIGNS:
            raise UsageError(f"A study takes at most {MAX_DESIGNS:,} schemes; ask for fewer sample sizes.")
        designs: list[Design] = (
            [scheme for size in sizes for scheme in windows(size)]
            if all_schemes
            else [make_design(size, below, above, stages, **censoring) for size in sizes]
        )
        names = ["mle"] if method is None else methods
        cases = [(design, _methods(design, names)) for design in progress(designs, "designs", len(designs))]
    if (executor is not None) + (jobs is not None) + bool(text_or_none("scheduler", scheduler)) > 1:
        raise UsageError("--jobs is for local processes, and goes with neither --scheduler nor an executor; give one.")
    if save is not None:
        check_writable(file_path(save))

    with (
        nullcontext(executor)
        if executor
        else dask_executor(scheduler, wait)
        if scheduler
        else workers(job_count(jobs)) as pool
    ):
        study = run_study(cases, samples, seed, pool)
    if save is not None:
        save_study(study, save)
    return study


def _methods(design: Design, names: list[str]) -> list[str]:
    each = (applicable_methods(design) if name == "all" else [name] for name in names)
    return list(dict.fromkeys(name for some in each for name in some))
