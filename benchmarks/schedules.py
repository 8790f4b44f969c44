"""Schedules: commitment, DC networks, a year, growth with the horizon, and 1,000 units against PyPSA.

Every time is that of the whole command, from start to JSON. LOADPATH_PYPSA_PYTHON names the Python of an
environment with PyPSA. Give it `highspy[extras]` too, or HiGHS has only its slow active-set method for QP.
`--full` adds the harder pglib-uc day and a week of RTS-GMLC in rolling windows.
"""

import json
import os
import sys
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from benchmarks.fleets import write_fleet, write_grid
from benchmarks.measure import print_table, public_data, whole_process

HEADER = ("case", "status", "cost", "proved gap", "seconds", "MB", "target")
PEER_SECONDS = 120

Row = Sequence[Any]


def run(command: Sequence[Any]) -> tuple[bytes, float, float]:
    """Output, seconds and MB. With LOADPATH_CLOCK=cpu the seconds are the command's CPU time."""
    before = sum(os.times()[2:4])
    output, seconds, memory = whole_process([str(word) for word in command])
    cpu = os.environ.get("LOADPATH_CLOCK") == "cpu"
    return output, sum(os.times()[2:4]) - before if cpu else seconds, memory


def solved(label: str, target: str, *arguments: Any) -> Row:
    output, seconds, memory = run([sys.executable, "-m", "loadpath", "solve", *arguments, "--json"])
    result = json.loads(output)
    return (
        label,
        result["status"],
        f"{result['objective']:,.2f}",
        result["gap"],
        seconds,
        round(memory),
        target,
    )


def commitment(public: Path | None, full: bool) -> Iterator[Row]:
    yield solved("uc10-kazarlis", "563,937.69, proved in 10 s", "uc10-kazarlis")
    yield solved("day-ahead", "", "day-ahead")
    if public is None:
        return
    rts, days = public / "rts-gmlc", public / "pglib-uc"
    fleet = (rts / "gen.csv", "--demand", rts / "DAY_AHEAD_regional_Load.csv", "--commit", "--periods")
    yield solved("RTS-GMLC, 1 January", "a day's schedule", *fleet, "1:24")
    target = "3,728,825.77 to 3,732,924 in 120 s"
    yield solved("pglib-uc, 6 July", target, days / "rts_gmlc_2020-07-06.json")
    if full:
        yield solved("pglib-uc, 27 January", "reported: 1,230,475.37", days / "rts_gmlc_2020-01-27.json")
        yield solved("RTS-GMLC, 1 to 7 January", "", *fleet, "1:168")


def networks(folder: Path, public: Path | None) -> Iterator[Row]:
    yield solved("2,000 buses", "5 s", write_grid(folder / "grid", 40, 50))
    if public:
        yield solved("pglib case300", "517,585.54", public / "pglib-opf" / "pglib_opf_case300_ieee.m")


def growth(folder: Path, full: bool) -> Iterator[Row]:
    for battery in (False, True)[: 1 + full]:
        for periods in (88, 878, 8784):
            case = write_fleet(folder / f"{periods}-{battery}", 100, periods, battery)
            label = f"{periods:,} hours" + (", with a battery" if battery else "")
            yield solved(label, "60 s and 2,000 MB" if periods == 8784 else "", case)


def against_pypsa(folder: Path) -> Iterator[Row]:
    case = write_fleet(folder / "thousand", 1000, 24)
    ours = solved("Loadpath", "5 times faster", case)
    yield ours
    if python := os.environ.get("LOADPATH_PYPSA_PYTHON"):
        options = json.dumps({"solver": "hipo", "time_limit": PEER_SECONDS})
        output, seconds, memory = run([python, Path(__file__).with_name("pypsa_peer.py"), case, options])
        peer = json.loads(output.splitlines()[-1])
        ratio = f"{seconds / ours[4]:.1f} times as long"
        yield (
            "PyPSA with HiGHS",
            peer["status"],
            f"{peer['objective']:,.2f}",
            "",
            seconds,
            round(memory),
            ratio,
        )


def main() -> None:
    full, public = "--full" in sys.argv, public_data()
    print_table("Commitment", HEADER, commitment(public, full))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        print_table("DC networks", HEADER, networks(folder, public))
        print_table(
            "100 quadratic units with ramps, by the length of the horizon", HEADER, growth(folder, full)
        )
        print_table("1,000 quadratic units with ramps over 24 hours", HEADER, against_pypsa(folder))


if __name__ == "__main__":
    main()
