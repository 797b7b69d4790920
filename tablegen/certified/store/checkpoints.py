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
from tablegen.core.system.files import writing


class Checkpoints:
    def __init__(self, output: Path, settings: str) -> None:
        """`settings` must spell out all that the pieces depend on: only an identical build takes them up."""
        self._root = output / ".unfinished-build"
        self._folder = self._root / hashlib.sha256(settings.encode()).hexdigest()[:16]

    def count(self) -> int:
        return len(list(self._folder.glob("*.npz")))

    def size(self) -> int:
        return sum(piece.stat().st_size for piece in self._folder.glob("*.npz"))

    def load(self, name: str) -> Datasets | None:
        """None for a piece that is absent, cut short or fails the zip format's checksum."""
        path = self._folder / f"{name}.npz"
        with suppress(OSError, EOFError, ValueError, RuntimeError, zipfile.BadZipFile), zipfile.ZipFile(path) as piece:
            if piece.testzip() is None:
                with np.load(path) as saved:
                    if sorted(names := saved["names"].tolist()) == sorted(set(saved) - {"names"}):
                        return {name: saved[name] for name in names}
        return None

    def datasets(self, name: str, compute: Callable[[], Datasets]) -> Datasets:
        if (datasets := self.load(name)) is not None:
            return datasets
        datasets, path = compute(), self._folder / f"{name}.npz"
        with writing(path):
            self._folder.mkdir(parents=True, exist_ok=True)
            np.savez(path, allow_pickle=False, names=list(datasets), **datasets)
        return datasets

    def integers(self, name: str, compute: Callable[[], Array]) -> Array:
        text = self.datasets(name, lambda: {"hex": np.array(np.frompyfunc(hex, 1, 1)(compute()), dtype="S")})["hex"]
        return objects(int(digits, 16) for digits in text.ravel().tolist()).reshape(text.shape)

    def discard(self) -> None:
        shutil.rmtree(self._root, ignore_errors=True)
