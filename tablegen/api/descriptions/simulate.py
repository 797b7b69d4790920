"""The descriptions of the keywords of `simulate`."""

from tablegen.api.descriptions.docstrings import Description
from tablegen.api.descriptions.shared import JOBS_KEYWORD, SCHEME_KEYWORDS
from tablegen.fitting.simulation.cluster import WAIT_SECONDS
from tablegen.fitting.simulation.study import DEFAULT_SAMPLES, VARIANTS

SIMULATE_KEYWORDS = {
    "n": Description(
        "int, str or iterable of int",
        "The sample size, or several as in 5-10,20.",
        details='Or name a table of the papers, which fixes the designs and the methods: "harter-moore-2" to '
        '"harter-moore-5", "kwon", or "papers" for all of them.',
    ),
    "method": Description(
        "str or iterable of str",
        f"The estimators: {', '.join(VARIANTS)} or all.",
        "mle",
        '`tablegen.estimate` explains them. "all" is each method of `estimate` that applies.',
    ),
    **SCHEME_KEYWORDS,
    "all_schemes": Description("bool", "Simulate every (left, right) with left <= right."),
    "below": Description("float", "Type I: censor below this limit, in standard units."),
    "above": Description("float", "Type I: censor above this limit, in standard units."),
    "stages": Description(
        "mapping, iterable of pairs, or str",
        "Progressive Type I: the survivors withdrawn at each time.",
        details='Times are in standard units. Write {-0.5: 3, 0.5: 3}, the same as pairs, or "-0.5:3,0.5:3".',
    ),
    "samples": Description("int", "How many samples to draw for each design.", str(DEFAULT_SAMPLES)),
    "seed": Description("int", "The same seed gives the same results on any number of workers.", "0"),
    "save": Description(
        "path",
        "Keep the results in this HDF5 file, for `tablegen show --study FILE`.",
        details="`tablegen.load_study` reads it too.",
    ),
    "jobs": JOBS_KEYWORD,
    "executor": Description(
        "concurrent.futures.Executor",
        "Run on this executor. Give at most one of --jobs, --executor and --scheduler.",
    ),
    "scheduler": Description("str", "Run on the Dask cluster whose scheduler has this address."),
    "wait": Description("int", "How many seconds the cluster may be without workers.", str(WAIT_SECONDS)),
}
