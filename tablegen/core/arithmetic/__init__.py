"""The two kinds of arithmetic, float64 and balls, and the way from a ball to proven digits.

A *ball* is a midpoint and a radius, which the library Arb guarantees to contain the true value. `floats.py` and
`balls.py` give the two kinds one interface. A ball then becomes a decimal enclosure (`enclosure.py`), which can be
stored and rounded. `proving.py` raises the precision until every rounding is certain.
"""
