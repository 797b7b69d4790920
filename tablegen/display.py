"""How a result shows itself. It asks the public `tablegen.table`, so that no stage imports a later one."""

from dataclasses import fields
from typing import TYPE_CHECKING, Any

import numpy as np

import tablegen
from tablegen.system.light_install import NotInstalled

if TYPE_CHECKING:
    import pandas


class Displayed:
    def __str__(self) -> str:
        try:
            return str(tablegen.table(self))
        except NotInstalled:
            return repr(self)

    def _repr_html_(self) -> str | None:
        try:
            return tablegen.table(self)._repr_html_()
        except NotInstalled:
            return None

    def to_pandas(self) -> "pandas.DataFrame":
        """One observation a row, as in CSV. This needs pandas."""
        return tablegen.table(self).to_pandas()


class ByValue:
    """Equality for a frozen dataclass with arrays in it."""

    def _values(self) -> list[Any]:
        return [_plain(getattr(self, field.name)) for field in fields(self) if field.compare]  # type: ignore[arg-type]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ByValue) and type(other) is type(self) and self._values() == other._values()

    def __hash__(self) -> int:
        return hash(tuple(value for value in self._values() if isinstance(value, str | int)))


def _plain(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _plain(item) for key, item in value.items()}
    return value.tolist() if isinstance(value, np.ndarray) else value
