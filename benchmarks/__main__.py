"""Every benchmark in one run, as Markdown: `python -m benchmarks [--full] [NAME ...]`."""

import os
import platform
import subprocess
import sys
from importlib.metadata import PackageNotFoundError, version

#: Each runs in a process of its own, so that none inherits another's memory.
NAMES = (
    "start_up",
    "stochastic_speed",
    "proved_dispatch",
    "trusses",
    "parts",
    "schedules",
    "schedules_scip",
    "dynamic",
    "networks",
    "theses_engineering",
    "studies",
    "reading",
    "app",
)
PACKAGES = ("loadpath", "numba", "highspy", "scipy", "pymoo", "pyscipopt", "pandapower", "openseespy")


def installed(package):
    try:
        return f"{package} {version(package)}"
    except PackageNotFoundError:
        sys.exit(f'{package} is missing. Install the peers with: pip install -e ".[test,bench]"')


def main():
    flags = [word for word in sys.argv[1:] if word.startswith("-")]
    chosen = [word for word in sys.argv[1:] if word not in flags] or NAMES
    if not set(chosen) <= set(NAMES) or not set(flags) <= {"--full"}:
        sys.exit(f"{__doc__}\nNames: {', '.join(NAMES)}")
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
    print(f"{machine}; Python {platform.python_version()}; {', '.join(map(installed, PACKAGES))}")
    failed = []
    for name in chosen:
        print(f"\n## {name}", flush=True)
        if subprocess.call([sys.executable, "-m", f"benchmarks.{name}", *flags]):
            failed.append(name)
    if failed:
        sys.exit(f"These did not finish: {', '.join(failed)}")


if __name__ == "__main__":
    main()
