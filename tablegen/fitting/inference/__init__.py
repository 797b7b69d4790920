"""Estimating mu and sigma from one sample, with intervals."""
