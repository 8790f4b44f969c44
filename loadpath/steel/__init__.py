"""Bundled sections and materials, and generators of common trusses."""
