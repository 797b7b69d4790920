"""Results that are equal if their figures are."""

from dataclasses import fields
from typing import Any

import numpy as np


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
