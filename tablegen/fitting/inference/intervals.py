"""Which kind of confidence limits a fit gets. "Intervals" in docs/methods.md has the same choice as a table."""

from tablegen.errors import UsageError
from tablegen.fitting.estimators.base import Method
from tablegen.fitting.estimators.linear import Linear
from tablegen.fitting.estimators.statistics import Statistics
from tablegen.fitting.inference.limits import Normal
from tablegen.fitting.inference.pivotal import Exact, LargeSample
from tablegen.fitting.inference.profile import Modified, ModifiedLargeSample, Profile
from tablegen.fitting.inference.textbook import Textbook
from tablegen.fitting.simulation.pivots import is_worth_simulating

KINDS = ("exact", "r-star", "profile", "normal")
MAX_PROFILED_LIMITS = 50_000  # distinct censoring limits; each step towards r* sums over them all, so more are slow
PLENTY = 10_000  # values that are exact or in intervals, with which normal theory is as good as r*
SMALLEST_TAIL = 0.99e-5 / 2  # that simulation can afford: that of the level 0.99999, with room for rounding


def choose(kind: str | None, name: str, method: Method, data: Statistics, tail: float) -> type[Normal]:
    """Return the class of limits for one of `KINDS`, or by default the best one that applies.

    `name` is the method's, and `tail` is the smallest probability beyond any limit that will be asked for.
    """
    if kind == "profile" and name != "mle":
        raise UsageError(f"Profile-likelihood intervals belong to the method mle, not {name}; change one or the other.")
    if kind not in (None, "exact"):
        return {"r-star": Modified, "profile": Profile, "normal": Normal}[kind]

    censoring_limits = len(data.beyond.size) + len(data.between.size)
    if not censoring_limits:
        return Textbook
    is_plentiful = censoring_limits > MAX_PROFILED_LIMITS and data.observed + data.between.size.sum() >= PLENTY
    scheme = method.settings.scheme
    if scheme is None:
        if kind == "exact":
            raise UsageError("Exact intervals need Type-II data, censored by rank; use the interval r-star.")
        return LargeSample if is_plentiful else Modified
    if not is_worth_simulating(scheme, method):
        return LargeSample if is_plentiful or isinstance(method, Linear) else ModifiedLargeSample
    if tail < SMALLEST_TAIL:
        raise UsageError("Simulation reaches levels up to 0.99999; lower the level, or choose another interval.")
    return Exact


def rests_on_mle(kind: type[Normal], method: Method) -> bool:
    """Return whether such limits are built on the MLE, and not on the method's own estimate."""
    return issubclass(kind, Profile) or (kind is LargeSample and not isinstance(method, Linear))
