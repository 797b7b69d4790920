"""Simulated figures. Each has its standard error, and no more digits than that supports."""

import math
from dataclasses import replace

from tablegen.publishing.model.table import Column, Phrase, TableModel

ERRORS = "A figure in parentheses is the simulation standard error, in units of the last digit."


def with_error(value: float, se: float) -> list[str]:
    """Both to the place of the standard error's first digit. Nothing is shown for a parameter that was known."""
    if not (se and math.isfinite(value + se)):
        return ["", ""]
    decimals = max(0, -int(f"{se:.0e}".partition("e")[2]))
    return [f"{value:z.{decimals}f}", f"{se:.{decimals}f}"]


def simulated_columns(key: str, symbol: str | None = None) -> list[Column]:
    return [Column(key, Phrase(f"{{{symbol or key}}}")), Column(f"{key}_se", "se", is_error=True)]


def as_simulated(table: TableModel, **metadata: object) -> TableModel:
    """Its notes give the errors, in place of the one about float64."""
    return replace(table, notes=table.notes[:-1], warnings=(), metadata={**table.metadata, **metadata})
