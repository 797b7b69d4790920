"""The methods by name."""

from collections.abc import Callable
from functools import partial

from tablegen.estimators.linear import METHODS as LINEAR_METHODS
from tablegen.methods.amle import ApproximateLikelihood
from tablegen.methods.base import Method, Settings
from tablegen.methods.kwon import Kwon
from tablegen.methods.linear import Dixon, Linear
from tablegen.methods.mle import MaximumLikelihood
from tablegen.methods.tiku import Tiku

METHODS: dict[str, Callable[[Settings], Method]] = {
    **{name: partial(Linear, method=name) for name in LINEAR_METHODS},
    "dixon": Dixon,
    "mle": MaximumLikelihood,
    "amle": ApproximateLikelihood,
    "kwon": Kwon,
    "tiku": Tiku,
}
