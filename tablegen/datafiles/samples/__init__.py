"""The sample type, and how one is made from what a Python caller passes.

Start with `sample.py`. `numeric.py` checks a caller's numbers, and `from_python.py` turns them into a sample.
"""
