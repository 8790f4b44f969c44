"""Branch and bound for one period. `search` drives the compiled parts, which share the arrays of `data`."""
