"""The means by which a table of the catalogue is declared and made.

`parameters` defines the options that tables share. `declaration` holds all that is known of a table, and checks a
user's options into a request. `schemes` lists the sample sizes and censoring schemes of a request, and `by_scheme`
makes a table that has rows for each of those. `simulated` writes figures with their standard errors. `commands` writes
a request as a command line, and reads it back.

Start with `declaration.py`.
"""
