"""Matplotlib, loaded safely. Jupyter's MPLBACKEND reaches every command run from a notebook, and names a backend that
this environment may lack. We need none, but leave it set for the caller's own plots where it works.
"""

import io
import os
import sys
from contextlib import suppress

_backend = os.environ.pop("MPLBACKEND", None)
try:
    _is_first = "matplotlib" not in sys.modules
    from matplotlib import rcParams, style, ticker
    from matplotlib.figure import Figure as PlainFigure
finally:
    if _backend is not None:
        os.environ["MPLBACKEND"] = _backend
if _backend and _is_first:
    with suppress(ValueError):
        rcParams["backend"] = _backend

__all__ = ["Figure", "style", "ticker"]


class Figure(PlainFigure):  # type: ignore[misc]
    def _repr_png_(self) -> bytes:
        """So that a notebook shows it even if pyplot has never been used there."""
        with style.context("default"):
            self.savefig(image := io.BytesIO(), format="png")
        return image.getvalue()
