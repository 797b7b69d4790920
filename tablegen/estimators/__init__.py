"""Linear estimators of mu and sigma, and other functions of the moments, in either arithmetic."""
