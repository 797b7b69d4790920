"""The designs and methods behind the papers' small-sample tables."""

from collections.abc import Sequence

from tablegen.core.inputs.scheme import Ranks, windows
from tablegen.fitting.simulation.designs import Design, FixedLimits

Cases = list[tuple[Design, Sequence[str]]]  # each design, with the names of the methods that are run on it

LIKELIHOODS = ("mle", "mle-known-sigma", "mle-known-mu")
KWON_SIZES = (10, 20)  # of his Table 1
KWON_LIMITS = (2.0, 1.0, 0.0, -1.0, -2.0)  # likewise; values above the limit are censored


def in_tenths(n: int) -> list[Ranks]:
    """Return the schemes that censor whole tenths of the sample at each end, as Harter and Moore do."""
    return [scheme for scheme in windows(n) if 10 * scheme.left % n == 0 and 10 * scheme.right % n == 0]


def _harter_moore_cases(n: int) -> Cases:
    return [(scheme, LIKELIHOODS) for scheme in in_tenths(n)]


CASES: dict[str, Cases] = {
    "harter-moore-2": _harter_moore_cases(10),
    "harter-moore-3": _harter_moore_cases(20),
    "harter-moore-4": _harter_moore_cases(10),
    "harter-moore-5": _harter_moore_cases(20),
    "kwon": [(FixedLimits(n, above=limit), ("kwon", "mle")) for n in KWON_SIZES for limit in KWON_LIMITS],
}
ALL_CASES: Cases = list(dict.fromkeys(case for cases in CASES.values() for case in cases))
