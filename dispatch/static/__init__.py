"""Dispatch of one period, without commitment, storage or a network."""
