"""Addresses, and that nothing is lost while a run is going."""

import contextlib
import re
import subprocess
import sys

from playwright.sync_api import expect

from dvbcore.io.formats.plans import plan_document
from dvbcore.model.options import SolveOptions
from dvbcore.optimise.solve import solve
from dvbcore.workspace import tickets
from dvbcore.workspace.comparisons import result_file
from dvbcore.workspace.records import write_json
from dvbcore.workspace.run import STATUS, Status
from dvbcore.workspace.sample_networks import add_sample
from tests.browser.harness import Dashboard
from tests.browser.test_build_page import LIST, pick
from tests.runs.searches import comparison
from ui.widgets.navigation import OLD_ADDRESSES


@contextlib.contextmanager
def search_going(workspace, network):
    """A run that the pages follow, and that ends with the block. Its worker only waits."""
    run = workspace.add_run("solve", "Long", comparison(Found=600).model_dump(mode="json"), network)
    waiting = [sys.executable, "-c", "print(flush=True); input()", str(run.folder)]
    with subprocess.Popen(waiting, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as worker:
        worker.stdout.readline()
        tickets.issue(workspace.config.queue_folder, worker.pid, run.folder)
        try:
            yield
            result = solve(network.instance(), SolveOptions(iterations=1))
            write_json(run.folder / result_file(1), plan_document(result))
            Status(state="finished").write(run.folder / STATUS)
        finally:
            worker.kill()


def test_every_old_address_leads_to_its_content(dashboard, workspace):
    add_sample(workspace, "small-marche")
    same = {name: (name, None) for name in ("network", "uncertainty", "optimise")}
    for old, (page, section) in (OLD_ADDRESSES | same | {"overview": ("overview", None)}).items():
        dashboard.page.goto(f"{dashboard.server.url}/{old}?plan=Γ = 5")
        expect(dashboard.page).to_have_title(f"{page.title()} · dvbplan")
        expect(dashboard.sidebar).to_contain_text("Plan Γ = 5")
        if section:
            expect(dashboard.page).to_have_url(re.compile(rf"[?&]section={section}\b"))
        expect(dashboard.page.get_by_role("dialog")).to_have_count(0)


def test_choices_and_uploads_are_kept_while_a_run_is_going(dashboard, workspace, tmp_path):
    (tmp_path / "impianti.csv").write_bytes(LIST.encode("cp1252"))
    with search_going(workspace, add_sample(workspace, "small-marche")):
        dashboard.open("build")
        expect(dashboard.sidebar).to_contain_text("Long: running")
        dashboard.upload("Station list", tmp_path / "impianti.csv")
        dashboard.choose("Your answer", "dBW")
        dashboard.see("4 stations")
        dashboard.click("Rows to keep")
        pick(dashboard, "Filter by", "Regione")
        pick(dashboard, "Regione", "Lazio")
        dashboard.idle(1_600)  # Longer than the time between polls.
        dashboard.see("3 stations, Lazio, Italy. 49.9 kW in all")
        typed = {"Area to plan": "Lazio", "Cell size (km)": "7", "Frequency (MHz)": "522"}
        for label, value in typed.items():
            dashboard.fill(label, value)
        dashboard.click("Longley-Rice")
        dashboard.see("Over sea it makes")
        dashboard.reload()
        dashboard.see("3 stations, Lazio, Italy. 49.9 kW in all")
        dashboard.see("Over sea it makes")
        for label, value in typed.items():
            expect(dashboard.page.get_by_label(label, exact=True)).to_have_value(value)

        dashboard.go("Share")
        dashboard.page.go_back()
        dashboard.see("3 stations, Lazio")


def test_what_ifs_outlast_a_run_a_reload_and_another_tab(dashboard, browser, workspace):
    with search_going(workspace, add_sample(workspace, "small-marche")):
        dashboard.open("map?section=selected&plan=Γ = 2&station=S001")
        dashboard.click("Switch off")
        expect(dashboard.sidebar).to_contain_text("What-ifs 1")
        mine = dashboard.address

        other = Dashboard(browser, dashboard.server, draws_maps=False)
        other.page.goto(dashboard.page.url.replace("/map", "/"))
        expect(other.sidebar).to_contain_text("What-ifs 1")
        other.choose("Plan", "Γ = 5")
        other.go("Uncertainty")
        other.click("Box")
        other.click("Broadcast")
        other.go("Overview")
        other.click("Sicily")
        expect(other.sidebar).to_contain_text("Network Sicily")
        other.close()

    expect(dashboard.sidebar).to_contain_text("A search has ended Found")
    assert dashboard.address == mine
    dashboard.reload()
    expect(dashboard.sidebar).to_contain_text(
        "Plan Γ = 2 What-ifs 1 on the map Uncertainty bands the paper's five", use_inner_text=True
    )
    assert dashboard.address == mine
