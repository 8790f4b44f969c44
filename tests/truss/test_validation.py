from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from loadpath.cases.build import data_from
from loadpath.steel.generators import pratt
from solvers.errors import CaseError
from structures.truss.truss import Combination, DesignCode, LoadCase, Node, Section
from structures.truss.validation import validate
from tests.truss.trusses import assessed, bracket, random_truss, truss_of

SECTIONS = (Section("thin", 1e-3, 0.05), Section("stout", 1e-3, 0.01), Section("large", 2e-3, 0.05))


def scaled(truss, factor):
    nodes = (replace(node, position=tuple(factor * np.array(node.position))) for node in truss.nodes)
    return replace(truss, nodes=tuple(nodes))


@pytest.mark.parametrize("factor", [1e-6, 1, 1e6])
def test_an_unbraced_frame_sways_whatever_the_units(factor):
    nodes = {"a": (0, 0, "xy"), "b": (4, 0, "xy"), "c": (4, 3, ""), "d": (0, 3, "")}

    with pytest.raises(CaseError, match=r"node c can move in x without .* node d"):
        validate(scaled(truss_of(nodes, ["ad", "dc", "cb"]), factor))


def test_a_node_on_a_straight_chord_is_loose_although_its_coordinates_are_rounded():
    nodes = {"a": (0, 0, "xy"), "b": (3.333, 0.333, ""), "c": (10, 1, "xy")}

    with pytest.raises(CaseError, match="node b can move in y"):
        validate(truss_of(nodes, ["ab", "bc"]))


@pytest.mark.parametrize(
    ("nodes", "cure"),
    [
        ({"a": (0, 0, "y"), "b": (4, 0, "y"), "c": (2, 2, "")}, "No support holds it in x"),
        ({"a": (0, 0, "xy"), "b": (4, 0, ""), "c": (2, 2, "")}, "turning as a whole"),
        (
            {"a": (0, 0, 0, "xyz"), "b": (4, 0, 0, "yz"), "c": (2, 2, 0, "")},
            "node c can move in z.* one plane",
        ),
    ],
)
def test_missing_supports_get_their_own_cure(nodes, cure):
    with pytest.raises(CaseError, match=cure):
        validate(truss_of(nodes, ["ab", "bc", "ca"]))


@given(st.integers(0, 1000), st.sampled_from([2, 3]), st.sampled_from([1e-4, 1, 1e4]))
def test_a_determinate_truss_stands_and_falls_without_any_one_member(seed, dimension, factor):
    truss = scaled(random_truss(seed, dimension, redundant=0, groups=1), factor)
    lost = seed % len(truss.members)

    validate(truss)
    with pytest.raises(CaseError, match="mechanism"):
        validate(replace(truss, members=truss.members[:lost] + truss.members[lost + 1 :]))


def test_a_very_slender_girder_is_no_mechanism_until_it_loses_a_diagonal():
    truss = data_from(pratt(span=1000, depth=1, panels=1000))

    with pytest.raises(CaseError, match="can move in y"):
        validate(replace(truss, members=truss.members[:-300] + truss.members[-299:]))


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"frequency_limits": ((3, 1.0),)}, "mode 3, but the truss has 2 free"),
        ({"code": DesignCode("aisc-360")}, "needs sections"),
        (
            {"code": DesignCode("aisc-360"), "sections": (Section("S", 1e-3),)},
            "radius_of_gyration for section S",
        ),
        ({"sections": (Section("huge", 1.0),)}, "Group top-tip: no section has an area from"),
    ],
)
def test_what_cannot_be_checked_is_refused(change, message):
    with pytest.raises(CaseError, match=message):
        validate(bracket(**change))


def test_input_that_has_no_effect_is_named_in_the_notes():
    truss = bracket(combinations=(Combination("all", ((0, 1.0),)),))
    spare = Node("spare", (9.0, 9.0), (False, False))
    truss = replace(truss, nodes=(*truss.nodes, spare), load_cases=(*truss.load_cases, LoadCase("ice", ())))

    validate(truss)
    notes = " ".join(assessed(truss, [1e-3, 1e-3]).notes)

    assert "node spare" in notes
    assert "load case ice" in notes
    assert "Not checked: member buckling, displacements, self-weight, connections" in notes


@pytest.mark.parametrize("area", [0.0, -1e-3, np.nan, np.inf])
def test_a_vector_that_is_no_truss_is_infeasible(area):
    assert not assessed(bracket(frequency_limits=((1, 1.0),)), [area, 1e-3]).feasible


def test_a_design_is_judged_by_the_sections_that_it_names():
    truss = bracket(sections=SECTIONS, code=DesignCode("en-1993"))

    assert assessed(truss, [1e-3, 1e-3]).feasible
    assert not assessed(truss, [1e-3, 1e-3], ["thin", "stout"]).feasible
    assert not assessed(truss, [1e-3, 1e-3], ["thin", "large"]).feasible
    assert not assessed(truss, [1e-3, 1.5e-3]).feasible
    with pytest.raises(CaseError, match="Did you mean large"):
        assessed(truss, [1e-3, 2e-3], ["thin", "larg"])
