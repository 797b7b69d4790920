"""The methods by name."""

from collections.abc import Callable
from functools import partial

from tablegen.derived.linear import METHODS as LINEAR_METHODS
from tablegen.estimators.amle import ApproximateLikelihood
from tablegen.estimators.base import Method, Settings
from tablegen.estimators.kwon import Kwon
from tablegen.estimators.linear import Dixon, Linear
from tablegen.estimators.mle import MaximumLikelihood
from tablegen.estimators.tiku import Tiku

METHODS: dict[str, Callable[[Settings], Method]] = {
    **{name: partial(Linear, method=name) for name in LINEAR_METHODS},
    "dixon": Dixon,
    "mle": MaximumLikelihood,
    "amle": ApproximateLikelihood,
    "kwon": Kwon,
    "tiku": Tiku,
}
