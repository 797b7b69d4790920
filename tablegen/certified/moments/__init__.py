"""The means, variances and covariances of standard normal order statistics.

X_i is the i-th smallest of n values. f and F are the normal density and distribution function. Every formula takes
the moments as a `Moments`, so start with `base.py`. Two routes compute them, and docs/error-bound.md proves both.

- Route A builds the stored sizes up to 100. `bound.py` chooses a quadrature rule, `rule.py` evaluates its nodes,
  `integrals.py` sums it, and `recurrence.py` turns the sums into moments.
- Route B serves any n, by the series of `series.py`. `float_series.py` evaluates it in float64, without proof.
  `ball_series.py` evaluates it in balls, from the integrals of `midpoint.py`, `powers.py` and `corner.py`, as
  `effort.py` plans. `large_sizes.py` uses it for the larger sizes of a store.

`progressive.py` mixes ordinary moments into those of progressive censoring. `direct.py` has independent checks.
"""
