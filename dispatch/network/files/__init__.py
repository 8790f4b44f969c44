"""The text of a MATPOWER or pandapower file as a `Grid`. It is parsed as data and never run."""
