"""What follows from the moments alone, with no data: coefficients, variances and constants.

Most formulas take a `Moments` or an `Arithmetic`, and so work both in float64 and in balls. A ball cannot decide a
rounding tie, such as 1/8 at two decimals. So a value that is known to be rational is given as an integer or a
`Fraction`.

Start with `linear.py`, the linear estimators of mu and sigma. `amle.py` and `asymptotic.py` give the variances of
other estimators. `statistics.py`, `marginals.py`, `constants.py` and `control_charts.py` serve the other tables.
"""
