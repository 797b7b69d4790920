"""The HDF5 store: building, reading and verifying it. docs/store.md describes the format.

To build one, `plan.py` fixes the work and `build.py` runs it. `datasets.py` and `points.py` make the arrays,
`checkpoints.py` keeps finished pieces, and `archive_writer.py` writes the file. To read one, start at `open_store.py`,
which gets checked arrays from `archive.py`. `verify.py` tests a finished store.
"""
