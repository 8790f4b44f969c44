"""Small problems written in Python, which remember every design that they are asked about."""

import numpy as np

from solvers.control import Control
from solvers.driver import search
from solvers.kernel import PythonKernel
from solvers.problem import Problem
from solvers.registry import MULTI_OBJECTIVE, solver_named
from solvers.variable import Variable

BOX = (Variable("a", -1, 2), Variable("b", 0, 3), Variable("c", -5, 5))


def bowl(x):
    """Least, 0, at all ones."""
    return ((x - 1) ** 2).sum(axis=1)


class Watched:
    """A problem that suits the named solver: with several objectives, the second is the first variable."""

    def __init__(self, solver, objective=bowl, limits=(), variables=BOX, by_row=False, **fields):
        self.solver, self.objective, self.limits, self._batches = solver, objective, limits, []
        self.several = solver in MULTI_OBJECTIVE
        fields.setdefault("tolerance", np.zeros(len(limits)))
        kernel = PythonKernel(self._evaluate, by_row)
        self.problem = Problem(variables, kernel, objectives=1 + self.several, **fields)

    def _evaluate(self, batch):
        self._batches.append(batch.x.copy())
        batch.f[:, 0] = self.objective(batch.x)
        batch.f[:, 1:] = batch.x[:, :1]
        for k, limit in enumerate(self.limits):
            batch.g[:, k] = limit(batch.x)

    @property
    def asked(self):
        return np.vstack(self._batches)

    def solve(self, evaluations=1500, options=None, **control):
        return search(
            solver_named(self.solver), self.problem, Control(evaluations=evaluations, **control), options
        )


def fingerprint(solver, seed):
    watched = Watched(solver, limits=[lambda x: x[:, 0] + x[:, 1] - 1])
    watched.solve(600, seed=seed)
    return watched.asked.sum(axis=0).tobytes().hex()
