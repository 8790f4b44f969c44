"""A MATPOWER case (Zimmerman, Murillo-Sánchez and Thomas 2011) as a `Grid`. Columns bear its names."""

import math
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from dispatch.network.files.matlab import Script
from dispatch.network.grid import Branch, Generator, Grid, Node, distinct_names, some
from solvers.arrays import Flags, Matrix
from solvers.errors import CaseError

BUS_I, BUS_TYPE, PD, QD, GS, BS, VMAX, VMIN = 0, 1, 2, 3, 4, 5, 11, 12
GEN_BUS, QG, QMAX, QMIN, VG, GEN_STATUS, PMAX, PMIN = 0, 2, 3, 4, 5, 7, 8, 9
F_BUS, T_BUS, BR_R, BR_X, BR_B, RATE_A, TAP, SHIFT, BR_STATUS = 0, 1, 2, 3, 4, 5, 8, 9, 10
MODEL, STARTUP, SHUTDOWN, NCOST, COST = range(5)
PV, REF, ISOLATED = 2, 3, 4
PW_LINEAR, POLYNOMIAL = 1, 2
CAPABILITY, RAMPS, ANGLES = slice(10, 16), slice(16, 20), slice(11, 13)

_READ = {"version", "baseMVA", "bus", "gen", "branch", "gencost", "gen_name"}
_LABELS = {"bus_name", "gentype", "genfuel", "areas"}


def read_matpower(name: str, text: str) -> Grid:
    return _Case(name, Script(name, text).fields).grid()


class _Case:
    def __init__(self, name: str, fields: dict[str, Any]) -> None:
        self.name, self.fields = name, fields
        self.bus = self._table("bus", 13, finite=[BUS_I, BUS_TYPE, PD, QD, GS, BS])
        self.gen = self._table("gen", 10, finite=[GEN_BUS, QG, VG, GEN_STATUS], known=[PMAX, PMIN])
        branch_columns = [F_BUS, T_BUS, BR_R, BR_X, BR_B, TAP, SHIFT, BR_STATUS]
        self.branch = self._table("branch", 11, finite=branch_columns, known=[RATE_A])
        self.gencost = self._table("gencost", 4, finite=[MODEL, STARTUP, NCOST], optional=True)
        self.live_bus = self.bus[:, BUS_TYPE] != ISOLATED
        self.row_of = self._bus_rows()
        self.node_of = {number: k for k, number in enumerate(self.bus[self.live_bus, BUS_I].tolist())}
        self.live_gen = (self.gen[:, GEN_STATUS] > 0) & self._connected("gen", self.gen[:, [GEN_BUS]])
        ends = self.branch[:, [F_BUS, T_BUS]]
        self.live_branch = (self.branch[:, BR_STATUS] > 0) & self._connected("branch", ends)
        self.gen_names = self._generator_names()

    def grid(self) -> Grid:
        if 0 < len(self.gencost) < len(self.gen):
            raise CaseError(
                f"{self.name}, gencost: {len(self.gencost)} rows for {len(self.gen)} generators. "
                "Give each generator a row."
            )
        return Grid(
            base_mva=self._base(),
            nodes=[_node(row) for row in self.bus[self.live_bus].tolist()],
            branches=[self._branch(k) for k in np.flatnonzero(self.live_branch).tolist()],
            generators=[self._generator(k) for k in np.flatnonzero(self.live_gen).tolist()],
            notes=list(self._network_notes()),
            fleet_notes=list(self._fleet_notes()),
        )

    def _table(
        self,
        field: str,
        width: int,
        finite: list[int],
        known: list[int] | None = None,
        optional: bool = False,
    ) -> Matrix:
        table = self.fields.get(field, np.empty((0, 0)) if optional else None)
        if not isinstance(table, np.ndarray) or table.ndim != 2:
            raise CaseError(
                f"{self.name} has no table mpc.{field}. A MATPOWER case needs baseMVA, bus, gen and branch."
            )
        if not len(table):
            return np.empty((0, width))
        if table.shape[1] < width:
            raise CaseError(
                f"{self.name}, {field}: {table.shape[1]} columns, where MATPOWER's format has at least "
                f"{width}. Add the rest."
            )
        bad = np.zeros(table.shape, bool)
        bad[:, finite] = ~np.isfinite(table[:, finite])
        bad[:, known or []] = np.isnan(table[:, known or []])
        for row, column in np.argwhere(bad)[:1]:
            raise self._error(field, row, f"column {column + 1} holds {table[row, column]}. Write a number.")
        return table

    def _base(self) -> float:
        base = self.fields.get("baseMVA")
        if not isinstance(base, np.ndarray) or base.size != 1 or not 0 < base.item() < math.inf:
            raise CaseError(f"{self.name} needs a base power above 0. Add a line such as mpc.baseMVA = 100;")
        return float(base.item())

    def _bus_rows(self) -> dict[float, int]:
        rows: dict[float, int] = {}
        for row, number in enumerate(self.bus[:, BUS_I].tolist()):
            if rows.setdefault(number, row) != row:
                raise self._error("bus", row, f"bus {_label(number)} is listed twice. Renumber one.")
        return rows

    def _connected(self, field: str, buses: Matrix) -> Flags:
        for row, column in np.argwhere(~np.isin(buses, self.bus[:, BUS_I]))[:1]:
            missing = _label(buses[row, column])
            raise self._error(field, row, f"there is no bus {missing}. Add it to the bus table.")
        return np.asarray(np.isin(buses, self.bus[self.live_bus, BUS_I]).all(axis=1))

    def _generator_names(self) -> list[str]:
        plain, given = [f"G{k + 1}" for k in range(len(self.gen))], self.fields.get("gen_name")
        return distinct_names(given, plain) if isinstance(given, list) and len(given) == len(plain) else plain

    def _branch(self, k: int) -> Branch:
        row = self.branch[k].tolist()
        if row[RATE_A] < 0:
            raise self._error("branch", k, f"RATE_A is {row[RATE_A]:g}. Give a rating, or 0 for none.")
        return Branch(
            name=f"L{k + 1}",
            start=self.node_of[row[F_BUS]],
            end=self.node_of[row[T_BUS]],
            impedance=complex(row[BR_R], row[BR_X]),
            charging=complex(0, row[BR_B]),
            tap=row[TAP] or 1.0,
            shift=row[SHIFT],
            limit=row[RATE_A] or math.inf,
        )

    def _generator(self, k: int) -> Generator:
        row = self.gen[k].tolist()
        if row[PMIN] > row[PMAX]:
            problem = f"PMIN of {row[PMIN]:g} MW is above PMAX of {row[PMAX]:g} MW. Lower it or raise PMAX."
            raise self._error("gen", k, problem)
        kind = self.bus[self.row_of[row[GEN_BUS]], BUS_TYPE]
        generator = Generator(self.gen_names[k], self.node_of[row[GEN_BUS]], row[PMIN], row[PMAX])
        generator = self._with_cost(generator, k)._replace(q_min=row[QMIN], q_max=row[QMAX])
        if row[PMIN] < 0 and row[PMAX] == 0:  # a dispatchable load keeps its power factor
            ratio = (row[QMIN] or row[QMAX]) / row[PMIN]
            return generator._replace(q_per_mw=ratio if math.isfinite(ratio) else 0.0)
        if kind in (PV, REF):
            return generator._replace(voltage=row[VG], reference=bool(kind == REF))
        return generator._replace(q=row[QG])

    def _with_cost(self, generator: Generator, k: int) -> Generator:
        if not len(self.gencost):
            return generator._replace(cost=(0.0, 1.0))
        row = self.gencost[k].tolist()
        if row[MODEL] not in (PW_LINEAR, POLYNOMIAL):
            raise self._error("gencost", k, f"model {row[MODEL]:g}. Write 1 (piecewise) or 2 (polynomial).")
        count = row[NCOST] * (2 if row[MODEL] == PW_LINEAR else 1)
        values = row[COST : COST + int(max(min(count, len(row)), 0))]
        if len(values) != count or row[NCOST] % 1 or not all(map(math.isfinite, values)):
            raise self._error("gencost", k, f"NCOST asks for {count:g} numbers after it. Give that many.")
        generator = generator._replace(start_cost=row[STARTUP])
        if row[MODEL] == POLYNOMIAL:
            return generator._replace(cost=tuple(reversed(values)))
        points = tuple(dict.fromkeys(zip(values[::2], values[1::2], strict=True)))
        if generator.p_min < generator.p_max and any(a[0] >= b[0] for a, b in pairwise(points)):
            raise self._error("gencost", k, "the points' MW do not rise. List them in ascending order.")
        return generator._replace(cost_points=points)

    def _network_notes(self) -> Iterator[str]:
        if isolated := [_label(number) for number in self.bus[~self.live_bus, BUS_I]]:
            load = self.bus[~self.live_bus, PD].sum()
            yield f"Buses marked as isolated are left out, with {load:g} MW of load: {some(isolated)}."
        if out := [f"L{k + 1}" for k in np.flatnonzero(~self.live_branch)]:
            yield f"Branches out of service are left out: {some(out)}."
        angles = np.abs(self.branch[self.live_branch, ANGLES])
        if np.any((angles > 0) & (angles < 360)):
            yield "The branches' angle limits (ANGMIN, ANGMAX) are left out."
        ratings = self.branch[self.live_branch, RATE_A : RATE_A + 3]
        if np.any((ratings != 0) & (ratings != ratings[:, :1])):
            yield "Line limits are RATE_A; the short-term ratings RATE_B and RATE_C are left out."
        unread = [key for key, value in self.fields.items() if key not in _READ | _LABELS and np.size(value)]
        if "dcline" in unread:
            unread.remove("dcline")
            yield "The DC lines (dcline) are left out: they carry nothing."
        if unread:
            yield f"These fields of the file are left out: {some(unread)}."

    def _fleet_notes(self) -> Iterator[str]:
        if out := [self.gen_names[k] for k in np.flatnonzero(~self.live_gen)]:
            yield f"Generators out of service are left out: {some(out)}."
        if not len(self.gencost):
            yield "The file has no costs (gencost), so each MWh counts 1 and the total output is minimised."
        if len(self.gencost) > len(self.gen):
            yield "The costs of reactive power (the further rows of gencost) are left out."
        if np.any(self.gencost[:, SHUTDOWN]):
            yield "Shutdown costs are left out; start costs count only with commitment."
        if np.any(self.gen[self.live_gen, RAMPS]):
            yield "The generators' ramp rates are left out. To use them, export the case and add ramp_up."
        if np.any(self.gen[self.live_gen, CAPABILITY]):
            yield "The generators' capability curves (PC1 to QC2MAX) are left out."

    def _error(self, field: str, row: int, problem: str) -> CaseError:
        return CaseError(f"{self.name}, {field}, row {row + 1}: {problem}")


def _node(row: list[float]) -> Node:
    load, shunt = complex(row[PD], row[QD]), complex(row[GS], row[BS])
    return Node(_label(row[BUS_I]), load, shunt, row[VMIN], row[VMAX])


def _label(number: float) -> str:
    return repr(float(number)).removesuffix(".0")
