"""One format-neutral table model, and a function for each table of the catalogue."""
