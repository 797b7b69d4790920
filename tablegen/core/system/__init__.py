"""Dealings with the machine: files, signals, workers, the terminal, and what is installed."""
