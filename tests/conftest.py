from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def shared():
    """Real data and benchmarks, which may lie beside the checkout and are never part of it."""
    folder = Path(__file__).resolve().parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the real data and benchmarks in ../shared")
    return folder


@pytest.fixture(autouse=True)
def _private_workspace(tmp_path_factory, monkeypatch):
    monkeypatch.setenv("DVBPLAN_WORKSPACE", str(tmp_path_factory.mktemp("workspace")))
