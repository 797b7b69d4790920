"""Censored samples: the value type, and reading it from arrays and from files as people save them."""
