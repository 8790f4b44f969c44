"""Fleets, costs, losses, exact methods, schedules and networks. Internal."""
