"""The user's hold on a solve: seed, budget, time limit, gap, progress and Stop."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from solvers.clock import now


@dataclass(frozen=True)
class Progress:
    """A report from a running solve."""

    fraction: float | None = None  #: Share of the work done, where that is known.
    best: float | None = None  #: Best feasible objective so far.
    bound: float | None = None


@dataclass(frozen=True)
class Control:
    """Every method asks `interrupted` several times a second, and then returns the best that it has.

    `dataclasses.replace` makes the control of an inner solve, on the same clock.
    """

    seed: int = 0
    evaluations: int | None = None  #: None leaves the budget to the problem.
    time_limit: float | None = None  #: Seconds from `started`. None leaves it to the method.
    gap: float = 1e-6  #: An exact method may end at this relative gap.
    stop: Callable[[], bool] = lambda: False
    report: Callable[[Progress], None] = lambda _: None
    started: float = field(default_factory=now)  #: On `solvers.clock`, which leaves out compiling.

    @property
    def elapsed(self) -> float:
        return now() - self.started

    @property
    def remaining(self) -> float:
        return math.inf if self.time_limit is None else max(self.time_limit - self.elapsed, 0.0)

    def interrupted(self) -> bool:
        return self.remaining == 0 or self.stop()
