"""The sample type, and making one from what a Python caller passes."""
