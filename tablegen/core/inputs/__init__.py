"""This package checks what users pass, once, so that nothing after it needs to check again.

`arguments.py` checks single values, `lists.py` lists of whole numbers, and `exact.py` numbers that must not be
rounded. `scheme.py` builds the censoring scheme from them. `limits.py` states how large each may be, and
`signatures.py` refuses unknown keywords.
"""
