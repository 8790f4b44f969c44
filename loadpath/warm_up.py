"""Compile the inner loops ahead of use, so that no first solve waits: `python -m loadpath.warm_up`."""

import hashlib
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path

from loadpath.bundled import HOME

#: Cases that between them reach every kind of kernel, in groups that share few, one group a process.
GROUPS = (
    ("ed6-zones", "ed3-valve", "ded5-valve"),
    ("truss10", "roof-truss", "truss10-discrete", "pressure-vessel"),
)
SOLVERS = ("auto", "cpso-shake", "de-ngfrs")

_PACKAGE = Path(__file__).resolve().parent
_STAMP = _PACKAGE / "__pycache__" / "compiled"


def warm_up() -> bool:
    state = _state()
    if _STAMP.exists() and _STAMP.read_text(encoding="utf-8") == state:
        return True
    print(
        "Compiling the inner loops for this machine. That happens once, and takes a minute or two.",
        flush=True,
    )
    commands = [[sys.executable, "-P", "-m", __spec__.name, *group] for group in GROUPS]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        done = not any(pool.map(subprocess.call, commands))
    if done:
        with suppress(OSError):  # a read-only installation checks again each time
            _STAMP.write_text(state, encoding="utf-8")
    return done


def _solve(cases: list[str]) -> None:
    from loadpath.api import solve

    for solver in SOLVERS:
        for case in cases:
            solve(case, solver, evaluations=None if solver == "auto" else 2000, time_limit=1)


def _state() -> str:
    """Changes when machine code in the cache would no longer be used."""
    lower = (HOME / name for name in ("solvers", "dispatch", "structures"))
    times = [
        (str(file), file.stat().st_mtime) for top in (_PACKAGE, *lower) for file in sorted(top.rglob("*.py"))
    ]
    return hashlib.sha256(repr((sys.version, version("numba"), times)).encode()).hexdigest()


if __name__ == "__main__":
    if sys.argv[1:]:
        _solve(sys.argv[1:])
    else:
        sys.exit(not warm_up())
