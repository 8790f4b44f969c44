import numpy as np

from loadpath.loading import load
from loadpath.solving import check_design, control_for, solve_case
from solvers.answer import Design
from solvers.errors import CaseError  # noqa: F401


def solve(case, solver="auto", seed=0, evaluations=None, time_limit=None, gap=None, options=None):
    case = load(case)
    return solve_case(case, solver, control_for(case, seed, evaluations, time_limit, gap), options)


def check(case, x, on=None, sections=None):
    return check_design(load(case), Design(np.array(x, dtype=float), on, sections))
