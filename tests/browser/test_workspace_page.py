import io
import sys
import zipfile

import psutil
import pytest
from playwright.sync_api import expect

from dvbcore.model.plan import Plan
from dvbcore.workspace.catalogue import Catalogue
from tests.builders import random_instance
from tests.runs.stored import FORMAT_1, files_of, zipped

MARKUP = "<b>x</b> **y** [z](a) :red[r] $m$ `c` :smile: www.site.test a@b.test -> #"


def press(dashboard, label, row):
    dashboard.main.get_by_role("button", name=label, exact=True).nth(row).click()
    dashboard.idle()


def test_a_workspace_is_imported_reopened_renamed_moved_and_deleted(dashboard, workspace, tmp_path):
    workspace.add_network(random_instance(0))
    (tmp_path / "bad.zip").write_text("not a zip")
    (tmp_path / "old.zip").write_bytes(zipped(files_of(FORMAT_1)))
    dashboard.open("workspace")
    dashboard.click("Move")
    dashboard.upload("Add a workspace zip to this one", tmp_path / "bad.zip")
    dashboard.see("bad.zip: this is not a whole zip file")
    dashboard.upload("Add a workspace zip to this one", tmp_path / "old.zip")
    expect(dashboard.page.get_by_test_id("stToast")).to_contain_text("Added 1 network")
    moved = zipfile.ZipFile(io.BytesIO(dashboard.download("Download the workspace")))
    assert set(moved.namelist()) > set(files_of(FORMAT_1))

    dashboard.click("Networks")
    row = [network.name for network in workspace.networks()].index("Synthetic 7")
    press(dashboard, "Open", row)
    expect(dashboard.sidebar).to_contain_text("Plan Kept")
    press(dashboard, "Rename", row)
    dashboard.fill("New name", MARKUP)
    expect(dashboard.sidebar).to_contain_text("**y**")
    summary = dashboard.sidebar.locator(".st-key-current")
    assert MARKUP in summary.inner_text().replace("\u2060", "")
    expect(summary.locator("a, b, strong, code, .katex")).to_have_count(0)

    press(dashboard, "Delete", row)
    dashboard.click("Delete for good")
    expect(dashboard.sidebar).to_contain_text("Network Synthetic 0")
    assert workspace.runs() == []


@pytest.mark.skipif(sys.platform != "linux", reason="limits another process's files")
def test_a_full_disk_gets_a_message_and_the_page_goes_on(dashboard, server, workspace):
    network = workspace.add_network(random_instance(0))
    Catalogue(workspace, network).save("Mine", Plan.full_power(network.instance()))
    dashboard.open()
    process = psutil.Process(server.process.pid)
    usual = process.rlimit(psutil.RLIMIT_FSIZE)
    process.rlimit(psutil.RLIMIT_FSIZE, (0, usual[1]))
    try:
        dashboard.click("Find a better plan")
        dashboard.see("Free some disk space")
        dashboard.choose("Plan", "Mine")
        dashboard.click("Marche")
        dashboard.click("Back to the page")
    finally:
        process.rlimit(psutil.RLIMIT_FSIZE, usual)
    assert (workspace.runs(), workspace.networks()) == ([], [network])
    expect(dashboard.sidebar).to_contain_text("Plan Mine")
