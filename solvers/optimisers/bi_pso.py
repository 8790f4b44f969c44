"""Bi-PSO (Cagnina 2010, algorithm 4.1): two small swarms that share nothing, and move mostly by sampling.

CPSO-shake is this method plus the shake, so the two share their cycle. Table 4.1 calls 0.075 the probability
of the Gaussian move, but eq. 4.3 gives it to the velocity move, and only that fits the printed results.
The mutation, which the thesis does not define, draws one coordinate afresh.
"""

from solvers.optimisers.cpso_shake import SWARM_OPTIONS, search
from solvers.solver import Solver, with_defaults

_TABLE_4_1: dict[str, float | str] = {
    "chi": 0.8,
    "c": 1.8,
    "gaussian": 0.925,
    "mutation_max": 0.4,
    "mutation_min": 0.1,
    "draws": "coordinate",
    "bounds": "redraw",
}

SOLVER = Solver(
    name="bi-pso",
    title="Bi-PSO",
    source="Cagnina 2010",
    search=search,
    options=with_defaults(SWARM_OPTIONS, **_TABLE_4_1),
)
