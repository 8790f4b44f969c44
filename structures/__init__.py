"""Trusses and parts. Internal."""
