"""Fits to data as tables: their estimates, their limits, and the answers to the questions asked of them."""
