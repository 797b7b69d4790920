"""The public functions that do what the commands do. They take options as text or as Python values."""
