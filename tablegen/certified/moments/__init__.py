"""Means, variances and covariances of standard normal order statistics."""
