"""A schedule, and all that follows from it by the case's own formulas."""

from functools import cached_property

import numpy as np

from dispatch.curves import operate
from dispatch.schedule.horizon import Horizon, Mask
from solvers.answer import Design
from solvers.arrays import Matrix, Vector

#: MW. An output this small is none.
NOTHING = 1e-6


class Schedule:
    """Costs and emission are those of a whole period."""

    def __init__(self, horizon: Horizon, x: Matrix, on: Mask) -> None:
        self.horizon, self.x, self.on = horizon, x, on
        self.p, self.stored = x[:, : horizon.size], x[:, horizon.size :]
        operation = operate(horizon.curves, self.p)
        self.segment = operation.segment
        self.fuel_cost = np.where(on, horizon.hours * operation.cost, 0.0)
        self.emission = np.where(on, horizon.hours * operation.emission, 0.0)
        self.start_cost = horizon.switching.start_costs(on)

    @staticmethod
    def of(horizon: Horizon, design: Design) -> "Schedule":
        x = np.asarray(design.x, dtype=float).reshape(horizon.periods, -1)
        if not horizon.system.commitment:
            return Schedule(horizon, x, ~horizon.out)
        if design.on is not None:
            return Schedule(horizon, x, np.array(design.on, dtype=bool).reshape(horizon.shape))
        idling = horizon.forced_on & (horizon.p_min <= 0)
        return Schedule(horizon, x, (np.abs(x[:, : horizon.size]) > NOTHING) | idling)

    @property
    def design(self) -> Design:
        return Design(self.x.ravel() + 0.0, self.on.tolist() if self.horizon.system.commitment else None)

    @cached_property
    def cost(self) -> Matrix:
        price = self.horizon.system.emission_price
        return self.fuel_cost + self.start_cost + (price * self.emission if price else 0.0)

    @cached_property
    def objective(self) -> float:
        return float(self.cost.sum())

    @cached_property
    def losses(self) -> Vector:
        return self.horizon.losses(self.p)

    @cached_property
    def delivered(self) -> Matrix:
        """Periods by islands, MW."""
        return self.x @ self.horizon.membership - np.outer(self.losses, self.horizon.island_share)

    @cached_property
    def reserves(self) -> Matrix:
        return self.horizon.reserves(self.p, self.on)

    @cached_property
    def levels(self) -> Matrix:
        return self.horizon.stores.levels(self.stored)

    @cached_property
    def flows(self) -> Matrix:
        assert self.horizon.network
        return self.horizon.network.flows(self.horizon.injections(self.x))

    @cached_property
    def curtailed(self) -> Matrix:
        """MW that were there and not taken, from units that have a profile and no minimum."""
        horizon = self.horizon
        variable = np.isfinite(horizon.available) & (horizon.p_min == 0)
        return np.where(variable, np.maximum(horizon.capacity - self.p, 0.0), 0.0)
