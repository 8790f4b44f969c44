"""DC and AC dispatch against pandapower on its own sample grids, and the public MATPOWER files."""

import argparse
import copy
import logging
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandapower as pp

import loadpath
from benchmarks.measure import print_table, public_data, timed
from loadpath.grids.samples import sample_net

GRIDS = ("case5", "case24_ieee_rts", "case118", "case_illinois200", "case300")
LARGE = ("GBnetwork", "case2869pegase")


def _solved(source: Any, network: str, repeats: int = 1) -> tuple[loadpath.Result, float]:
    """From the net or the file, so reading it is counted."""
    return timed(lambda: loadpath.solve(loadpath.load(source, network=network)), repeats)


def _cost(result: loadpath.Result) -> str:
    return f"{result.objective:,.2f}" if result.feasible else result.status


def _peer(optimise: Any, net: Any, repeats: int, **options: Any) -> tuple[str, float]:
    net = copy.deepcopy(net)

    def run() -> str:
        try:
            optimise(net, **options)
        except pp.OPFNotConverged:
            return "fails"
        return f"{net.res_cost:,.2f}"

    return timed(run, repeats)


def _dc_rows(names: Sequence[str]) -> Iterator[tuple[Any, ...]]:
    for name in names:
        net, repeats = sample_net(name)[1], 1 if name in LARGE else 3
        (ours, seconds), (theirs, peer) = _solved(net, "dc", repeats), _peer(pp.rundcopp, net, repeats)
        yield name, len(net.bus), _cost(ours), theirs, seconds, peer, peer / seconds


def _ac_rows(names: Sequence[str]) -> Iterator[tuple[Any, ...]]:
    for name in names:
        net, repeats = sample_net(name)[1], 1 if name in LARGE else 2
        ours, seconds = _solved(net, "ac", repeats)
        theirs, peer = _peer(pp.runopp, net, repeats, numba=False)
        mismatch = float("nan")
        if ours.feasible:
            loadpath.write_back(ours, net)
            pp.runpp(net, numba=False, calculate_voltage_angles=True, init="dc", max_iteration=40)
            mismatch = abs(net.res_ext_grid.p_mw.iloc[0] - ours.x[0])
        yield name, _cost(ours), mismatch, theirs, seconds, peer


def _file_rows(folder: Path) -> Iterator[tuple[Any, ...]]:
    for file in sorted(folder.glob("*/*.m")):
        (dc, dc_seconds), (ac, ac_seconds) = _solved(file, "dc", 2), _solved(file, "ac")
        yield file.name, _cost(dc), dc_seconds, _cost(ac), ac_seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--full", action="store_true", help="AC on the grids of over 2,000 buses too")
    full = parser.parse_args().full
    warnings.filterwarnings("ignore", module="pandapower")
    logging.getLogger("pandapower").setLevel(logging.CRITICAL)
    header: tuple[str, ...] = ("grid", "buses", "cost", "rundcopp", "seconds", "rundcopp, s", "times faster")
    print_table("DC dispatch (target: 2,000 buses within 5 s)", header, _dc_rows(GRIDS + LARGE))
    header = ("grid", "cost", "slack's mismatch in runpp, MW", "runopp", "seconds", "runopp, s")
    title = "AC dispatch (runopp also moves voltages and enforces their limits, so its problem is another)"
    print_table(title, header, _ac_rows(GRIDS + LARGE * full))
    if folder := public_data():
        print_table(
            "MATPOWER files", ("file", "DC cost", "seconds", "AC cost", "seconds"), _file_rows(folder)
        )


if __name__ == "__main__":
    main()
