"""How a result shows itself. Results are made long before the stages that draw them, which are therefore handed in."""

from tablegen.core.system.light_install import NotInstalled

TYPE_CHECKING = False  # as in tablegen/__init__.py
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    import pandas
    from matplotlib.figure import Figure

    from tablegen.core.system.files import PathLike

# "table" and "plot", each a function of a result. The package's front door fills this.
VIEWS: "dict[str, Callable[..., Any]]" = {}


class Displayed:
    def __str__(self) -> str:
        try:
            return str(VIEWS["table"](self))
        except NotInstalled:
            return repr(self)

    def _repr_html_(self) -> str | None:
        try:
            return str(VIEWS["table"](self)._repr_html_())
        except NotInstalled:
            return None

    def to_pandas(self) -> "pandas.DataFrame":
        """One observation a row, as in CSV. This needs pandas."""
        return VIEWS["table"](self).to_pandas()


class Plotted(Displayed):
    def plot(self, path: "PathLike | None" = None) -> "Figure":
        """The probability plot; with a `path` that ends in .png, .svg or .pdf, it is also saved."""
        return VIEWS["plot"](self, path)
