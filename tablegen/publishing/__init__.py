"""From numbers to tables that people read and programs load.

`model` is a table as data, in no format. `declarations` is the way to state a table's parameters and axes once, and
`catalogue` declares every table of `tablegen show` in that way. `reports` sets out fits in the same model. `rendering`
passes a model through the Jinja templates, and makes the volume and the look-up page.

Start with `model/table.py`, and then `catalogue/constants.py` for two short declarations.
"""
