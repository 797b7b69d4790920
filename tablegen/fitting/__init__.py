"""Estimating a normal law from a censored sample.

`estimators` has the point estimates, for one sample or a whole batch. `simulation` runs them on many samples, for
small-sample studies and for the pivots of exact intervals. `inference` joins an estimate to its limits, and gives the
`Fit` that users see.

Start with `inference/fitting.py`, which chooses a method and a kind of interval for a sample.
"""
