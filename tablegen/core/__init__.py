"""What every other part of the package stands on. Nothing here knows about order statistics beyond their ranks.

A user's argument enters through `inputs`, is checked once, and becomes an exact value. Formulas then work on it in
either of the two kinds of `arithmetic`: float64, or balls that carry a proven error. `system` deals with the machine,
and `results` gives every answer one way to print, compare and pickle.

Start with `inputs/scheme.py`, the censoring scheme that nearly every function takes.
"""
