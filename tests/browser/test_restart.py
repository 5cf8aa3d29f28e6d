import os
import site
import sysconfig
import venv
from pathlib import Path

import pytest
from playwright.sync_api import expect

from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.workspace import Workspace
from tests.browser.harness import Dashboard, Server
from tests.runs.searches import hard_instance, improved_result, worker_of


@pytest.fixture
def bare_python(tmp_path):
    """A Python that has the dependencies but not dvbcore, as after `pip install -r`."""
    folder = tmp_path / "bare"
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": folder})
    # Python reads no .pth files in a folder that a .pth file names, so no editable install.
    Path(paths["purelib"], "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    return Path(paths["scripts"], "python")


def test_a_run_in_a_plain_clone_outlives_the_server_and_keeps_its_plan_when_killed(
    browser, bare_python, tmp_path
):
    folder = tmp_path.resolve() / "workspace"
    workspace = Workspace(folder, ServerConfig(folder))
    workspace.add_network(hard_instance())
    # With -P the current folder is not searched, as with the `streamlit` script.
    command = [bare_python, "-P", "-m", "streamlit", "run", "app.py", "--server.port"]
    with Server(folder, command=command, PYTHONPATH="") as server:
        dashboard = Dashboard.visit(browser, server, "optimise", draws_maps=False)
        dashboard.fill("Seconds of search", 600)
        dashboard.click("Optimise")
        dashboard.see("Cancel")
        (run,) = workspace.runs()
        improved_result(run)

        server.stop()
        server.start()
        dashboard.reload()
        dashboard.see("best plan so far")
        expect(dashboard.main.get_by_label("Seconds of search")).to_have_value("600")

        worker_of(run).kill()
        dashboard.see("This run was interrupted")
        dashboard.see("cut short")
        dashboard.click("Use its plan")
        expect(dashboard.sidebar).not_to_contain_text("full power")
        dashboard.close()
