"""Certified tables of normal order statistics, and estimation from censored samples.

The names here are the public interface; the sub-packages are not part of it.
"""

from importlib import import_module

from tablegen.core.results.display import VIEWS
from tablegen.core.results.pickles import find_moved_modules, public
from tablegen.core.system.light_install import naming_what_is_missing
from tablegen.errors import DataError, FileError, PrecisionError, TablegenError, UsageError
from tablegen.version import __version__

TYPE_CHECKING = False  # importing `typing` would delay the command line's handling of Ctrl-C
if TYPE_CHECKING:
    from typing import Any

    from tablegen.api.audit import audit
    from tablegen.api.build import build, render
    from tablegen.api.document import Table
    from tablegen.api.estimate import estimate
    from tablegen.api.fits import plot
    from tablegen.api.read import read, read_sample
    from tablegen.api.simulate import simulate
    from tablegen.api.table import table
    from tablegen.api.verify import Check, Verification, verify
    from tablegen.auditing.report import Audit, Found, PassedOver, Wrong
    from tablegen.certified.distributions.dixon import Dixon
    from tablegen.certified.distributions.studentized_range import StudentizedRange
    from tablegen.certified.lookup.reader import Tables, load
    from tablegen.certified.lookup.results import (
        Asymptotic,
        Coefficients,
        ControlChart,
        Efficiency,
        Marginals,
        RangeConstants,
        Statistic,
    )
    from tablegen.datafiles.readings.reading import Reading
    from tablegen.datafiles.samples.sample import Sample
    from tablegen.fitting.inference.goodness import Goodness
    from tablegen.fitting.inference.result import (
        Comparison,
        Exceedance,
        Fit,
        Group,
        Groups,
        Percentile,
        Prediction,
        Tolerance,
    )
    from tablegen.fitting.simulation.saved import load_study, save_study
    from tablegen.fitting.simulation.study import Result, Simulated, Study

__all__ = [
    "Asymptotic",
    "Audit",
    "Check",
    "Coefficients",
    "Comparison",
    "ControlChart",
    "DataError",
    "Dixon",
    "Efficiency",
    "Exceedance",
    "FileError",
    "Fit",
    "Found",
    "Goodness",
    "Group",
    "Groups",
    "Marginals",
    "PassedOver",
    "Percentile",
    "PrecisionError",
    "Prediction",
    "RangeConstants",
    "Reading",
    "Result",
    "Sample",
    "Simulated",
    "Statistic",
    "StudentizedRange",
    "Study",
    "Table",
    "TablegenError",
    "Tables",
    "Tolerance",
    "UsageError",
    "Verification",
    "Wrong",
    "__version__",
    "audit",
    "build",
    "estimate",
    "load",
    "load_study",
    "plot",
    "read",
    "read_sample",
    "render",
    "save_study",
    "simulate",
    "table",
    "verify",
]

# These load on first use, so that a look-up needs only numpy and h5py.
_HOMES = {
    "api.audit": "audit",
    "api.build": "build render",
    "api.document": "Table",
    "api.estimate": "estimate",
    "api.fits": "plot",
    "api.read": "read read_sample",
    "api.simulate": "simulate",
    "api.table": "table",
    "api.verify": "Check Verification verify",
    "auditing.report": "Audit Found PassedOver Wrong",
    "certified.distributions.dixon": "Dixon",
    "certified.distributions.studentized_range": "StudentizedRange",
    "fitting.inference.result": "Comparison Exceedance Fit Group Groups Percentile Prediction Tolerance",
    "fitting.inference.goodness": "Goodness",
    "certified.lookup.results": "Asymptotic Coefficients ControlChart Efficiency Marginals RangeConstants Statistic",
    "certified.lookup.reader": "Tables load",
    "datafiles.readings.reading": "Reading",
    "datafiles.samples.sample": "Sample",
    "fitting.simulation.saved": "load_study save_study",
    "fitting.simulation.study": "Result Simulated Study",
}


@naming_what_is_missing
def _loaded(name: str) -> "Any":
    for home, names in _HOMES.items():
        if name in names.split():
            globals()[name] = value = getattr(import_module(f"tablegen.{home}"), name)
            return value
    raise AttributeError(f"module 'tablegen' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__


if not TYPE_CHECKING:  # a type checker would take any misspelt name for one of these
    __getattr__ = _loaded
VIEWS.update(table=lambda result: _loaded("table")(result), plot=lambda *given: _loaded("plot")(*given))
for _error in DataError, FileError, PrecisionError, TablegenError, UsageError:
    public(_error)
find_moved_modules()
