import os
from pathlib import Path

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
