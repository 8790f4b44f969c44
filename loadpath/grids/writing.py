"""Puts a dispatch into the pandapowerNet that it was made for."""

from typing import TYPE_CHECKING, Any

import numpy as np

from dispatch.network.files.pandapower_fleet import CONSUMERS
from dispatch.network.files.pandapower_json import net_text
from dispatch.network.grid import Generator, read_network, some
from dispatch.system import NetworkFile, System
from loadpath.arguments import whole_number
from solvers.errors import CaseError

if TYPE_CHECKING:
    from loadpath.result import Result


def write_back(result: "Result", net: Any, period: int = 1) -> None:
    """Set `p_mw` of the net's dispatched elements to one period of a result, counted from 1.

    An external grid has no set point: a power flow gives it its share. Where the result is for another
    demand than the net's, the loads' `scaling` is set to match.
    """
    system, x = result._case._data, result.x
    if not isinstance(system, System) or not hasattr(net, "poly_cost"):
        raise CaseError("write_back takes the result of a dispatch case and then a pandapowerNet.")
    if x is None or not result.feasible:
        raise CaseError(f"The result's status is {result.status}, so it has no dispatch to write.")
    if whole_number("period", period, least=1) > system.periods:
        raise CaseError(f"There is no period {period}: the result has {system.periods}.")
    grid = read_network(NetworkFile("the net", net_text(net)))
    generators = {generator.name: generator for generator in grid.generators}
    names = [*(unit.name for unit in system.units), *(store.name for store in system.storage)]
    if unknown := [name for name in names if name not in generators]:
        raise CaseError(
            f"The net has no element in service for {some(unknown)}. "
            "Give the net that the case was loaded from."
        )
    outputs = np.reshape(x, (system.periods, -1))[period - 1].tolist()
    for name, output in zip(names, outputs, strict=True):
        _set_output(net, generators[name], output)
    shunts, loads = sum(node.shunt.real for node in grid.nodes), sum(node.load.real for node in grid.nodes)
    wanted = system.demand[period - 1] - shunts
    if loads and abs(wanted - loads) > 1e-8 * max(abs(loads), 1.0):
        dispatched = [g.element[1] for g in grid.generators if g.element and g.element[0] == "load"]
        _scale_loads(net, dispatched, wanted / loads)


def _set_output(net: Any, generator: Generator, output: float) -> None:
    if generator.element is None or generator.element[0] == "ext_grid":
        return
    table, index = generator.element
    frame, wanted = net[table], -output if table in CONSUMERS else output
    scaling = frame.at[index, "scaling"]
    if frame.at[index, "p_mw"] * scaling == wanted:
        return
    if table != "gen":  # so that its reactive power stays as it was
        frame.at[index, "q_mvar"] *= scaling
    frame.at[index, "p_mw"], frame.at[index, "scaling"] = wanted, 1.0


def _scale_loads(net: Any, dispatched: list[int], factor: float) -> None:
    net.load.loc[~net.load.index.isin(dispatched), "scaling"] *= factor
    for table in ("motor", "asymmetric_load", "asymmetric_sgen"):
        net[table]["scaling"] *= factor
    for table in ("ward", "xward"):
        net[table][["ps_mw", "qs_mvar"]] *= factor
