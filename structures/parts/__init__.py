"""Machine parts written as formulas."""
