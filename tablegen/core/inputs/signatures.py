"""Keywords that a function takes as `**options: Unpack[...]`, made as real to Python as they are to a type checker."""

import inspect
from collections.abc import Callable
from functools import wraps
from typing import Any, TypeVar, cast, get_args

Function = TypeVar("Function", bound=Callable[..., Any])


def spelled_out(function: Function) -> Function:
    """`help()` and editors list the keywords, and any other is refused. None leaves one at its default."""
    signature = inspect.signature(function)
    *named, rest = signature.parameters.values()
    (keywords,) = get_args(rest.annotation)
    named += [inspect.Parameter(name, rest.KEYWORD_ONLY, default=None) for name in keywords.__annotations__]
    known = {parameter.name for parameter in named}

    @wraps(function)
    def call(*arguments: Any, **options: Any) -> Any:
        if unknown := options.keys() - known:
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {min(unknown)!r}")
        return function(*arguments, **options)

    vars(call)["__signature__"] = signature.replace(parameters=[p.replace(annotation=p.empty) for p in named])
    return cast(Function, call)
