"""What gives power in a pandapower net, with the limits and costs that its optimisation uses."""

import math
from collections.abc import Iterator, Mapping
from itertools import accumulate, pairwise

from dispatch.network.files.pandapower_branches import Terminal
from dispatch.network.files.pandapower_rows import Net, Row
from dispatch.network.grid import Generator, distinct_names, some
from dispatch.system import Pairs

#: Tables in which positive power is consumed.
CONSUMERS = ("load", "storage")


class Fleet:
    def __init__(self, net: Net, node_of: Mapping[Terminal, int]) -> None:
        self.net, self.node_of = net, node_of
        self.costs = self._cost_rows()
        self.rows = [
            row
            for table in ("ext_grid", "gen", "sgen", "storage", "load")
            for row in self._connected(table)
            if table != "load" or row.flag("controllable", False)
        ]

    def generators(self) -> list[Generator]:
        names = distinct_names([row.cells.get("name") for row in self.rows], [row.label for row in self.rows])
        generators = [self._generator(name, row) for name, row in zip(names, self.rows, strict=True)]
        return generators + [end for row in self.net.in_service("dcline") for end in self._converters(row)]

    def wards(self) -> list[Generator]:
        """The voltage sources inside extended wards, which give no active power."""
        return [
            Generator(row.label, self.node_of[row.label], 0.0, 0.0, voltage=row.positive("vm_pu"))
            for row in self._connected("xward")
            if row.label in self.node_of
        ]

    def notes(self) -> Iterator[str]:
        costed = [(row, self.costs.get((row.table, row.index))) for row in self.rows if _in_objective(row)]
        if not self.costs:
            yield "The net has no costs, so each MWh counts 1 and the total output is minimised."
        elif free := [row.label for row, cost in costed if cost is None]:
            yield f"These have no cost in the net, so their power is free: {some(free)}."
        if fixed := [row.label for row in self.rows if not _controllable(row)]:
            yield f"These are not controllable and keep their p_mw: {some(fixed)}."
        if bounded := [row.label for row in self.rows if self._bounded_by_set_point(row)]:
            yield f"These have neither costs nor limits, and run between 0 and their p_mw: {some(bounded)}."
        if drawn := [row.label for row in self.rows if row.table in CONSUMERS and _controllable(row)]:
            yield f"These are dispatched as units whose output is minus their p_mw: {some(drawn)}."
        if any(row.table == "storage" for row in self.rows):
            yield "The storages' energy and state of charge are left out, as in pandapower's optimisation."
        if self.net.in_service("dcline"):
            yield "DC lines keep their p_mw and are not dispatched; each end is listed as a fixed unit."
        yield from self._cost_notes([(row, cost) for row, cost in costed if cost])

    def _cost_notes(self, costed: list[tuple[Row, Row]]) -> Iterator[str]:
        consumers = [(row, cost) for row, cost in costed if row.table in CONSUMERS]
        if turned := [row.label for row, cost in consumers if any(_polynomial(cost)[::2])]:
            yield f"As in pandapower, cp0 and cp2 count with the opposite sign for {some(turned)}."
        if self.net.rows("pwl_cost") and any(_polynomial(cost)[0] for _, cost in costed):
            yield "The constant costs (cp0_eur) are counted; pandapower drops them beside piecewise costs."
        if any(
            row.text("power_type") == "q"
            or any(row.number(key, 0.0) for key in ("cq0_eur", "cq1_eur_per_mvar", "cq2_eur_per_mvar2"))
            for row in (*self.net.rows("poly_cost"), *self.net.rows("pwl_cost"))
        ):
            yield "The costs of reactive power are left out."

    def _connected(self, table: str) -> list[Row]:
        return [row for row in self.net.in_service(table) if self.net.bus(row) in self.node_of]

    def _cost_rows(self) -> dict[tuple[str, float], Row]:
        costs: dict[tuple[str, float], Row] = {}
        for row in (*self.net.rows("poly_cost"), *self.net.rows("pwl_cost")):
            element = row.text("et"), row.number("element")
            if row.text("power_type") != "q" and costs.setdefault(element, row) is not row:
                raise row.error(f"{element[0]} {element[1]:g} has a second cost. Remove one of the two.")
        return costs

    def _generator(self, name: str, row: Row) -> Generator:
        sign = -1.0 if row.table in CONSUMERS else 1.0
        p_min, p_max = _range(row, "p_mw", sign)
        if not _controllable(row):
            # pandapower's optimisation scales every set point but a gen's.
            scaling = 1.0 if row.table == "gen" else row.number("scaling", 1.0)
            p_min = p_max = sign * row.number("p_mw") * scaling + 0.0
        elif self._bounded_by_set_point(row):
            p_min, p_max = min(row.number("p_mw"), 0.0), max(row.number("p_mw"), 0.0)
        elif p_min > p_max:
            raise row.error("min_p_mw is above max_p_mw. Lower the one or raise the other.")
        q_min, q_max = _range(row, "q_mvar", sign)
        generator = Generator(name, self.node_of[self.net.bus(row)], p_min, p_max, q_min=q_min, q_max=q_max)
        generator = self._with_cost(generator, row)._replace(element=(row.table, row.index))
        if row.table in ("ext_grid", "gen"):
            reference = row.flag("slack", False) or row.table == "ext_grid"
            return generator._replace(voltage=row.positive("vm_pu", 1.0), reference=reference)
        return generator._replace(q=sign * row.number("q_mvar", 0.0) * row.number("scaling", 1.0))

    def _bounded_by_set_point(self, row: Row) -> bool:
        """In a net made for power flows alone, every dispatch costs the same, even one of a million MW."""
        free = row.table == "gen" and _controllable(row) and not row.flag("slack", False)
        return free and not self.costs and _range(row, "p_mw", 1.0) == (-math.inf, math.inf)

    def _with_cost(self, generator: Generator, row: Row) -> Generator:
        cost, sign = self.costs.get((row.table, row.index)), -1.0 if row.table in CONSUMERS else 1.0
        if not _in_objective(row) or (cost is None and self.costs):
            return generator
        if cost is None:
            return generator._replace(cost=(0.0, 1.0))
        if cost.table == "poly_cost":
            return generator._replace(cost=tuple(sign * c + 0.0 for c in _polynomial(cost)))
        points = _points(cost)
        if sign < 0:  # pandapower takes a consumer's points as generation; users write them either way
            as_generation = points[-1][0] <= 0
            points = tuple(sorted((p, -c) if as_generation else (-p, c) for p, c in points))
        return generator._replace(cost_points=points)

    def _converters(self, row: Row) -> Iterator[Generator]:
        sent = row.number("p_mw")
        received = abs(sent) * (1 - row.number("loss_percent", 0.0) / 100) - row.number("loss_mw", 0.0)
        outputs = {"from": -sent, "to": received} if sent > 0 else {"from": received, "to": sent}
        for end, output in outputs.items():
            if (node := self.node_of.get(self.net.bus(row, f"{end}_bus"))) is not None:
                q_min, q_max = _range(row, f"q_{end}_mvar", 1.0)
                generator = Generator(f"{row.label} {end}", node, output, output, q_min=q_min, q_max=q_max)
                yield generator._replace(voltage=row.positive(f"vm_{end}_pu", 1.0))


def _controllable(row: Row) -> bool:
    """An external grid's own flag concerns its voltage alone."""
    return row.table == "ext_grid" or row.flag("controllable", row.table == "gen")


def _in_objective(row: Row) -> bool:
    return row.table == "gen" or _controllable(row)


def _range(row: Row, column: str, sign: float) -> tuple[float, float]:
    low, high = row.number(f"min_{column}", -math.inf), row.number(f"max_{column}", math.inf)
    return (low, high) if sign > 0 else (0.0 - high, 0.0 - low)


def _polynomial(cost: Row) -> list[float]:
    return [cost.number(column, 0.0) for column in ("cp0_eur", "cp1_eur_per_mw", "cp2_eur_per_mw2")]


def _points(cost: Row) -> Pairs:
    """From stretches of (from, to, slope). The first one's line passes through the origin."""
    given = cost.cells.get("points")
    if not isinstance(given, list) or not given or any(not isinstance(s, list) or len(s) != 3 for s in given):
        raise cost.error("points must list stretches as [from MW, to MW, cost per MWh].")
    stretches = [
        [Row(cost.file, cost.table, cost.index, {"points": value}).number("points") for value in stretch]
        for stretch in given
    ]
    if any(a[1] != b[0] for a, b in pairwise(stretches)) or any(low > high for low, high, _ in stretches):
        raise cost.error("each stretch of points must rise, and start where the one before it ends.")
    start, _, slope = stretches[0]
    totals = accumulate(((high - low) * slope for low, high, slope in stretches), initial=start * slope)
    return tuple(dict(zip([start, *(high for _, high, _ in stretches)], totals, strict=True)).items())
