"""`Tables`, and where each of its answers comes from: the store, or a computation on demand.

Start at `reader.py`, which checks a user's arguments and returns the classes of `results.py`. It asks `source.py` for
the numbers, and that asks `needs.py` how many digits to carry and how long the work will take.
"""
