"""A table as data, in no output format.

`table` defines the table and its columns, and `rows` its body. `figures` writes numbers as the text of cells. `grid`
turns a table that is a list into a two-way table. Start with `table.py`, which defines the terms.
"""
