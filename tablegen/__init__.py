"""Certified tables of normal order statistics, and estimation from censored samples.

The names here are the public interface; the sub-packages are not part of it.
"""

from importlib import import_module

from tablegen.errors import DataError, FileError, PrecisionError, TablegenError, UsageError
from tablegen.version import __version__

TYPE_CHECKING = False  # importing `typing` would delay the command line's handling of Ctrl-C
if TYPE_CHECKING:
    from typing import Any

    from tablegen.inference.estimate import estimate
    from tablegen.inference.result import Fit
    from tablegen.lookup.results import Coefficients
    from tablegen.lookup.tables import Tables, load
    from tablegen.samples.files import read_sample
    from tablegen.samples.sample import Sample
    from tablegen.simulation.saved import load_study, save_study
    from tablegen.simulation.study import Study, simulate

__all__ = [
    "Coefficients",
    "DataError",
    "FileError",
    "Fit",
    "PrecisionError",
    "Sample",
    "Study",
    "TablegenError",
    "Tables",
    "UsageError",
    "__version__",
    "estimate",
    "load",
    "load_study",
    "read_sample",
    "save_study",
    "simulate",
]

# These load on first use, so that a look-up needs only numpy and h5py.
_HOMES = {
    "load": "lookup.tables",
    "Tables": "lookup.tables",
    "Coefficients": "lookup.results",
    "estimate": "inference.estimate",
    "Fit": "inference.result",
    "read_sample": "samples.files",
    "Sample": "samples.sample",
    "load_study": "simulation.saved",
    "save_study": "simulation.saved",
    "simulate": "simulation.study",
    "Study": "simulation.study",
}


def __getattr__(name: str) -> "Any":
    if name not in _HOMES:
        raise AttributeError(f"module 'tablegen' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"tablegen.{_HOMES[name]}"), name)
    return value


def __dir__() -> list[str]:
    return __all__
