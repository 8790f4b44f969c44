import os
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=60, suppress_health_check=[HealthCheck.too_slow]
)
settings.load_profile("seeded")

PUBLIC = Path(os.environ.get("LOADPATH_PUBLIC_DATA", Path(__file__).parents[2] / "shared" / "public"))


@pytest.fixture(scope="session")
def public():
    """The folder of other people's data files, which the project does not carry."""
    if not PUBLIC.is_dir():
        pytest.skip("the public data files are absent; set LOADPATH_PUBLIC_DATA to their folder")
    return PUBLIC


@pytest.fixture
def cli(capsys):
    """Runs a command in this process, and gives its exit status and what it printed."""
    from loadpath.cli import main

    def run(*arguments):
        with pytest.raises(SystemExit) as ending:
            main([str(argument) for argument in arguments])
        printed = capsys.readouterr()
        return SimpleNamespace(status=ending.value.code, out=printed.out, err=printed.err)

    return run


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker takes a whole folder, so that two do not compile the same kernels side by side."""
    for item in items:
        if not item.get_closest_marker("xdist_group"):
            item.add_marker(pytest.mark.xdist_group(item.path.parent.name))
    # The longest groups start first, so that no core is idle at the end.
    slow = ("dynamic", "studies", "solvers", "network", "theses")
    items.sort(key=lambda item: (not item.get_closest_marker("browser"), item.path.parent.name not in slow))
