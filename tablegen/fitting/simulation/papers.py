"""The designs and methods behind the papers' small-sample tables."""

from collections.abc import Sequence

from tablegen.core.inputs.scheme import Ranks, windows
from tablegen.fitting.simulation.designs import Design, FixedLimits

Cases = list[tuple[Design, Sequence[str]]]

LIKELIHOODS = ("mle", "mle-known-sigma", "mle-known-mu")
KWON_SIZES, KWON_LIMITS = (10, 20), (2.0, 1.0, 0.0, -1.0, -2.0)


def in_tenths(n: int) -> list[Ranks]:
    """Harter and Moore censor whole tenths of the sample."""
    return [scheme for scheme in windows(n) if 10 * scheme.left % n == 0 and 10 * scheme.right % n == 0]


def _harter_moore(n: int) -> Cases:
    return [(scheme, LIKELIHOODS) for scheme in in_tenths(n)]


CASES: dict[str, Cases] = {
    "harter-moore-2": _harter_moore(10),
    "harter-moore-3": _harter_moore(20),
    "harter-moore-4": _harter_moore(10),
    "harter-moore-5": _harter_moore(20),
    "kwon": [(FixedLimits(n, above=limit), ("kwon", "mle")) for n in KWON_SIZES for limit in KWON_LIMITS],
}
ALL_CASES: Cases = list(dict.fromkeys(case for cases in CASES.values() for case in cases))
