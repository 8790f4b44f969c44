"""Fleets and trusses from clean documents."""

from dispatch.system import Bus, Fuel, Line, Losses, Network, NetworkFile, Storage, System, Unit
from structures.truss import truss as t

SI = {"m": 1.0, "mm": 1e-3, "cm": 1e-2, "in": 0.0254, "ft": 0.3048, "N": 1.0, "kN": 1e3, "kg": 1.0, "t": 1e3}
SI |= {"kip": 4448.2216152605, "lbf": 4.4482216152605, "lb": 0.45359237}


def _rows(document, name):
    columns = document.sheets[name].columns if name in document.sheets else {}
    return [
        {k: v for k, v in zip(columns, r, strict=True) if v is not None}
        for r in zip(*columns.values(), strict=True)
    ]


def _pairs(text, sign=":"):
    return tuple(tuple(map(float, pair.split(sign))) for pair in text.split(";") if pair)


def _powers(row, stem):
    powers = [k for k in range(20) if f"{stem}_{k}" in row]
    return tuple(row.get(f"{stem}_{k}", 0.0) for k in range(max(powers, default=-1) + 1))


def _pick(row, names):
    return {name: row[name] for name in names.split() if name in row}


def system_from(document):
    s = document.settings
    named = {}
    for row in _rows(document, "units"):
        named.setdefault(row["unit"], []).append(row)
    available = document.sheets["availability"].columns if "availability" in document.sheets else {}
    units = []
    for name, rows in named.items():
        fuels = tuple(
            Fuel(
                r["p_min"],
                r["p_max"],
                _powers(r, "cost"),
                _pairs(r.get("cost_points", "")),
                emission=_powers(r, "emission"),
                name=r.get("fuel", ""),
                **_pick(r, "valve_e valve_f emission_exp emission_rate"),
            )
            for r in sorted(rows, key=lambda r: r["p_min"])
        )
        r = rows[0]
        units.append(
            Unit(
                name,
                fuels,
                _pairs(r.get("prohibited", ""), "-"),
                start_costs=_pairs(r.get("start_costs", "")),
                available=tuple(available.get(name, ())) or None,
                available_min=tuple(available.get(f"{name}:min", ())) or None,
                **_pick(
                    r,
                    "ramp_up ramp_down p_initial reserve_max bus min_up min_down initial_hours must_run start_cost",
                ),
                **_pick(r, "cold_start_cost cold_hours start_ramp stop_ramp"),
            )
        )
    profile = _rows(document, "demand") or [{"demand": float(s["demand"])}]
    reserve = tuple(float(r.get("reserve", s.get("reserve", 0))) for r in profile)
    losses = network = None
    if rows := {r["row"]: tuple(r.get(n, 0.0) for n in named) for r in _rows(document, "losses")}:
        losses = Losses(
            tuple(rows[n] for n in named), rows.get("B0", (0.0,) * len(named)), rows.get("B00", (0.0,))[0]
        )
    if "buses" in document.sheets:
        network = Network(
            tuple(Bus(r["bus"], r.get("load", 0.0)) for r in _rows(document, "buses")),
            tuple(
                Line(r["line"], r["from"], r["to"], r["reactance"], **_pick(r, "limit shift"))
                for r in _rows(document, "lines")
            ),
            s.get("base_mva", 100.0),
            s.get("network_model", "dc"),
            next((NetworkFile(*item) for item in document.attachments.items()), None),
        )
    return System(
        tuple(units),
        tuple(r["demand"] for r in profile),
        reserve if any(reserve) else (),
        losses=losses,
        network=network,
        storage=tuple(Storage(r.pop("storage"), **r) for r in _rows(document, "storage")),
        **_pick(
            s,
            "period_hours commitment reserve_within_ramp emission_cap emission_price emission_unit currency",
        ),
    )


def truss_from(document):
    s = document.settings
    limits = s.get("limits", {})
    axes = "xyz" if "z" in document.sheets["nodes"].columns else "xy"
    nodes = tuple(
        t.Node(
            r["node"],
            tuple(r[a] for a in axes),
            tuple(a in r.get("support", "") for a in axes),
            r.get("mass", 0.0),
        )
        for r in _rows(document, "nodes")
    )
    index = {node.name: i for i, node in enumerate(nodes)}
    groups, cases, combinations = {}, {}, {}
    members = tuple(
        t.Member(
            r["member"],
            index[r["start"]],
            index[r["end"]],
            groups.setdefault(r.get("group", r["member"]), len(groups)),
        )
        for r in _rows(document, "members")
    )
    own = {r["group"]: r for r in _rows(document, "groups")}
    for r in _rows(document, "loads"):
        cases.setdefault(r["case"], []).append(
            t.Load(index[r["node"]], tuple(r.get(f"f{a}", 0.0) for a in axes))
        )
    weight = s.get("self_weight", False)
    if isinstance(weight, str):
        cases.setdefault(weight, [])
    for r in _rows(document, "combinations"):
        combinations.setdefault((r["combination"], r.get("check", "both")), []).append(
            (list(cases).index(r["case"]), r["factor"])
        )
    moves = _rows(document, "displacements") or [
        {"node": n, "directions": axes, "limit": limits["displacement"]}
        for n in index
        if "displacement" in limits
    ]
    u = s["units"]
    return t.Truss(
        nodes,
        members,
        tuple(
            t.Group(
                g, **_pick(limits | own.get(g, {}), "area_min area_max tension compression effective_length")
            )
            for g in groups
        ),
        t.Material(**_pick(s["material"], "elastic_modulus density yield_strength")),
        tuple(t.LoadCase(n, tuple(loads), weight in (True, n)) for n, loads in cases.items()),
        tuple(t.Combination(n, tuple(f), check) for (n, check), f in combinations.items()),
        tuple(
            t.DisplacementLimit(index[r["node"]], k, r["limit"])
            for r in moves
            for k, a in enumerate(axes)
            if a in r["directions"] and not nodes[index[r["node"]]].held[k]
        ),
        tuple((int(r["mode"]), r["minimum"]) for r in _rows(document, "frequencies")),
        limits.get("buckling_k"),
        t.DesignCode(limits["code"], **_pick(limits, "buckling_curve gamma_m0 gamma_m1"))
        if "code" in limits
        else None,
        tuple(
            t.Section(r["section"], r["area"], r.get("radius_of_gyration"))
            for r in _rows(document, "sections")
        ),
        t.Units(u["length"], u["force"], u["mass"], SI[u["length"]], SI[u["force"]], SI[u["mass"]]),
    )
