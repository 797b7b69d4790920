"""Getting the cells out of a file, and naming its columns."""
