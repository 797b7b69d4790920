"""What follows from the moments with no data: coefficients, variances and constants, in either arithmetic."""
