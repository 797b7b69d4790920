"""A reading says how a file becomes a sample. Applying one never guesses."""
