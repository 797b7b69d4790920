"""The range, the studentized range, Dixon's ratios and Cohen's lambda: in float64, and by other formulas in balls."""
