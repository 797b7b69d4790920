"""This package deals with the machine: files, signals, worker processes, the terminal, and what is installed.

Its modules know nothing of statistics, and each can be read by itself.
"""
