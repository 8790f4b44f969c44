"""Many runs: comparisons, parameter studies, sweeps and trade-off fronts."""
