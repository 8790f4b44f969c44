"""pandapower's lines, transformers, impedances and switches as pi sections (Thurner and others 2018).

A branch's ends are still the file's bus indices here, or a `Terminal` for a point that is no bus.
"""

import cmath
import math
from collections.abc import Iterator
from typing import NamedTuple

from dispatch.network.files.pandapower_rows import Net, Row
from dispatch.network.grid import Branch

#: A bus index, or the name of a star point, an open end or the source inside an extended ward.
Terminal = int | str
SIDES = ("hv", "mv", "lv")
#: The sn_mva that pandapower's converter gave to the transformers that had no rating, in its own samples.
NO_RATING = 99.999


class Link(NamedTuple):
    row: Row
    ends: tuple[Terminal, Terminal]
    branch: Branch  #: Its own start and end are not yet set.


class Winding(NamedTuple):
    """A two-winding transformer, or one of the three that stand for a three-winding one."""

    bus_kv: tuple[float, float]
    rated_kv: tuple[float, float]
    mva: float
    impedance: complex  #: Per unit of its own rating.
    shift: float  #: Degrees.
    magnetised: bool  #: Whether it carries the no-load losses.
    tapped: tuple[complex, complex]  #: What the tap changers multiply each side's voltage by.


def links_of(net: Net, ac: bool) -> Iterator[Link]:
    """The branches in service, whatever their switches."""
    for row in net.in_service("line"):
        yield _line(net, row)
    for row in net.in_service("trafo"):
        yield _transformer(net, row)
    for row in net.in_service("trafo3w"):
        yield from _three_windings(net, row)
    for row in net.in_service("impedance"):
        yield _impedance(net, row)
    # pandapower splits a switch's impedance in one ratio for runpp and in another for rundcopp.
    ratio = complex(2.0 if ac else 0.5, 1.0)
    for row in net.rows("switch"):
        if row.text("et") == "b" and row.flag("closed", True) and row.number("z_ohm", 0.0) > 0:
            ohms = row.number("z_ohm") * ratio / abs(ratio)
            yield _series(net, row, (net.bus(row), net.bus(row, "element")), ohms)
    for row in net.in_service("xward") if ac else ():
        yield _series(net, row, (net.bus(row), row.label), complex(row.number("r_ohm"), row.number("x_ohm")))


def _series(net: Net, row: Row, ends: tuple[int, Terminal], ohms: complex) -> Link:
    impedance = ohms * net.base_mva / net.kv(ends[0]) ** 2
    return Link(row, ends, Branch(row.label, 0, 0, impedance, 0j, 1.0, 0.0, math.inf))


def _limit(row: Row, mva: float) -> float:
    """As in pandapower's optimisation, a branch without max_loading_percent has no limit, nor has 0."""
    share = row.number("max_loading_percent", math.inf) / 100
    if share < 0 or mva < 0:
        raise row.error("its rating is negative. Correct max_loading_percent and the rated current or power.")
    return share * mva if share and mva else math.inf


def unrated(row: Row) -> bool:
    return row.table == "trafo" and math.isclose(row.number("sn_mva"), NO_RATING)


def _line(net: Net, row: Row) -> Link:
    ends = net.bus(row, "from_bus"), net.bus(row, "to_bus")
    kv, length, parallel = net.kv(ends[0]), row.number("length_km"), row.positive("parallel", 1.0)
    base_ohm = kv**2 / net.base_mva
    ohms = complex(row.number("r_ohm_per_km"), row.number("x_ohm_per_km")) * length / parallel
    capacitive = 2 * math.pi * net.settings.number("f_hz", 50.0) * row.number("c_nf_per_km", 0.0) * 1e-9
    siemens = complex(row.number("g_us_per_km", 0.0) * 1e-6, capacitive) * length * parallel
    mva = math.sqrt(3) * kv * row.number("max_i_ka", math.inf) * row.positive("df", 1.0) * parallel
    branch = Branch(row.label, 0, 0, ohms / base_ohm, siemens * base_ohm, 1.0, 0.0, _limit(row, mva))
    return Link(row, ends, branch._replace(rated_current=(1.0, net.kv(ends[1]) / kv), rated_power=False))


def _impedance(net: Net, row: Row) -> Link:
    mva = row.positive("sn_mva")
    scale = net.base_mva / mva
    there, back = (complex(row.number(f"r{way}_pu"), row.number(f"x{way}_pu")) for way in ("ft", "tf"))
    near, far = (2 * complex(row.number(f"g{end}_pu", 0.0), row.number(f"b{end}_pu", 0.0)) for end in "ft")
    branch = Branch(row.label, 0, 0, there * scale, near / scale, 1.0, 0.0, mva)
    asymmetry = (back - there) * scale, (far - near) / scale
    return Link(row, (net.bus(row, "from_bus"), net.bus(row, "to_bus")), branch._replace(asymmetry=asymmetry))


def _transformer(net: Net, row: Row) -> Link:
    ends = net.bus(row, "hv_bus"), net.bus(row, "lv_bus")
    tapped = {"hv": 1 + 0j, "lv": 1 + 0j}
    for changer in ("tap", "tap2"):
        if (side := row.text(f"{changer}_side")) in tapped:
            tapped[side] *= _tap_factor(net, row, changer)
    winding = Winding(
        bus_kv=(net.kv(ends[0]), net.kv(ends[1])),
        rated_kv=(row.positive("vn_hv_kv"), row.positive("vn_lv_kv")),
        mva=row.positive("sn_mva"),
        impedance=_short_circuit(net, row, ""),
        shift=row.number("shift_degree", 0.0),
        magnetised=True,
        tapped=(tapped["hv"], tapped["lv"]),
    )
    return Link(row, ends, _pi_section(net, row, row.label, winding))


def _three_windings(net: Net, row: Row) -> Iterator[Link]:
    """A star of three transformers, whose star point is at the high voltage."""
    buses = [net.bus(row, f"{side}_bus") for side in SIDES]
    mva = [row.positive(f"sn_{side}_mva") for side in SIDES]
    # Per MVA, between hv and mv, mv and lv, and lv and hv.
    pairs = [_short_circuit(net, row, f"_{SIDES[k]}") / min(mva[k], mva[(k + 1) % 3]) for k in range(3)]
    for k, side in enumerate(SIDES):
        outer = inner = 1 + 0j
        if row.text("tap_side") == side and row.flag("tap_at_star_point", False):
            inner = 1 / _tap_factor(net, row, "tap")
        elif row.text("tap_side") == side:
            outer = _tap_factor(net, row, "tap")
        winding = Winding(
            bus_kv=(net.kv(buses[0]), net.kv(buses[k])),
            rated_kv=(row.positive("vn_hv_kv"), row.positive(f"vn_{side}_kv")),
            mva=mva[k],
            impedance=(pairs[k] + pairs[k - 1] - pairs[k - 2]) / 2 * mva[k],
            shift=row.number(f"shift_{side}_degree", 0.0),
            magnetised=side == (row.text("loss_side") or "hv"),
            tapped=(inner, outer) if k else (outer, inner),
        )
        branch, star = _pi_section(net, row, f"{row.label} {side}", winding), f"{row.label} star"
        # Only the current at the outer terminal is rated.
        rated = (math.inf, branch.rated_current[1]) if k else (branch.rated_current[0], math.inf)
        yield Link(row, (star, buses[k]) if k else (buses[k], star), branch._replace(rated_current=rated))


def _short_circuit(net: Net, row: Row, side: str) -> complex:
    if row.flag("tap_dependency_table", False):
        row = net.characteristic("trafo_characteristic_table", row, "tap_pos")
    whole, real = row.number(f"vk{side}_percent") / 100, row.number(f"vkr{side}_percent") / 100
    if abs(real) > abs(whole):
        raise row.error(f"vkr{side}_percent is above vk{side}_percent, of which it is a part. Lower it.")
    return complex(real, math.copysign(math.sqrt(whole**2 - real**2), whole))


def _tap_factor(net: Net, row: Row, changer: str) -> complex:
    if changer == "tap" and row.flag("tap_dependency_table", False):
        step = net.characteristic("trafo_characteristic_table", row, "tap_pos")
        return cmath.rect(step.positive("voltage_ratio"), math.radians(step.number("angle_deg", 0.0)))
    kind = row.text(f"{changer}_changer_type")
    if f"{changer}_changer_type" not in row.cells:  # before pandapower 3
        kind = "Ideal" if row.flag(f"{changer}_phase_shifter", False) else "Ratio"
    steps = row.number(f"{changer}_pos", math.nan) - row.number(f"{changer}_neutral", math.nan)
    if math.isnan(steps) or kind not in ("Ideal", "Ratio", "Symmetrical"):
        return 1 + 0j
    change = steps * row.number(f"{changer}_step_percent", 0.0) / 100
    angle = math.radians(row.number(f"{changer}_step_degree", 0.0))
    if abs(change) >= 1:
        raise row.error(f"its tap changer moves the voltage by {change:.0%}. Check {changer}_step_percent.")
    if kind == "Ideal":
        return cmath.rect(1.0, steps * angle if angle else 2 * math.asin(change / 2))
    return 1 + cmath.rect(change, angle)


def _pi_section(net: Net, row: Row, name: str, winding: Winding) -> Branch:
    """pandapower's T model, with the magnetising branch between the two halves of the leakage."""
    parallel = row.positive("parallel", 1.0)
    high, low = (
        rated * abs(factor) / bus
        for rated, factor, bus in zip(winding.rated_kv, winding.tapped, winding.bus_kv, strict=True)
    )
    per_mva = low**2 * net.base_mva / parallel
    leakage, magnetising = winding.impedance / winding.mva * per_mva, 0j
    if winding.magnetised:
        iron, no_load = row.number("pfe_kw", 0.0) / 1000, row.number("i0_percent", 0.0) / 100 * winding.mva
        magnetising = complex(iron, -math.sqrt(max(no_load**2 - iron**2, 0.0))) / per_mva
    first = complex(
        leakage.real * row.number("leakage_resistance_ratio_hv", 0.5),
        leakage.imag * row.number("leakage_reactance_ratio_hv", 0.5),
    )
    second = leakage - first
    series = leakage + first * second * magnetising
    near, far = (2 * magnetising * (half / series if series else 0.5) for half in (second, first))
    return Branch(
        name,
        start=0,
        end=0,
        impedance=series,
        charging=near,
        tap=high / low,
        shift=winding.shift + math.degrees(cmath.phase(winding.tapped[0] / winding.tapped[1])),
        limit=math.inf if unrated(row) else _limit(row, winding.mva * row.positive("df", 1.0) * parallel),
        rated_current=(winding.bus_kv[0] / winding.rated_kv[0], winding.bus_kv[1] / winding.rated_kv[1]),
        rated_power=False,
        asymmetry=(0j, far - near),
    )
