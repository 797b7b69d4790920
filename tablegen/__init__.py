"""Certified tables of normal order statistics, and estimation from censored samples.

The names here are the public interface; the sub-packages are not part of it.
"""

from importlib import import_module

from tablegen.errors import DataError, FileError, PrecisionError, TablegenError, UsageError
from tablegen.results.display import VIEWS
from tablegen.system.light_install import naming_what_is_missing
from tablegen.version import __version__

TYPE_CHECKING = False  # importing `typing` would delay the command line's handling of Ctrl-C
if TYPE_CHECKING:
    from typing import Any

    from tablegen.api.audit import audit
    from tablegen.api.build import build, render
    from tablegen.api.document import Table
    from tablegen.api.estimate import estimate
    from tablegen.api.fits import plot
    from tablegen.api.simulate import simulate
    from tablegen.api.table import table
    from tablegen.api.verify import verify
    from tablegen.auditing.report import Audit
    from tablegen.inference.result import Fit
    from tablegen.lookup.results import Coefficients
    from tablegen.lookup.tables import Tables, load
    from tablegen.samples.files import read_sample
    from tablegen.samples.sample import Sample
    from tablegen.simulation.saved import load_study, save_study
    from tablegen.simulation.study import Study

__all__ = [
    "Audit",
    "Coefficients",
    "DataError",
    "FileError",
    "Fit",
    "PrecisionError",
    "Sample",
    "Study",
    "Table",
    "TablegenError",
    "Tables",
    "UsageError",
    "__version__",
    "audit",
    "build",
    "estimate",
    "load",
    "load_study",
    "plot",
    "read_sample",
    "render",
    "save_study",
    "simulate",
    "table",
    "verify",
]

# These load on first use, so that a look-up needs only numpy and h5py.
_HOMES = {
    "Audit": "auditing.report",
    "Coefficients": "lookup.results",
    "Fit": "inference.result",
    "Sample": "samples.sample",
    "Study": "simulation.study",
    "Table": "api.document",
    "Tables": "lookup.tables",
    "audit": "api.audit",
    "build": "api.build",
    "estimate": "api.estimate",
    "load": "lookup.tables",
    "load_study": "simulation.saved",
    "plot": "api.fits",
    "read_sample": "samples.files",
    "render": "api.build",
    "save_study": "simulation.saved",
    "simulate": "api.simulate",
    "table": "api.table",
    "verify": "api.verify",
}


@naming_what_is_missing
def __getattr__(name: str) -> "Any":
    if name not in _HOMES:
        raise AttributeError(f"module 'tablegen' has no attribute {name!r}")
    globals()[name] = value = getattr(import_module(f"tablegen.{_HOMES[name]}"), name)
    return value


VIEWS.update(table=lambda result: __getattr__("table")(result), plot=lambda *given: __getattr__("plot")(*given))


def __dir__() -> list[str]:
    return __all__
