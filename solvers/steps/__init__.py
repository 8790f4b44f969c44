"""Compiled steps that several optimisers share."""
