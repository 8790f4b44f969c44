"""Schedules whose costs are not convex, valve points above all, under ramps."""
