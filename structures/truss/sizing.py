"""The best method for a truss, and the bound that stands beside any other solver's answer."""

from dataclasses import replace

import numpy as np

from solvers.answer import Outcome
from solvers.control import Control
from structures.truss import continuous, determinate
from structures.truss.exchange import trim, wander
from structures.truss.ledger import Ledger
from structures.truss.limits import Limits
from structures.truss.plastic import CURE, plastic_bound
from structures.truss.proof import Proof, impossible
from structures.truss.rounding import round_by_annealing
from structures.truss.selection import Selection
from structures.truss.sensitivity import Responses
from structures.truss.worth import worth_of_limits

STATICS = "statics of a determinate truss"
PASSES = 9  #: Of annealing.


def size(limits: Limits, control: Control, effort: float = 1.0, prove: bool = True) -> Outcome:
    """`effort` is the share of the usual search: at 0, one descent."""
    ledger = Ledger(control)
    with np.errstate(all="ignore"):
        if limits.stock.sections:
            outcome, proof = _choose_sections(limits, ledger, effort, prove)
        else:
            outcome, proof = _size_areas(limits, ledger, effort)
        # Statics knows nothing of frequencies, but the plastic bound allows for the first.
        wanting = proof is None or (0 in limits.modes and not _settles(proof, ledger))
        if wanting and prove and not control.interrupted():
            plastic = plastic_bound(limits, control, ledger.areas)
            proof = max(plastic, proof or plastic, key=lambda each: each.bound or 0.0)
    design = limits.stock.design(np.asarray(ledger.areas))
    outcome = replace(outcome, design=design, evaluations=ledger.analyses, history=ledger.history)
    outcome = replace(outcome, notes=_remarks(limits, ledger, proof or Proof()))
    return outcome if proof is None or (proof.impossible and ledger.feasible) else _with_proof(outcome, proof)


def lower_bound(limits: Limits, control: Control) -> Outcome:
    if determinate.suits(limits):  # its bound closes in only on a known design
        return size(limits, replace(control, seed=0, evaluations=None), effort=0.0)
    return _with_proof(Outcome("plastic design", None), plastic_bound(limits, control))


def _with_proof(outcome: Outcome, proof: Proof) -> Outcome:
    if proof.impossible:
        return replace(outcome, impossible=True, notes=[proof.reason])
    return replace(outcome, bound=proof.bound)


def _remarks(limits: Limits, ledger: Ledger, proof: Proof) -> list[str]:
    if ledger.over or _settles(proof, ledger):
        return []
    if not ledger.feasible:
        return [f"The least overloaded design found uses {ledger.worst:.1%} of its tightest limit. {CURE}"]
    if limits.layout.groups > continuous.MOST_GROUPS:
        return [
            f"With more than {continuous.MOST_GROUPS} groups the members are sized to be fully stressed, "
            "which may not be the lightest design. Fewer groups allow a more thorough search."
        ]
    if proof.bound is None or proof.bound >= 0.99 * ledger.weight:
        return []
    return [
        f"The bound {_leniency(limits)}. It is often far under what a truss can reach, so the gap does not "
        "mean that so much can be saved."
    ]


def _leniency(limits: Limits) -> str:
    layout = limits.layout
    if not layout.cases:
        return "allows only for the first frequency and the areas' ranges"
    if not determinate.suits(limits):
        return "is that of plastic design, in which members share the load ideally"
    if limits.modes.size:
        return "allows only in part for the frequency limits"
    if layout.self_weight.any():
        return "takes self-weight at its most favourable"
    return "allows only in part for the displacement limits"


def _size_areas(limits: Limits, ledger: Ledger, effort: float) -> tuple[Outcome, Proof | None]:
    search, proof = continuous.Search(Responses(limits), ledger), None
    by_statics = determinate.suits(limits)
    search.run(0.0 if by_statics and not limits.modes.size else effort)
    if by_statics:
        proof = determinate.Determinate(limits, ledger).prove()
    best, worth = search.optima[0], {}
    if best.step and ledger.feasible and best.point.weight <= ledger.weight * (1 + 1e-7):
        ledger.areas, worth = best.point.areas, worth_of_limits(best.point, best.step)
    if limits.layout.groups > continuous.MOST_GROUPS:
        method = "stress ratios and convex linearisation"
    else:
        method = "sequential quadratic programming" + f" from {search.starts} starts" * (search.starts > 1)
    return Outcome(method, None, worth=worth), proof


def _choose_sections(
    limits: Limits, ledger: Ledger, effort: float, prove: bool
) -> tuple[Outcome, Proof | None]:
    selection, responses = Selection(limits, ledger), Responses(limits)
    statics = determinate.Determinate(limits, ledger) if determinate.suits(limits) else None
    starts = _relaxed_designs(responses, ledger, 0.0 if statics and not limits.modes.size else effort / 4)
    for areas in starts:
        selection.fit(areas)
    trim(selection)
    if statics and _settles(proof := statics.prove(), ledger):
        return Outcome(STATICS, None), proof
    if not statics and selection.enumerate(selection.allowed):
        return Outcome("enumeration", None), _after_enumeration(limits, ledger)
    if limits.layout.groups <= continuous.MOST_GROUPS:
        round_by_annealing(selection, responses, starts, passes=1 + int((PASSES - 1) * effort))
    wander(selection, effort)
    trim(selection)
    outcome = Outcome("discrete search from the continuous optimum", None)
    if statics is None:
        return outcome, None
    return outcome, statics.prove(by_programme=effort >= 1) if effort or prove else proof


def _after_enumeration(limits: Limits, ledger: Ledger) -> Proof:
    if ledger.feasible:
        return Proof(ledger.weight)
    proof = plastic_bound(limits, ledger.control)  # it may know the physical reason
    return proof if proof.impossible else impossible(f"every choice of sections was tried. {CURE}")


def _settles(proof: Proof, ledger: Ledger) -> bool:
    return (proof.bound or 0.0) >= ledger.best * (1 - ledger.control.gap)


def _relaxed_designs(responses: Responses, ledger: Ledger, effort: float) -> list[np.ndarray]:
    """The best few optima with continuous areas. They are no designs, so they have a ledger of their own."""
    control = ledger.control
    share = None if control.evaluations is None else control.evaluations // 2 or 1
    seconds = None if control.time_limit is None else control.time_limit / 2
    relaxed = Ledger(replace(control, evaluations=share, time_limit=seconds, report=lambda _: None))
    search = continuous.Search(responses, relaxed)
    search.run(effort)
    ledger.analyses += relaxed.analyses
    return [optimum.point.areas for optimum in search.optima[:2]]
