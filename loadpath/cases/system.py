"""From the document of a dispatch case to its `System`."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from dispatch.system import Bus, Line, Losses, Network, NetworkFile, Storage, System, Unit
from loadpath.cases.document import Document
from loadpath.cases.fleet import bus_of, units_from
from loadpath.cases.names import Names
from loadpath.cases.rows import Rows
from loadpath.reading.findings import DemandMissing, Findings, some
from loadpath.reading.limits import check_horizon

_KEYS = (
    "period_hours",
    "commitment",
    "reserve_within_ramp",
    "emission_cap",
    "emission_price",
    "emission_unit",
    "currency",
)
#: Transmission loses between these shares of the output.
_USUAL_LOSSES = (0.001, 0.15)


def system_from(document: Document, findings: Findings) -> System:
    settings = document.settings
    network, buses = _network(document, findings)
    rows = Rows(document, "units", findings)
    units = units_from(rows, buses)
    names = Names("unit", (unit.name for unit in units), rows.origin)
    period_names, demand, reserve = _profile(document, network, findings)
    check_horizon(len(units), len(demand))
    units = _with_availability(units, Rows(document, "availability", findings), len(demand), names)
    storage = _storage(Rows(document, "storage", findings), names, buses)
    losses = _losses(Rows(document, "losses", findings), names)
    _check_settings(settings, units, findings)
    findings.settle()
    if not demand:
        low, high = sum(unit.p_min for unit in units), sum(unit.p_max for unit in units)
        raise DemandMissing(
            f"{rows.origin} has no demand to serve; its units give from {low:,g} to {high:,g} MW. "
            "Give --demand MW or --demand FILE, or add the key demand or a demand.csv to the case."
        )
    if losses:
        _warn_of_losses(losses, units, max(demand), findings)
    return System(
        tuple(units),
        demand,
        reserve if any(reserve) else (),
        period_names=() if period_names == tuple(str(t + 1) for t in range(len(demand))) else period_names,
        losses=losses,
        storage=storage,
        network=network,
        **{key: settings[key] for key in _KEYS if key in settings},
    )


def _profile(
    document: Document, network: Network | None, findings: Findings
) -> tuple[tuple[str, ...], tuple[float, ...], tuple[float, ...]]:
    """The periods' names, demand and reserve."""
    settings, rows = document.settings, Rows(document, "demand", findings)
    reserve = settings.get("reserve", 0.0)
    if "demand" in document.sheets:
        if "demand" in settings:
            findings.problem("case.toml, demand", f"{rows.origin} gives the demand too. Remove one of them.")
        if not rows:
            findings.problem(rows.origin, "it has no periods. Add a row for each below the header.")
        names = tuple(row.get("period", str(row.position + 1)) for row in rows)
        return names, tuple(row["demand"] for row in rows), tuple(row.get("reserve", reserve) for row in rows)
    demand = settings.get("demand")
    if demand is None and network and (demand := sum(bus.load for bus in network.buses) or None):
        findings.note(f"The demand is the sum of the buses' loads, {demand:,g} MW.")
    if demand is None:
        return (), (), ()
    periods = len(document.sheets.get("availability", ())) or 1
    if periods > 1:
        findings.note(f"The demand is {demand:,g} MW in each of the {periods:,} periods of the availability.")
    return (), (float(demand),) * periods, (float(reserve),) * periods


def _with_availability(units: list[Unit], rows: Rows, periods: int, names: Names) -> list[Unit]:
    if rows.sheet.columns and periods and len(rows) != periods:
        rows.findings.problem(
            rows.origin,
            f"it has {len(rows):,} periods and the demand has {periods:,}. Give one row for each.",
        )
    for column, cells in rows.sheet.columns.items():
        name = column if column in names.index else column.removesuffix(":min")
        if column == "period":
            continue
        if name not in names.index:
            rows.findings.problem(f"{rows.origin}, column {column}", names.unknown(name))
            continue
        unit = units[names.index[name]]
        default = unit.p_max if column == name else 0.0
        series: Any = tuple(default if cell is None else cell for cell in cells)
        for t in (t for t, value in enumerate(series) if value < min(unit.p_min, 0.0)):
            rows.problem(t, column, f"found {series[t]:g}. Give zero or more.")
        if column == name and unit.p_max >= 10 and 0 < max(series, default=0) <= 1:
            rows.findings.note(
                f"{rows.origin}: {name} never has over 1 MW of its {unit.p_max:g}. "
                "The figures are MW, not shares."
            )
        units[names.index[name]] = (
            replace(unit, available=series) if column == name else replace(unit, available_min=series)
        )
    for unit in (unit for unit in units if unit.available_min):
        most = unit.available or (unit.p_max,) * len(rows)
        for t, (low, high) in enumerate(zip(unit.available_min or (), most, strict=True)):
            if low > min(high, unit.p_max):
                rows.problem(
                    t,
                    f"{unit.name}:min",
                    f"{low:g} MW is above the {min(high, unit.p_max):g} MW available. Lower it.",
                )
    return units


def _storage(rows: Rows, units: Names, buses: Names | None) -> tuple[Storage, ...]:
    rows.names("storage")
    for row in rows:
        if row["storage"] in units.index:
            row.problem("storage", f"a unit is called {row['storage']} too. Rename one.")
        for column in ("charge_efficiency", "discharge_efficiency"):
            if row[column] > 1:
                row.problem(
                    column, f"found {row[column]:g}. Give a share up to 1, such as 0.9, or write 90%."
                )
        for column in ("initial", "final"):
            if row.get(column, 0.0) > row["energy"]:
                row.problem(
                    column,
                    f"{row[column]:g} MWh is more than the {row['energy']:g} MWh that it holds. Lower it.",
                )
        if buses is not None:
            row["bus"] = bus_of(row, buses)
    return tuple(Storage(row.pop("storage"), **row) for row in rows)


def _losses(rows: Rows, units: Names) -> Losses | None:
    if not rows:
        return None
    columns: dict[str, list[Any]] = {
        name: cells for name, cells in rows.sheet.columns.items() if name != "row"
    }
    rows.names("row")
    at = {row["row"]: row.position for row in rows}
    for row in (
        row for row in rows if row["row"] not in (*("B0", "B00", ""),) and row["row"] not in units.index
    ):
        row.problem("row", units.unknown(row["row"]))
    for name in (name for name in columns if name not in units.index):
        rows.findings.problem(f"{rows.origin}, column {name[:40]}", units.unknown(name))
    if missing := [name for name in units.index if name not in columns or name not in at]:
        rows.findings.problem(
            rows.origin,
            f"it lacks the row or column of {some(missing)}. Give both for each unit, with 0 for no loss.",
        )
        return None
    b = [[columns[column][at[name]] for column in units.index] for name in units.index]
    b0, b00 = (
        [columns[name][at[row]] or 0.0 if row in at else 0.0 for name in units.index] for row in ("B0", "B00")
    )
    if sum(map(bool, b00)) > 1:
        rows.problem(at["B00"], "row", "B00 has several values. Give one, in the first unit's column.")
    if any(b[i][j] is None and b[j][i] for i in range(len(b)) for j in range(len(b))):
        rows.findings.note(f"{rows.origin}: an empty cell of B was given the value across the diagonal.")
    full = tuple(
        tuple((b[j][i] if cell is None else cell) or 0.0 for j, cell in enumerate(row))
        for i, row in enumerate(b)
    )
    return Losses(full, tuple(b0), sum(b00))


def _warn_of_losses(losses: Losses, units: Sequence[Unit], demand: float, findings: Findings) -> None:
    """Judged with every unit at the same share of its range."""
    low, high = sum(unit.p_min for unit in units), sum(unit.p_max for unit in units)
    share = min(max((demand - low) / (high - low), 0.0), 1.0) if high > low else 0.0
    p = [unit.p_min + share * (unit.p_max - unit.p_min) for unit in units]
    flows = (
        sum(b * q for b, q in zip(row, p, strict=True)) + b0
        for row, b0 in zip(losses.b, losses.b0, strict=True)
    )
    loss = sum(flow * q for flow, q in zip(flows, p, strict=True)) + losses.b00
    if loss and sum(p) > 0 and not _USUAL_LOSSES[0] <= loss / sum(p) <= _USUAL_LOSSES[1]:
        findings.note(
            f"The loss coefficients are implausible: they imply {loss:.3g} MW of losses on {sum(p):,.0f} "
            "MW. If they are per unit on 100 MVA, divide B by 100 and multiply B00 by 100; check too for a "
            "power of ten "
            "printed beside them."
        )


def _network(document: Document, findings: Findings) -> tuple[Network | None, Names | None]:
    """The network, and its buses where units have to name theirs."""
    settings, mode = document.settings, document.settings.get("network_model", "dc")
    buses, lines = Rows(document, "buses", findings), Rows(document, "lines", findings)
    if not buses:
        if lines or settings.get("network_model", "none") != "none":
            place = lines.origin if lines else f"--network {mode}"
            findings.problem(
                place,
                "the case has no buses. Add buses.csv and lines.csv, or name a network file in case.toml.",
            )
        return None, None
    names = buses.names("bus")
    lines.names("line")
    if mode == "ac" and not document.attachments:
        findings.problem(
            "--network ac", "an AC run needs a MATPOWER or pandapower file. Give one, or use --network dc."
        )
    if mode != "none" and not any(row.get("load") for row in buses):
        findings.problem(
            buses.origin, "no bus has a load, so the demand cannot be spread. Fill in the column load."
        )
    made = []
    for row in lines:
        start, end = row.find("from", names), row.find("to", names)
        if start is not None and start == end:
            row.problem("to", f"line {row['line']} starts and ends at bus {start}. Correct one end.")
        if row["reactance"] == 0:
            row.problem("reactance", "found 0. Give a small reactance, or merge the two buses.")
        made.append(Line(row["line"], start or "", end or "", row["reactance"], **row.only("limit", "shift")))
    file = next((NetworkFile(*item) for item in document.attachments.items()), None)
    nodes = tuple(Bus(row["bus"], row.get("load", 0.0)) for row in buses)
    return Network(
        nodes, tuple(made), settings.get("base_mva", 100.0), mode, file
    ), None if mode == "none" else names


def _check_settings(settings: dict[str, Any], units: list[Unit], findings: Findings) -> None:
    emits = any(fuel.emission or fuel.emission_exp for unit in units for fuel in unit.fuels)
    for key in ("emission_cap", "emission_price"):
        if settings.get(key) and not emits:
            findings.problem(
                f"case.toml, {key}",
                "no unit has an emission. Add the columns emission_0, emission_1 and so on.",
            )
    if not settings.get("commitment") and any(
        u.min_up or u.min_down or u.start_cost or u.start_costs for u in units
    ):
        findings.note(
            "Every unit runs. Start costs and minimum up and down times count only with commitment "
            "(--commit)."
        )
