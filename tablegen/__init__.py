"""Certified tables of normal order statistics, and estimation from censored samples."""

from tablegen.errors import DataError, FileError, PrecisionError, TablegenError, UsageError
from tablegen.store.reader import Tables, load
from tablegen.version import __version__

__all__ = ["DataError", "FileError", "PrecisionError", "TablegenError", "Tables", "UsageError", "__version__", "load"]
