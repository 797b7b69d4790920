"""Finished pieces of a build, kept on disk so that an interrupted build resumes."""

import hashlib
import shutil
import zipfile
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import numpy as np

from tablegen.certified.store.archive_writer import Datasets
from tablegen.core.arithmetic.arrays import Array, objects
from tablegen.core.system.files import explain_write_errors


class Checkpoints:
    """A folder of finished pieces, each a named set of arrays in an .npz file."""

    def __init__(self, output: Path, settings: str) -> None:
        """Choose the folder by `settings`, which must spell out all that the pieces depend on.

        Only an identical build then takes them up.
        """
        self._root = output / ".unfinished-build"
        self._folder = self._root / hashlib.sha256(settings.encode()).hexdigest()[:16]

    def count(self) -> int:
        """Return the number of saved pieces."""
        return len(list(self._folder.glob("*.npz")))

    def size(self) -> int:
        """Return the bytes that the saved pieces take."""
        return sum(piece.stat().st_size for piece in self._folder.glob("*.npz"))

    def load(self, name: str) -> Datasets | None:
        """Return a piece, or None if it is absent, is cut short or fails the zip format's checksum."""
        path = self._folder / f"{name}.npz"
        with suppress(OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile), zipfile.ZipFile(path) as piece:
            if piece.testzip() is not None:
                return None
            with np.load(path) as saved:
                names = saved["names"].tolist()
                if sorted(names) == sorted(set(saved) - {"names"}):
                    return {name: saved[name] for name in names}
        return None

    def datasets(self, name: str, compute: Callable[[], Datasets]) -> Datasets:
        """Return the saved piece of this name; if there is none, compute it and save it."""
        datasets = self.load(name)
        if datasets is not None:
            return datasets
        datasets, path = compute(), self._folder / f"{name}.npz"
        with explain_write_errors(path):
            self._folder.mkdir(parents=True, exist_ok=True)
            np.savez(path, allow_pickle=False, names=list(datasets), **datasets)
        return datasets

    def integers(self, name: str, compute: Callable[[], Array]) -> Array:
        """Do as `datasets` does for an array of integers of any length, which are saved as hexadecimal text."""
        text = self.datasets(name, lambda: {"hex": np.array(np.frompyfunc(hex, 1, 1)(compute()), dtype="S")})["hex"]
        return objects(int(digits, 16) for digits in text.ravel().tolist()).reshape(text.shape)

    def discard(self) -> None:
        """Delete all checkpoints in the output folder, those of other settings too."""
        shutil.rmtree(self._root, ignore_errors=True)
