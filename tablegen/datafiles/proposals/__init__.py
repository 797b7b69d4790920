"""Proposing a reading, from the options, the known formats and what the file shows."""
