"""Kron's loss coefficients as arrays."""

import numpy as np

from dispatch.system import System
from solvers.arrays import Matrix, Vector


def loss_coefficients(system: System) -> tuple[Matrix, Vector, float]:
    """B, B0 and B00. B is made symmetric, and is empty where it is all zero."""
    losses = system.losses
    b = np.array(losses.b, dtype=float) if losses else np.zeros((0, 0))
    b0 = np.array(losses.b0, dtype=float) if losses and losses.b0 else np.zeros(len(system.units))
    return (b + b.T) / 2 if b.any() else np.zeros((0, 0)), b0, float(losses.b00) if losses else 0.0
