"""Checking a printed table, as its keeper has it, against certified values.

There are two ways in. With a table named, `cells` reads one file by its headings and keys. With none named, `search`
takes the `texts` of any files, and `finding` recognises tables by their values. Either way each cell gets a place,
`truth` gives its certified value, and `verdicts` compares the two. `report` and `patches` tell the result.

Start with `search.py`.
"""
