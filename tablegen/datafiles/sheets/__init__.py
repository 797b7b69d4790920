"""Gets the cells out of a file, and names its columns.

Start with `sheet.py`, which turns a file into rows of cells: by `delimited.py` for text, and by `workbook.py` for a
workbook. `header.py` finds the headings among those rows, and `columns.py` makes named columns of the rest.
`cells.py` reads the number in a cell, `labels.py` compares its words, and `vocabulary.py` knows their usual meanings.
"""
