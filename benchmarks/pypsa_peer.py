"""Solves a folder from `fleets.write_fleet` with PyPSA. Run by the Python of PyPSA's environment."""

import json
import sys
from pathlib import Path

import pandas as pd
import pypsa


def main(folder: Path, options: dict[str, object]) -> None:
    units = pd.read_csv(folder / "units.csv", index_col="unit")
    demand = pd.read_csv(folder / "demand.csv", index_col="period")["demand"]
    network = pypsa.Network()
    network.set_snapshots(demand.index)
    network.add("Bus", "system")
    network.add("Load", "demand", bus="system", p_set=demand)
    network.add(
        "Generator",
        units.index,
        bus="system",
        p_nom=units.p_max,
        p_min_pu=units.p_min / units.p_max,
        marginal_cost=units.cost_1,
        marginal_cost_quadratic=units.cost_2,
        ramp_limit_up=units.ramp_up / units.p_max,
        ramp_limit_down=units.ramp_down / units.p_max,
    )
    _, status = network.optimize(solver_name="highs", io_api="direct", solver_options=options)
    print(json.dumps({"status": status, "objective": network.objective}))


if __name__ == "__main__":
    main(Path(sys.argv[1]), json.loads(sys.argv[2]))
