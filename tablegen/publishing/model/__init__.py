"""A table as data, in no format: its columns, its rows, its figures, and its turning into a grid."""
