"""The network between units and loads: DC flows, and AC dispatch by power flows."""
