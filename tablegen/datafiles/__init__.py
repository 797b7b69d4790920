"""From a user's file to a sample. This stands beside `certified`, and uses nothing of it.

`sheets` turns bytes into rows of cells. A *reading* says what the columns and codes of those rows mean: `proposals`
suggests one from the evidence in the file, and `readings` applies one without ever guessing. The outcome is a `Sample`,
which `samples` defines and can also make from arrays.

Start with `samples/sample.py`, and then `readings/reading.py`.
"""
