"""The estimators by name. Each entry makes an estimator from its settings, and comparisons keep this order."""

from collections.abc import Callable
from functools import partial

from tablegen.certified.derived.linear import METHODS as LINEAR_METHODS
from tablegen.fitting.estimators.amle import ApproximateLikelihood
from tablegen.fitting.estimators.base import Method, Settings
from tablegen.fitting.estimators.kwon import Kwon
from tablegen.fitting.estimators.linear import Linear, WinsorizedMean
from tablegen.fitting.estimators.mle import MaximumLikelihood
from tablegen.fitting.estimators.tiku import Tiku

METHODS: dict[str, Callable[[Settings], Method]] = {
    **{name: partial(Linear, method=name) for name in LINEAR_METHODS},
    "dixon": WinsorizedMean,
    "mle": MaximumLikelihood,
    "amle": ApproximateLikelihood,
    "kwon": Kwon,
    "tiku": Tiku,
}
