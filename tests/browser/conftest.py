"""Ask for `dashboard`: a new tab, with an empty workspace, on a server that all tests share.

It has not opened a page yet, so a test can first fill `workspace`, then `dashboard.open("page")`.
It draws no maps: the tests of maps make their own tab.
"""

import os
import shutil
from pathlib import Path

import pytest

from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.workspace import Workspace
from tests.browser.harness import Dashboard, Server, chromium, chromium_path


def pytest_collection_modifyitems(items):
    for item in items:
        if Path(__file__).parent in item.path.parents:
            item.add_marker(pytest.mark.browser)


@pytest.fixture(scope="session")
def browser():
    if chromium_path() is None:
        reason = "Chromium was not found. Put it on PATH, or name it in DVBPLAN_CHROMIUM."
        (pytest.fail if os.environ.get("CI", "").lower() == "true" else pytest.skip)(reason)
    with chromium() as browser:
        yield browser


@pytest.fixture(scope="session")
def server(browser, tmp_path_factory):
    with Server(tmp_path_factory.mktemp("served")) as server:
        yield server


@pytest.fixture
def workspace(server):
    """The server's workspace. The newest network that a test adds is the one that opens."""
    workspace = Workspace(server.workspace, ServerConfig(server.workspace))
    yield workspace
    for run in workspace.runs():
        run.delete()
    shutil.rmtree(workspace.folder, ignore_errors=True)


@pytest.fixture
def dashboard(browser, server, workspace):
    dashboard = Dashboard(browser, server, draws_maps=False)
    yield dashboard
    dashboard.close()
    assert not dashboard.outside_requests
