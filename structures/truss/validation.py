"""Faults that only the truss as a whole shows, found before anything is solved."""

import numpy as np
from scipy.sparse import eye_array
from scipy.sparse.linalg import splu

from solvers.arrays import Matrix
from solvers.errors import CaseError
from structures.truss.codes import IMPERFECTION
from structures.truss.layout import Layout
from structures.truss.names import AXES, listed
from structures.truss.stock import Stock
from structures.truss.truss import Truss

#: Members that meet a node within this angle of one line or plane, in radians, do not hold it across. It
#: is wide enough for a straight chord whose coordinates were rounded.
FLAT = 1e-3

#: A motion that stretches the members by less than this share of its own size is a mechanism.
SLACK = 1e-7


def validate(truss: Truss) -> None:
    """Raise a CaseError for a truss that cannot be analysed or sized."""
    _require_what_the_code_needs(truss)
    Stock(truss)
    layout = Layout(truss)
    _require_members_at_loads(layout)
    if layout.size == 0:
        raise CaseError("Every node is held in every direction, so no member carries a force. Free a node.")
    _refuse_mechanism(layout)
    for mode, _ in truss.frequency_limits:
        if mode > layout.size:
            raise CaseError(
                f"There is a frequency limit on mode {mode}, but the truss has {layout.size} free "
                "directions and so only as many modes. Name a lower mode."
            )


def _require_what_the_code_needs(truss: Truss) -> None:
    if truss.code is None:
        return
    name = truss.code.name
    if not truss.material.yield_strength:
        raise CaseError(f"The code {name} needs a yield strength. Give material.yield_strength.")
    if not truss.sections:
        raise CaseError(
            f"The code {name} needs sections with a radius of gyration. Give a catalogue or sections.csv."
        )
    if bare := [section.name for section in truss.sections if not section.radius_of_gyration]:
        raise CaseError(f"The code {name} needs a radius_of_gyration for {listed('section', bare)}. Add it.")
    if truss.code.buckling_curve not in IMPERFECTION:
        raise CaseError(
            f"There is no buckling curve {truss.code.buckling_curve}. Choose from {', '.join(IMPERFECTION)}."
        )


def _require_members_at_loads(layout: Layout) -> None:
    truss = layout.truss
    massive = np.array([[bool(node.mass and truss.frequency_limits)] for node in truss.nodes])
    loaded = layout.node_loads.any(axis=2) | massive
    for node, axis in np.argwhere(loaded & ~layout.held & ~layout.joined[:, None]):
        raise CaseError(
            f"The truss is a mechanism: node {truss.nodes[node].name} can move in {AXES[axis]}, since it "
            "carries a load or a mass but no member reaches it. Connect it, or remove what it carries."
        )


def _refuse_mechanism(layout: Layout) -> None:
    """Only direction cosines enter, so neither units nor areas can hide a mechanism or feign one."""
    motion = _loose_nodes(layout)
    if not motion.any():
        motion = _softest_motion(layout)
    if not motion.any():
        return
    travel = np.linalg.norm(motion, axis=1)
    node = int(np.argmax(travel.round(6)))
    names = [layout.truss.nodes[k].name for k in np.flatnonzero(travel > 0.01 * travel[node]) if k != node]
    along = np.abs(motion[node]) / travel[node]
    axes = " and ".join(
        AXES[axis] for axis in np.argsort(-along.round(6), kind="stable") if along[axis] > 0.3
    )
    others = f" So can {listed('node', names)}, in some direction." if names else ""
    raise CaseError(
        f"The truss is a mechanism: node {layout.truss.nodes[node].name} can move in {axes} without "
        f"stretching any member.{others} {_cure(layout)}"
    )


def _loose_nodes(layout: Layout) -> Matrix:
    """For each node that its own members and supports do not hold, the direction in which it is free."""
    dimension = layout.truss.dimension
    cosines = layout.stretch[:, dimension:]
    blocks = np.zeros((len(layout.free), dimension, dimension))
    np.add.at(blocks, layout.ends, (cosines[:, :, None] * cosines[:, None, :])[:, None])
    blocks *= layout.free[:, :, None] & layout.free[:, None, :]
    stiffness, directions = np.linalg.eigh(blocks + ~layout.free[:, :, None] * np.eye(dimension))
    return directions[:, :, 0] * (stiffness[:, :1] < FLAT**2)


def _softest_motion(layout: Layout) -> Matrix:
    """By inverse iteration; all zeros unless it stretches no member."""
    elongation = layout.elongation[:, :-1]
    stiffness = elongation.T @ elongation
    shift = 1e-14 * stiffness.diagonal().max()
    factors = splu((stiffness + shift * eye_array(layout.size)).tocsc())
    motion = np.random.default_rng(0).standard_normal(layout.size)
    for _ in range(8):
        motion = factors.solve(motion)
        motion /= np.linalg.norm(motion)
    return np.append(motion, 0.0)[layout.dofs] * (np.linalg.norm(elongation @ motion) < SLACK)


def _cure(layout: Layout) -> str:
    held, points = layout.held[layout.joined], layout.positions[layout.joined]
    if layout.truss.dimension == 3 and np.ptp(points, axis=0).min() == 0:
        flat = int(np.argmin(np.ptp(points, axis=0)))
        if not held[:, flat].all():
            return f"It lies in one plane: give it in x and y alone, or hold every node in {AXES[flat]}."
    if unheld := [AXES[axis] for axis in np.flatnonzero(~held.any(axis=0))]:
        return f"No support holds it in {' or '.join(unheld)}: add one."
    if held.sum() < 3 * (layout.truss.dimension - 1):
        return "The supports are too few to keep it from turning as a whole: add one."
    return "Add a member or a support that stops this motion."
