"""A lower bound for any truss: the lightest design with some forces that balance the loads within strength.

That is plastic design, which drops compatibility and so is linear. Stiffness adds linear cuts. The work of
the loads cannot pass what the displacement limits allow, and no shape's Rayleigh quotient can lie under the
first frequency's limit.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.sparse import block_array, csr_array, eye_array, kron

from solvers.arrays import Indices, Vector
from solvers.control import Control
from structures.truss.analysis import Analysis
from structures.truss.layout import Entries, Layout, sums
from structures.truss.limits import Limits
from structures.truss.programme import Programme
from structures.truss.proof import Proof, impossible
from structures.truss.vibration import lowest_modes

MOST_FORCES = 3000  #: Members times cases in the programme. Cases with the smallest loads are left out first.
MOST_CUTS = 12  #: Rounds of them.
CURE = "Allow larger areas, or change the truss or its limits."


def plastic_bound(limits: Limits, control: Control, areas: Vector | None = None) -> Proof:
    """`areas` is a good design, where one is known; the first cuts are taken there."""
    layout, stock = limits.layout, limits.stock
    if layout.group.size > MOST_FORCES:
        return Proof()
    loads = np.abs(layout.loads).sum(axis=0) * layout.for_strength
    cases = np.argsort(-loads, kind="stable")[: MOST_FORCES // layout.group.size]
    cases = cases[layout.for_strength[cases] & limits.on_strength]
    areas = np.sqrt(stock.lower * stock.upper) if areas is None else areas
    scale = float(layout.unit_weight @ areas / layout.unit_weight.sum())
    programme, bound = _programme(limits, cases, scale, control), -math.inf
    for cuts in range(MOST_CUTS + 1):
        found = programme.solve()
        if found.bound == math.inf:
            return impossible(_too_flexible(limits) if cuts else _too_weak(limits, cases, scale, control))
        bound = max(bound, found.bound)
        if found.x is None or control.interrupted():
            break
        relaxed = scale * found.x[: layout.groups]
        # Cuts at the programme's own extreme designs alone would close in slowly.
        areas = 0.7 * areas + 0.3 * relaxed if cuts else areas
        rows = [(row, least) for row, least in _cuts(limits, areas) if row @ relaxed < least - 1e-4]
        if not rows:
            break
        programme.require(scale * np.array([row for row, _ in rows]), least=[least for _, least in rows])
    return Proof(bound * scale * layout.unit_weight.sum() if bound > 0 else None)


def _programme(limits: Limits, cases: Indices, scale: float, control: Control) -> Programme:
    """The variables are the areas over `scale`, then each case's forces over the largest load."""
    layout, stock = limits.layout, limits.stock
    members, free = layout.group.size, np.full(layout.group.size * cases.size, math.inf)
    cost = np.append(layout.unit_weight / layout.unit_weight.sum(), np.zeros(free.size))
    lower, upper = np.append(stock.lower / scale, -free), np.append(stock.upper / scale, free)
    programme = Programme(cost, lower, upper, control)
    if cases.size == 0:
        return programme
    gravity, each = scale * layout.gravity[:-1], eye_array(cases.size)
    force = np.abs(layout.loads[:, cases]).max() or np.abs(gravity).max() or 1.0
    weight = kron(-layout.self_weight[cases, None] / force, gravity)
    loads = layout.loads[:-1, cases].T.ravel() / force
    programme.require(block_array([[weight, kron(each, layout.elongation[:, :-1].T)]]), loads, loads)
    for sign, stress in ((1, limits.tension), (-1, limits.most_compression)):
        limited = np.flatnonzero(np.isfinite(stress))
        shape, rows = (limited.size, layout.groups), np.arange(limited.size)
        strength = csr_array((-stress[limited] * scale / force, (rows, layout.group[limited])), shape)
        forces = kron(each, sign * eye_array(members, format="csr")[limited])
        programme.require(block_array([[kron(np.ones((cases.size, 1)), strength), forces]]), most=0.0)
    return programme


def _cuts(limits: Limits, areas: Vector) -> Iterator[tuple[Vector, float]]:
    """Rows with row @ x >= least for every feasible x, scaled to be near 1."""
    layout, analysis = limits.layout, Analysis(limits.layout, areas)
    allowed = np.full(layout.size + 1, math.inf)
    allowed[limits.dofs] = limits.displacement
    for case in np.flatnonzero(layout.for_service):
        loads, gravity = layout.loads[:, case], layout.self_weight[case] * layout.gravity
        loaded = (loads != 0) | (abs(gravity).sum(axis=1) > 0)
        if loaded.any() and np.isfinite(allowed[loaded]).all():
            # For any displacements v: 2 F'v - v'K v <= F'u <= |F|'limits.
            travel, moved = np.where(loaded, allowed, 0.0), analysis.displacements[:, case]
            most = np.abs(loads) @ travel + travel @ abs(gravity) @ areas
            moved = moved * most / ((loads + gravity @ areas) @ moved)
            row = _energy(layout, layout.stiffness, moved) + travel @ abs(gravity) - 2 * moved @ gravity
            yield row / most, (2 * loads @ moved - np.abs(loads) @ travel) / most
    if limits.modes.size and limits.modes[0] == 0:
        least = (2 * math.pi * limits.frequency[0]) ** 2
        shape = lowest_modes(analysis, 1).shapes[:, 0]
        row = _energy(layout, layout.stiffness, shape) / least - _energy(layout, layout.mass, shape)
        yield row, float(layout.node_mass @ shape[:-1] ** 2)


def _energy(layout: Layout, entries: Entries, shape: Vector) -> Vector:
    """shape' matrix shape, for a unit area of each group."""
    products = entries.values * shape[entries.rows] * shape[entries.columns]
    return sums(entries.owners, (2 - (entries.rows == entries.columns)) * products, layout.groups)


def _too_weak(limits: Limits, cases: Indices, scale: float, control: Control) -> str:
    alone = (k for k in cases if _programme(limits, np.array([k]), scale, control).solve().bound == math.inf)
    loads = next((f"load case {limits.layout.cases[k].name}" for k in alone), "all the load cases")
    return f"even the strongest members allowed cannot carry {loads}, however they share it. {CURE}"


def _too_flexible(limits: Limits) -> str:
    asked = ["the displacement limits"] * bool(limits.dofs.size) + ["the first frequency"] * (
        0 in limits.modes
    )
    return f"no areas within their ranges make the truss stiff enough for {' and '.join(asked)}. {CURE}"
