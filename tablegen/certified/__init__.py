"""The numbers of the tables, each with a proven enclosure.

`moments` computes the means and covariances of normal order statistics. `derived` turns them into estimators and
constants, and `distributions` has the laws of the range and its relatives. `store` writes the usual values to HDF5.
`lookup` is the way out: it answers each question from the store where it can, and computes it where it cannot.

Start with `lookup/reader.py`, and follow one method down. The proofs are in docs/error-bound.md.
"""
