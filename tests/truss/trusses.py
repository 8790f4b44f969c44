"""Trusses made for tests and benchmarks."""

import itertools
from dataclasses import replace

import numpy as np

from solvers.answer import Design
from solvers.control import Control
from structures.truss.analysis import Analysis
from structures.truss.layout import Layout
from structures.truss.model import TrussModel
from structures.truss.truss import (
    DisplacementLimit,
    Group,
    Load,
    LoadCase,
    Material,
    Member,
    Node,
    Truss,
)
from structures.truss.vibration import lowest_modes

STEEL = Material(210e9, 7850.0, 355e6)
OPEN = Group("", area_min=1e-5, area_max=0.05, tension=200e6, compression=150e6)


def truss_of(nodes, members, loads=(), group=OPEN, material=STEEL, **more):
    """From {name: (*coordinates, support)}, [(start, end[, group])] and {node: force}."""
    index, groups = {name: k for k, name in enumerate(nodes)}, {}
    bars = []
    for start, end, *shared in members:
        name = f"{start}-{end}"
        bars.append(
            Member(name, index[start], index[end], groups.setdefault([*shared, name][0], len(groups)))
        )
    joints = [
        Node(str(name), tuple(position), tuple(axis in support for axis in "xyz"[: len(position)]))
        for name, (*position, support) in nodes.items()
    ]
    case = LoadCase("load", tuple(Load(index[node], tuple(force)) for node, force in dict(loads).items()))
    named = tuple(replace(group, name=str(name)) for name in groups)
    return Truss(
        tuple(joints), tuple(bars), named, material, **({"load_cases": (case,) * bool(loads)} | more)
    )


def bracket(load=-60e3, **more):
    """A 3-4-5 bracket: 60 kN down pulls the 5 m tie with 100 kN and pushes the 4 m strut with 80 kN."""
    nodes = {"top": (0, 3, "xy"), "foot": (0, 0, "xy"), "tip": (4, 0, "")}
    return truss_of(nodes, [("top", "tip"), ("foot", "tip")], {"tip": (0, load)}, **more)


def fan(**more):
    """A vertical bar of 1 m between two at 45 degrees, under 100 kN."""
    nodes = {"a": (-1, 1, "xy"), "b": (0, 1, "xy"), "c": (1, 1, "xy"), "d": (0, 0, "")}
    members = [("a", "d", "sides"), ("b", "d", "middle"), ("c", "d", "sides")]
    return truss_of(nodes, members, {"d": (0, -100e3)}, **more)


def random_truss(seed, dimension=2, free_nodes=5, redundant=3, groups=None, self_weight=False):
    """Each new node hangs on as many earlier ones as there are axes; further members are redundant."""
    rng = np.random.default_rng(seed)
    points = [np.zeros(dimension), *(3 * np.eye(dimension)[1:])]
    pairs = []
    while len(points) < dimension + free_nodes:
        anchors = rng.choice(
            range(max(len(points) - 2 * dimension, 0), len(points)), dimension, replace=False
        )
        point = np.mean([points[k] for k in anchors], axis=0) + rng.normal(0, 2, dimension)
        spans = point - np.array(points)
        lengths = np.linalg.norm(spans, axis=1)
        if lengths.min() > 0.7 and abs(np.linalg.det(spans[anchors] / lengths[anchors, None])) > 0.45:
            pairs += [(int(k), len(points)) for k in anchors]
            points.append(point)
    spare = [p for p in itertools.combinations(range(len(points)), 2) if p[1] >= dimension and p not in pairs]
    pairs += [spare[k] for k in rng.permutation(len(spare))[:redundant]]
    nodes = {k: (*point, "xyz" * (k < dimension)) for k, point in enumerate(points)}
    truss = truss_of(nodes, [(*pair, k % (groups or len(pairs))) for k, pair in enumerate(pairs)])
    cases = tuple(
        LoadCase(
            name,
            tuple(Load(k, tuple(rng.normal(0, 20e3, dimension))) for k in range(dimension, len(points))),
            self_weight,
        )
        for name in "AB"
    )
    masses = tuple(replace(node, mass=rng.uniform(0, 300)) for node in truss.nodes)
    return replace(truss, nodes=masses, load_cases=cases)


def with_displacement_limit(truss, limit):
    free = [
        (k, axis) for k, node in enumerate(truss.nodes) for axis, held in enumerate(node.held) if not held
    ]
    return replace(truss, displacement_limits=tuple(DisplacementLimit(*each, limit) for each in free))


def as_stiff_as(truss, area, displacement=True, modes=()):
    """The truss with limits that a design of equal areas just meets."""
    analysis = Analysis(Layout(truss), np.full(len(truss.groups), area))
    if modes:
        hertz = lowest_modes(analysis, max(modes)).hertz
        truss = replace(truss, frequency_limits=tuple((mode, hertz[mode - 1]) for mode in modes))
    return with_displacement_limit(truss, analysis.deflection) if displacement else truss


def space_frame(bays, groups=50, seed=0):
    """A square-on-square roof grid of 8 bays^2 members, on its edges, with its nodes in random order."""
    rng = np.random.default_rng(seed)
    nodes, members = {}, []
    for i, j in itertools.product(range(bays + 1), repeat=2):
        nodes["t", i, j] = (2.0 * i, 2.0 * j, 0.1 * bays, "xyz" if {i, j} & {0, bays} else "")
        if i < bays and j < bays:
            nodes["b", i, j] = (2.0 * i + 1, 2.0 * j + 1, 0.0, "")
            members += [(("b", i, j), ("t", i + a, j + b)) for a in (0, 1) for b in (0, 1)]
    for layer, i, j in list(nodes):
        members += [((layer, i, j), end) for end in ((layer, i + 1, j), (layer, i, j + 1)) if end in nodes]

    def place(member):
        middle = np.mean([nodes[end][:2] for end in member], axis=0)
        return member[0][0], member[1][0], np.hypot(*(middle - bays))

    members = [(*m, k * groups // len(members)) for k, m in enumerate(sorted(members, key=place))]
    names = list(nodes)
    names = [names[k] for k in rng.permutation(len(names))]
    truss = truss_of({name: nodes[name] for name in names}, members, group=replace(OPEN, area_min=1e-4))
    roof = [(k, name[1]) for k, name in enumerate(names) if name[0] == "t"]
    cases = (
        LoadCase("snow", tuple(Load(k, (0, 0, -8e3)) for k, _ in roof), self_weight=True),
        LoadCase("drift", tuple(Load(k, (0, 0, -12e3)) for k, i in roof if 2 * i < bays), self_weight=True),
        LoadCase("wind", tuple(Load(k, (1e3, 0, 4e3)) for k, _ in roof), self_weight=True),
    )
    return with_displacement_limit(replace(truss, load_cases=cases, buckling_k=8.0), 2 * bays / 400)


def assessed(truss, areas, sections=None):
    return TrussModel(truss).assess(Design(np.array(areas, dtype=float), sections=sections))


def sized(truss, **control):
    """The outcome of the best method, and the assessment of its design."""
    model = TrussModel(truss)
    outcome = model.best_method(Control(**control))
    return outcome, model.assess(outcome.design)
