"""The HDF5 store: building, reading and verifying it. docs/store.md describes the format."""
