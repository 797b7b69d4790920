"""The public functions that do what the commands do. They take options as text or as Python values.

Each function checks its arguments, calls the earlier stages, and returns a result. `verify.py` is a short one to read
first. `audit.py`, `build.py`, `estimate.py`, `read.py`, `simulate.py` and `table.py` hold the functions of those names.

The other modules serve them:

- `document.py` has the class `Table`, and writes a table to text or to a file.
- `fits.py` turns the result of `estimate` into a plot or a table.
- `keywords.py` has the types of shared keywords, and `options.py` reads their values.
- `descriptions/` has the text of every keyword, which both `help()` and `--help` show.
"""
