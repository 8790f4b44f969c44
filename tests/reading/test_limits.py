"""Each limit is refused by name, in a process whose time and memory are capped."""

import subprocess
import sys

import pytest

from loadpath.bundled import HOME
from tests.reading.oversized import OVERSIZED, fleet, profile
from tests.reading.samples import UNITS, loaded

#: The system ends the process at 500 MB of data, or at a CPU time that only work past a limit would reach.
CAPPED = """
import resource, sys
from loadpath import CaseError, load
if sys.platform == "linux":
    resource.setrlimit(resource.RLIMIT_DATA, (500 * 10**6, 500 * 10**6))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for source in sys.argv[1:]:
    try:
        print(load(source).name)
    except CaseError as error:
        print(" ".join(str(error).split()))
"""


def test_each_limit_is_refused_under_a_cap_on_time_and_memory(tmp_path, monkeypatch):
    pytest.importorskip("resource")
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")  # each thread's buffers count as data
    sources = []
    for name, (make, _) in OVERSIZED.items():
        (folder := tmp_path / name).mkdir()
        for file, content in make().items():
            (folder / file).write_bytes(content.encode() if isinstance(content, str) else content)
        sources.append(folder)

    run = subprocess.run([sys.executable, "-c", CAPPED, *sources], cwd=HOME, capture_output=True, text=True)

    assert run.returncode == 0, run.stderr
    for (_, expected), message in zip(OVERSIZED.values(), run.stdout.splitlines(), strict=True):
        assert expected in message


def test_the_largest_fleet_and_the_longest_profile_are_read():
    assert len(loaded(fleet(20_000), demand=1e6)._data.units) == 20_000
    assert loaded({"units.csv": UNITS, "demand.csv": profile(8784)})._data.periods == 8784


def test_a_window_may_be_cut_from_a_profile_that_is_too_long():
    assert loaded({"units.csv": UNITS, "demand.csv": profile(9000)}, periods="8977:")._data.periods == 24
