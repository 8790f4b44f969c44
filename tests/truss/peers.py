"""The same truss in two independent programs. Results are displacements by node and forces by member."""

import math

import numpy as np


def opensees():
    """The module, or None where it is absent or lacks its system libraries."""
    try:
        import openseespy.opensees as ops
    except (ImportError, RuntimeError):
        return None
    return ops


def build_in_opensees(ops, truss, areas, with_mass=False):
    ops.wipe()
    ops.model("basic", "-ndm", truss.dimension, "-ndf", truss.dimension)
    ops.uniaxialMaterial("Elastic", 1, truss.material.elastic_modulus)
    for tag, node in enumerate(truss.nodes, 1):
        ops.node(tag, *map(float, node.position))
        if any(node.held):
            ops.fix(tag, *map(int, node.held))
        if with_mass:
            ops.mass(tag, *[node.mass] * truss.dimension)
    for tag, member in enumerate(truss.members, 1):
        area = float(areas[member.group])
        mass = ("-rho", truss.material.density * area, "-cMass", 1) if with_mass else ()
        ops.element("Truss", tag, member.start + 1, member.end + 1, area, 1, *mass)
    ops.timeSeries("Constant", 1)
    ops.system("BandSPD")
    ops.numberer("RCM")
    ops.constraints("Plain")
    ops.integrator("LoadControl", 1.0)
    ops.algorithm("Linear", "-factorOnce")
    ops.analysis("Static")


def analyse_in_opensees(ops, truss, read=True):
    """Each load case of the model that was built last, on one factorisation."""
    results = []
    for case in truss.load_cases:
        ops.pattern("Plain", 1, 1)
        for load in case.loads:
            ops.load(load.node + 1, *map(float, load.force))
        ops.analyze(1)
        if read:
            moved = [ops.nodeDisp(tag + 1) for tag in range(len(truss.nodes))]
            results.append((moved, [ops.basicForce(tag + 1)[0] for tag in range(len(truss.members))]))
        ops.remove("loadPattern", 1)
    return results


def hertz_in_opensees(ops, truss, areas, count):
    build_in_opensees(ops, truss, areas, with_mass=True)
    return np.sqrt(ops.eigen("-genBandArpack", count)) / (2 * math.pi)


def analyse_in_pynite(truss, areas):
    """Frame members with released ends, between nodes that cannot turn."""
    from Pynite import FEModel3D

    model, flat = FEModel3D(), 3 - truss.dimension
    modulus = truss.material.elastic_modulus
    model.add_material("steel", modulus, modulus / 2.6, 0.3, 0.0)
    for node in truss.nodes:
        model.add_node(node.name, *node.position, *[0.0] * flat)
        model.def_support(node.name, *node.held, *[True] * (flat + 3))
    for member in truss.members:
        model.add_section(member.name, areas[member.group], 1e-9, 1e-9, 1e-9)
        ends = truss.nodes[member.start].name, truss.nodes[member.end].name
        model.add_member(member.name, *ends, "steel", member.name)
        model.def_releases(member.name, Ryi=True, Rzi=True, Ryj=True, Rzj=True)
    for case in truss.load_cases:
        model.add_load_combo(case.name, {case.name: 1.0})
        for load in case.loads:
            for axis, force in zip("XYZ", load.force, strict=False):
                model.add_node_load(truss.nodes[load.node].name, f"F{axis}", force, case.name)
    model.analyze_linear(check_stability=False)
    return [
        (
            [
                [getattr(node, f"D{axis}")[case.name] for axis in "XYZ"[: truss.dimension]]
                for node in model.nodes.values()
            ],
            [-member.axial(0, case.name) for member in model.members.values()],
        )
        for case in truss.load_cases
    ]
