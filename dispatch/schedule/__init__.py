"""Dispatch over time and on a DC network: ramps, reserve, storage and commitment."""
