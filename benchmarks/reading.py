"""Reading: time against rows, and how soon and in how little memory each limit is refused.

python -m benchmarks.reading
"""

import json
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import loadpath
from benchmarks.measure import peak_memory, print_table, public_data, timed
from loadpath.export import export_bytes
from loadpath.loading import load_files
from tests.reading.oversized import OVERSIZED, fleet
from tests.reading.samples import TRUSS, loaded

SIZES = (2_000, 20_000)


def messy_fleet(rows: int) -> dict[str, bytes]:
    body = fleet(rows).partition("\n")[2]
    header = "Fleet of 2024\nGen;Pmin (MW);Pmax (MW);a;b;c\n"
    return {"fleet.csv": (header + body.replace(",", ";").replace(".", ",")).encode("utf-16")}


def girder(members: int) -> dict[str, bytes]:
    """A strip of triangles, held at every tenth node."""
    count = (members + 3) // 2
    nodes = "".join(f"{k},{k / 2},{k % 2},{'xy' * (k % 10 == 0)}\n" for k in range(count))
    ends = [(k, k + step) for step in (1, 2) for k in range(count - step)]
    bars = "".join(f"{n},{start},{end},{n % 50}\n" for n, (start, end) in enumerate(ends))
    tables = {
        "nodes.csv": f"node,x,y,support\n{nodes}",
        "members.csv": f"member,start,end,group\n{bars}",
        "loads.csv": "case,node,fx,fy\n1,1,0,-1\n",
    }
    return {name: text.encode() for name, text in (TRUSS | tables).items()}


READERS: dict[str, Callable[[int], dict[str, bytes]]] = {
    "generator table, clean CSV": lambda rows: {"units.csv": fleet(rows).encode()},
    "generator table, UTF-16 with decimal commas and a, b, c": messy_fleet,
    "generator table, aligned text": lambda rows: {"units.txt": fleet(rows).replace(",", "   ").encode()},
    "generator table, workbook": lambda rows: {
        "a.xlsx": export_bytes(loaded(fleet(rows), demand=1), ".xlsx")
    },
    "truss members, with the search for mechanisms": girder,
}


def growth() -> Iterator[list[Any]]:
    for name, make in READERS.items():
        seconds = []
        for files in map(make, SIZES):
            demand = None if "case.toml" in files else 1e5
            seconds.append(timed(lambda files=files, demand=demand: load_files(files, demand=demand), 3)[1])
        yield [name, *seconds, seconds[1] / seconds[0] / (SIZES[1] / SIZES[0])]


def refusals() -> Iterator[list[Any]]:
    """Each in a new process, so that its memory is its own."""
    for name, (make, expected) in OVERSIZED.items():
        with tempfile.TemporaryDirectory() as folder:
            for file, content in make().items():
                (Path(folder) / file).write_bytes(content.encode() if isinstance(content, str) else content)
            command = [sys.executable, "-m", "benchmarks.reading", folder]
            message, seconds, megabytes = json.loads(subprocess.check_output(command))
        yield [name, "yes" if expected in message else message, seconds, megabytes]


def refuse(folder: str) -> None:
    def attempt() -> str:
        try:
            return f"loaded {loadpath.load(folder).name}"
        except loadpath.CaseError as error:
            return str(error)

    (message, seconds), megabytes = peak_memory(lambda: timed(attempt))
    print(json.dumps([message, seconds, megabytes]))


def rts_gmlc(folder: Path) -> Iterator[list[Any]]:
    profile = {"demand": folder / "DAY_AHEAD_regional_Load.csv", "periods": "4369:4392", "commit": True}
    runs = {"6,000 MW (179,309.60 $/h expected)": {"demand": 6000}, "1 July 2020, with commitment": profile}
    for name, changes in runs.items():
        case, seconds = timed(lambda changes=changes: loadpath.load(folder / "gen.csv", **changes))
        result = loadpath.solve(case, time_limit=60)
        yield [name, seconds, result.status, f"{result.objective:,.2f}"]


def main() -> None:
    print_table(
        "Reading time against rows (1 in the last column is linear)",
        ["input", *(f"{size:,} rows, s" for size in SIZES), "time a row, large over small"],
        growth(),
    )
    print_table("Refusals (target: 2 s and 500 MB)", ["limit", "refused by name", "s", "MB"], refusals())
    if public := public_data():
        print_table(
            "RTS-GMLC tables as they stand",
            ["run", "reading, s", "status", "cost"],
            rts_gmlc(public / "rts-gmlc"),
        )


if __name__ == "__main__":
    if sys.argv[1:] and Path(sys.argv[1]).is_dir():
        refuse(sys.argv[1])
    else:
        main()
