"""pandapower's sample grids by name. Only these functions of it are ever called."""

import warnings
from typing import Any

from solvers.errors import CaseError, suggestion

PREFIX = "pandapower:"

_TITLES = {
    "case4gs": "4 buses, from Grainger and Stevenson",
    "case5": "PJM, 5 buses",
    "case6ww": "6 buses, from Wood and Wollenberg",
    "case9": "WSCC, 9 buses",
    "case11_iwamoto": "11 buses, ill-conditioned",
    "case14": "IEEE, 14 buses",
    "case24_ieee_rts": "IEEE reliability test system, 24 buses",
    "case30": "30 buses, from Alsac and Stott",
    "case_ieee30": "IEEE, 30 buses",
    "case33bw": "Baran and Wu's feeder, 33 buses",
    "case39": "New England, 39 buses",
    "case57": "IEEE, 57 buses",
    "case89pegase": "PEGASE, 89 buses",
    "case118": "IEEE, 118 buses",
    "case145": "IEEE, 145 buses",
    "case_illinois200": "Synthetic Illinois, 200 buses",
    "case300": "IEEE, 300 buses",
    "case1354pegase": "PEGASE, 1,354 buses",
    "case1888rte": "France, 1,888 buses",
    "case2848rte": "France, 2,848 buses",
    "case2869pegase": "PEGASE, 2,869 buses",
    "case3120sp": "Poland, 3,120 buses",
    "case6470rte": "France, 6,470 buses",
    "case6495rte": "France, 6,495 buses",
    "case6515rte": "France, 6,515 buses",
    "case9241pegase": "PEGASE, 9,241 buses",
    "GBreducednetwork": "Great Britain, 29 buses",
    "GBnetwork": "Great Britain, 2,224 buses",
    "iceland": "Iceland, 189 buses",
    "example_simple": "pandapower's small example",
    "example_multivoltage": "pandapower's example over four voltage levels",
    "create_cigre_network_hv": "CIGRE high-voltage benchmark",
    "create_cigre_network_mv": "CIGRE medium-voltage benchmark",
    "create_cigre_network_lv": "CIGRE low-voltage benchmark",
    "mv_oberrhein": "Oberrhein, medium voltage",
}

#: A title for each name.
SAMPLE_GRIDS = {PREFIX + name: title for name, title in _TITLES.items()}


def sample_name(name: str) -> str | None:
    """pandapower's spelling of a sample grid, given with or without the prefix; None if it is not one."""
    bare = name.lower().removeprefix(PREFIX)
    return next((known for known in _TITLES if known.lower() == bare), None)


def sample_net(name: str) -> tuple[str, Any]:
    known = sample_name(name)
    if known is None:
        bare = name.removeprefix(PREFIX)
        raise CaseError(
            f"pandapower has no sample grid {bare}.{suggestion(bare, _TITLES)} "
            f"The grids are {', '.join(_TITLES)}."
        )
    import pandapower.networks

    with warnings.catch_warnings(action="ignore"):  # about the age of pandapower's own files
        return known, getattr(pandapower.networks, known)()
