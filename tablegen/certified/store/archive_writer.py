"""Writing HDF5 that version 1.10 reads with its built-in filters, with a checksum on every structure."""

import io
from collections.abc import Iterable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from tablegen.certified.store.layout import FORMAT_VERSION, checksum
from tablegen.core.arithmetic.arrays import Array
from tablegen.core.arithmetic.enclosure import Enclosure
from tablegen.core.system.interrupts import hold_interrupts
from tablegen.version import __version__

Datasets = dict[str, Array]  # by their paths in the file

CHUNK_ROWS = 512  # a look-up unpacks one or two chunks, however large the store
LIBRARIES = ("mpmath", "python-flint", "numpy", "scipy", "h5py")  # whose versions a file records


def quantity(name: str, values: Enclosure) -> Datasets:
    """Return the three datasets of a certified quantity: its float64, its digits and their error bounds."""
    return {f"{name}/float64": values.floats(), f"{name}/digits": values.digits(), f"{name}/error": values.error}


def write_archive(path: Path, kind: str, attributes: Mapping[str, str | int], parts: Iterable[Datasets]) -> None:
    """Write a file of the format `kind`, with these attributes at its root, and the datasets as they arrive."""
    libraries = ", ".join([f"tablegen {__version__}", *(f"{name} {version(name)}" for name in LIBRARIES)])
    header = {"format": kind, "format_version": FORMAT_VERSION, **attributes, "libraries": libraries}
    with _DeferredErrorFile(path, "w+") as raw, ExitStack() as closing:
        with _inside_hdf5(raw):
            file = h5py.File(raw, "w", libver=("v110", "v110"))
            closing.callback(_inside_hdf5(raw)(file.close))
            for name, value in header.items():
                # Strings of fixed length lie inside checksummed headers; those of variable length do not.
                file.attrs[name] = np.bytes_(value) if isinstance(value, str) else np.int32(value)
        for datasets in parts:
            with _inside_hdf5(raw):
                for name, data in datasets.items():
                    _write_dataset(file, name, data)


@contextmanager
def _inside_hdf5(raw: "_DeferredErrorFile") -> Iterator[None]:
    """Hold off Ctrl-C while HDF5 works, and afterwards raise any failure to write that was held back."""
    with hold_interrupts():
        try:
            yield
        finally:
            if raw.failure:
                raise raw.failure


def _write_dataset(file: h5py.File, name: str, data: Array) -> None:
    """Write one compressed dataset, with a checksum on each chunk and another on the whole."""
    chunks = (1, min(data.shape[1], CHUNK_ROWS), data.shape[2]) if data.ndim == 3 else data.shape
    dataset = file.create_dataset(
        name, data=data, chunks=chunks, shuffle=True, compression="gzip", compression_opts=1, fletcher32=True
    )
    dataset.attrs["sha256"] = np.bytes_(checksum(data))


class _DeferredErrorFile(io.FileIO):
    """A file that holds back a failure to write, such as a full disk, in `failure`.

    HDF5 cannot close a file cleanly after it has seen one.
    """

    failure: OSError | None = None

    def write(self, data: Any, /) -> int:
        rest = whole = memoryview(data).cast("B")
        try:
            while rest and not self.failure:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.failure = error
        return len(whole)

    def truncate(self, size: int | None = None, /) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.failure = self.failure or error
            return 0
