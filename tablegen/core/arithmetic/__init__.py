"""The two arithmetics, float64 and balls, and the way from a ball to proven digits."""
