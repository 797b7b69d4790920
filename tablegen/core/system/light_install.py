"""A light install has only numpy and h5py. Whatever needs more says what to install."""

from functools import wraps

from tablegen.errors import TablegenError

TYPE_CHECKING = False  # as in tablegen/__init__.py
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import ParamSpec, TypeVar

    Arguments = ParamSpec("Arguments")
    Result = TypeVar("Result")

# By the name that is imported.
PACKAGES = {"flint": "python-flint"} | {
    name: name
    for name in (
        "click",
        "jinja2",
        "matplotlib",
        "mpmath",
        "openpyxl",
        "psutil",
        "pygments",
        "scipy",
        "threadpoolctl",
        "tqdm",
        "xlrd",
    )
}


class NotInstalled(TablegenError, RuntimeError):
    pass


def naming_what_is_missing(function: "Callable[Arguments, Result]") -> "Callable[Arguments, Result]":
    @wraps(function)
    def call(*arguments: "Arguments.args", **keywords: "Arguments.kwargs") -> "Result":
        try:
            return function(*arguments, **keywords)
        except ModuleNotFoundError as error:
            if (package := PACKAGES.get((error.name or "").partition(".")[0])) is None:
                raise
            cure = f"pip install {' '.join(sorted(PACKAGES.values()))}"
            raise NotInstalled(
                f"This needs {package}, which a light install lacks; for everything, run: {cure}"
            ) from None

    return call


def each_naming_what_is_missing(kind: "type[Result]") -> "type[Result]":
    """For every public method."""
    for name, member in [*vars(kind).items()]:
        if callable(member) and not name.startswith("_"):
            setattr(kind, name, naming_what_is_missing(member))
    return kind
