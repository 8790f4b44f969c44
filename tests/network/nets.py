"""Small networks of our own, as a MATPOWER text and as pandapower nets."""

import warnings

import loadpath
from loadpath.loading import load_files

#: Three buses in a ring of equal reactances. Power costs 10 at bus 1 and 30 at bus 2; the load is at bus 3.
TRIANGLE = """function mpc = triangle
mpc.version = '2';
mpc.baseMVA = 100;
mpc.bus = [
    1 3   0  0 0 0 1 1 0 230 1 1.1 0.9;
    2 2   0  0 0 0 1 1 0 230 1 1.1 0.9;
    3 1 150 30 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
    1 0 0 100 -100 1.02 100 1 200 0;
    2 0 0 100 -100 1.01 100 1 200 0;
];
mpc.branch = [
    1 2 0.01 0.1 0.02   0 0 0 0 0 1;
    1 3 0.01 0.1 0.02  80 0 0 0 0 1;
    2 3 0.01 0.1 0.02   0 0 0 0 0 1;
];
mpc.gencost = [
    2 0 0 2 10 0;
    2 0 0 2 30 0;
];
"""


def load_text(text, name="triangle.m", **settings):
    return load_files({name: text.encode()}, **settings)


def solve_text(text, **settings):
    return loadpath.solve(load_text(text, **settings))


def quietly(function, *arguments, **settings):
    """pandapower warns of its own use of pandas."""
    with warnings.catch_warnings(action="ignore"):
        return function(*arguments, **settings)


def varied_net():
    """Every kind of element that is read, with costs and a line that binds."""
    import pandapower as pp

    net = pp.create_empty_network(sn_mva=10)
    a, b, c, d = (pp.create_bus(net, 110, min_vm_pu=0.9, max_vm_pu=1.1) for _ in range(4))
    e, f, g = (pp.create_bus(net, 20) for _ in range(3))
    low = pp.create_bus(net, 10)
    for start, end, km, share in (
        (a, b, 30, 100),
        (b, c, 20, 100),
        (a, c, 25, 30),
        (c, d, 10, 100),
        (a, d, 9, 100),
    ):
        last = pp.create_line(net, start, end, km, "149-AL1/24-ST1A 110.0", max_loading_percent=share)
    pp.create_switch(net, d, last, "l", closed=False)
    pp.create_transformer(net, d, e, "40 MVA 110/20 kV", tap_pos=-2, max_loading_percent=100)
    pp.create_switch(net, e, f, "b")
    pp.create_transformer3w(net, b, g, low, "63/25/38 MVA 110/20/10 kV", tap_pos=1, max_loading_percent=100)
    pp.create_impedance(net, b, d, 0.02, 0.3, 100)
    for bus, p in ((c, 45), (f, 18), (g, 12), (low, 9)):
        pp.create_load(net, bus, p, 0.25 * p)
    pp.create_load(net, c, 50, in_service=False)
    pp.create_shunt(net, d, q_mvar=-4, p_mw=0.1)
    pp.create_ward(net, b, 2, 0.5, 0.3, 0.1)
    pp.create_sgen(net, e, 3, 0.5)
    limits = {"min_p_mw": 0, "max_p_mw": 80, "controllable": True}
    costs = {
        ("ext_grid", pp.create_ext_grid(net, a, 1.02, min_p_mw=0, max_p_mw=200)): (20, 0.01),
        ("gen", pp.create_gen(net, c, 10, 1.01, min_q_mvar=-1, max_q_mvar=1, **limits)): (35, 0.2),
        ("sgen", pp.create_sgen(net, g, 5, **limits | {"max_p_mw": 20})): (30, 0.3),
    }
    for (table, index), (linear, square) in costs.items():
        pp.create_poly_cost(net, index, table, linear, cp0_eur=5, cp2_eur_per_mw2=square)
    return net
