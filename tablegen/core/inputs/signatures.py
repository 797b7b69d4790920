"""A decorator for functions that take `**options: Unpack[SomeTypedDict]`.

A type checker knows the keywords of such a function, but Python does not: `help()` hides them, and a misspelt one is
accepted. The decorator mends both.
"""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast, get_args

Function = TypeVar("Function", bound=Callable[..., Any])


def spell_out_keywords(function: Function) -> Function:
    """Return the function with its keywords listed in its signature, and with any other keyword refused.

    Each keyword is shown with the default None, which stands for leaving it out.
    """
    signature = inspect.signature(function)
    *named, options_parameter = signature.parameters.values()
    (keywords,) = get_args(options_parameter.annotation)
    named += [
        inspect.Parameter(name, options_parameter.KEYWORD_ONLY, default=None) for name in keywords.__annotations__
    ]
    known = {parameter.name for parameter in named}

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        if unknown := options.keys() - known:
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {min(unknown)!r}")
        return function(*arguments, **options)

    vars(call)["__signature__"] = signature.replace(parameters=[p.replace(annotation=p.empty) for p in named])
    return cast(Function, call)
