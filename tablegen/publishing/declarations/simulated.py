"""The writing of simulated figures. Each has its standard error, and no more digits than that supports."""

import math
from dataclasses import replace

from tablegen.publishing.model.table import Column, Phrase, TableModel

ERRORS_NOTE = "A figure in parentheses is the simulation standard error, in units of the last digit."


def with_error(value: float, se: float) -> list[str]:
    """Return the cells of a value and of its standard error, both rounded at the error's first digit.

    They are empty if either is not finite, or if the error is zero, as it is for a parameter that was known.
    """
    if not se or not math.isfinite(value + se):
        return ["", ""]
    exponent = int(f"{se:.0e}".partition("e")[2])  # after rounding, so that 0.0096 counts as 0.01
    decimals = max(0, -exponent)
    return [f"{value:z.{decimals}f}", f"{se:.{decimals}f}"]


def simulated_columns(key: str, symbol: str | None = None) -> list[Column]:
    """Return the column of a simulated quantity, and that of its standard error."""
    return [Column(key, Phrase(f"{{{symbol or key}}}")), Column(f"{key}_se", "se", is_error=True)]


def mark_as_simulated(table: TableModel, **metadata: object) -> TableModel:
    """Return the table with further metadata, and without its last note and its warning.

    Those speak of float64, whose error is nothing beside that of a simulation.
    """
    return replace(table, notes=table.notes[:-1], warnings=(), metadata={**table.metadata, **metadata})
