"""Equality for results that hold arrays. A dataclass's own `==` fails on them, since arrays compare cell by cell."""

from dataclasses import fields
from typing import Any

import numpy as np


class ByValue:
    """A base for frozen dataclasses, which makes two of one class equal if their fields hold the same values."""

    def _values(self) -> list[Any]:
        """Return the fields that take part in a comparison, with lists in place of arrays."""
        return [_with_lists(getattr(self, field.name)) for field in fields(self) if field.compare]  # type: ignore[arg-type]

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ByValue) and type(other) is type(self) and self._values() == other._values()

    def __hash__(self) -> int:
        # Lists and dictionaries have no hash. Equal results still have equal hashes without them.
        return hash(tuple(value for value in self._values() if isinstance(value, str | int)))


def _with_lists(value: Any) -> Any:
    """Return the value with each array turned into a list, within dictionaries too."""
    if isinstance(value, dict):
        return {key: _with_lists(item) for key, item in value.items()}
    return value.tolist() if isinstance(value, np.ndarray) else value
