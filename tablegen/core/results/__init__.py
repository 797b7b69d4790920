"""This package holds what all results share: how they show themselves (`display.py`), how they compare (`by_value.py`),
and the names under which they are pickled (`pickles.py`).
"""
