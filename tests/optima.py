"""The best known value and vector of each bundled case. For tests and benchmarks: no solver sees them."""

import csv
from pathlib import Path
from typing import NamedTuple

import numpy as np


class Optimum(NamedTuple):
    kind: str
    best: float
    x: np.ndarray


def _read():
    for kind in ("dispatch", "truss", "part"):
        with (Path(__file__).parent / "reference" / f"{kind}-optima.csv").open(encoding="utf-8") as file:
            for row in csv.DictReader(file):
                yield row["case"], Optimum(kind, float(row["best"]), np.array(row["x"].split(), dtype=float))


OPTIMA = dict(_read())


def cases_of(kind):
    return [name for name, optimum in OPTIMA.items() if optimum.kind == kind]
