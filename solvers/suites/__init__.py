"""The test problems of the theses, as compiled kernels."""
