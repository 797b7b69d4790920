"""How a table of the catalogue is declared: its parameters, its axes, and the censoring schemes that it runs over."""
