"""Made-up fleets and grids of any size, written as case folders."""

import csv
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np


def write_fleet(folder: Path, units: int, periods: int, battery: bool = False) -> Path:
    """Quadratic units with ramps that bind, under a demand with a daily, a weekly and a yearly swing."""
    rng, hour = np.random.default_rng(units), np.arange(periods)
    fleet = _units(rng, units)
    fleet["ramp_up"] = fleet["ramp_down"] = (fleet["p_max"] * rng.uniform(0.05, 0.3, units)).round(1)
    swings = sum(
        size * np.sin(2 * np.pi * hour / days / 24) for size, days in ((0.15, 1), (0.03, 7), (0.05, 366))
    )
    demand = fleet["p_max"].sum() * (0.62 + swings + rng.normal(0, 0.004, periods))
    _write(folder, {"units": fleet, "demand": {"period": hour + 1, "demand": demand.round(1)}})
    if battery:
        store = {"storage": "B", "power": 10 * units, "energy": 40 * units, "initial": 0}
        store |= {"charge_efficiency": 0.95, "discharge_efficiency": 0.95}
        _write(folder, {"storage": {name: [value] for name, value in store.items()}})
    return folder


def write_grid(folder: Path, rows: int, columns: int) -> Path:
    """A mesh with a unit on every fifth bus. Limits are set from one dispatch, so many bind in the best."""
    from scipy import sparse
    from scipy.sparse.linalg import spsolve

    rng, buses = np.random.default_rng(rows), rows * columns
    grid = np.arange(buses).reshape(rows, columns)
    across = rng.random((rows - 1, columns)) < 0.5
    across[:, 0] = True
    start = np.concatenate([grid[:, :-1].ravel(), grid[:-1][across]])
    end = np.concatenate([grid[:, 1:].ravel(), grid[1:][across]])
    fleet = _units(rng, buses // 5) | {"bus": rng.permutation(buses)[: buses // 5]}
    load, reactance = rng.uniform(0.2, 1.0, buses), rng.uniform(0.02, 0.2, start.size).round(4)
    load = (load * 0.6 * fleet["p_max"].sum() / load.sum()).round(2)
    identity = sparse.eye_array(buses, format="csr")
    incidence = identity[start] - identity[end]
    laplacian = (incidence.T @ sparse.diags_array(1 / reactance) @ incidence).tocsc()
    injection = np.bincount(fleet["bus"], 0.6 * fleet["p_max"], buses) - load
    flow = incidence[:, 1:] @ spsolve(laplacian[1:, 1:], injection[1:]) / reactance
    lines = {"line": [f"L{k}" for k in range(start.size)], "from": start, "to": end, "reactance": reactance}
    lines["limit"] = (1.3 * np.abs(flow) + 60).round()
    tables = {"units": fleet, "buses": {"bus": np.arange(buses), "load": load}, "lines": lines}
    _write(folder, tables | {"demand": {"period": [1], "demand": [load.sum().round(2)]}})
    return folder


def _units(rng: np.random.Generator, count: int) -> dict[str, Any]:
    p_max = rng.uniform(100, 500, count).round()
    return {
        "unit": [f"G{i + 1}" for i in range(count)],
        "p_min": (0.25 * p_max).round(),
        "p_max": p_max,
        "cost_0": np.zeros(count),
        "cost_1": rng.uniform(10, 40, count).round(2),
        "cost_2": rng.uniform(0.002, 0.02, count).round(5),
    }


def _write(folder: Path, tables: Mapping[str, Mapping[str, Any]]) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    (folder / "case.toml").write_text(
        f'format = 1\nkind = "dispatch"\ntitle = "{folder.name}"\n', encoding="utf-8"
    )
    for name, columns in tables.items():
        with (folder / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file).writerows([columns, *zip(*columns.values(), strict=True)])
