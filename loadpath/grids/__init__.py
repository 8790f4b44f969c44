"""Other programs' files as cases: MATPOWER, pandapower and pglib-uc."""

from typing import Any

from dispatch.network.files.pandapower_json import decode, net_text
from dispatch.network.grid import read_network
from dispatch.system import NetworkFile
from loadpath.cases.document import Document
from loadpath.grids.pglib_uc import read_instance
from loadpath.grids.samples import SAMPLE_GRIDS, sample_name, sample_net
from loadpath.grids.sheets import case_document, network_document
from loadpath.grids.writing import write_back

__all__ = [
    "SAMPLE_GRIDS",
    "from_net",
    "is_grid_json",
    "is_pandapower_net",
    "network_sheets",
    "read_grid",
    "sample_grid",
    "sample_name",
    "write_back",
]


def read_grid(name: str, text: str) -> Document:
    """A MATPOWER `.m` file, a pandapower `.json` network or a pglib-uc `.json` instance."""
    if '"thermal_generators"' in text and not name.lower().endswith(".m"):
        return read_instance(name, decode(name, text))
    file = NetworkFile(name, text)
    return case_document(file, read_network(file))


def network_sheets(name: str, text: str) -> Document:
    """Only the buses and lines of a MATPOWER or pandapower file."""
    file = NetworkFile(name, text)
    return network_document(file, read_network(file))


def is_grid_json(text: str) -> bool:
    """Whether a JSON text looks like pandapower's or pglib-uc's. A saved result holds their keys escaped."""
    return any(key in text for key in ('"pandapowerNet"', '"pandas.core.frame"', '"thermal_generators"'))


def is_pandapower_net(source: object) -> bool:
    return any(kind.__name__ == "pandapowerNet" for kind in type(source).__mro__)


def from_net(net: Any) -> Document:
    """A pandapowerNet, which is left as it is."""
    return read_grid("network.json", net_text(net))


def sample_grid(name: str) -> Document:
    """One of pandapower's own grids, as `pandapower:case118` or `case118`."""
    grid, net = sample_net(name)
    net.name = grid
    return read_grid(f"{grid}.json", net_text(net))
