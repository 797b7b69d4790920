"""A reading says how a file becomes a sample. Applying one never guesses.

Start with `reading.py`, which defines it. `rows.py` chooses and groups the rows, `codes.py` finds what each row's codes
say, and `apply.py` makes the sample. What a reading leaves open is raised as a question from `doubts.py`. `guards.py`
warns of suspicious values, and `report.py` tells the user what was done.
"""
