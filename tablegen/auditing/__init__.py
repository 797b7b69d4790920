"""Checking a printed table, as its keeper has it, against certified values."""
