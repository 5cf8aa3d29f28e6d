import sys

from playwright.sync_api import expect

from dvbcore.workspace import visitors
from dvbcore.workspace.config import ServerConfig
from tests.browser.harness import ROOT, Dashboard, Server
from tests.runs.searches import hard_instance

NAMES = ["Alder", "Birch", "Cedar"]


def secret_of(dashboard):
    return dashboard.address["workspace"]


def admitted(config, name):
    """Everyone's network differs in name alone, so a cache that they shared would show."""
    secret, instance = visitors.create_workspace(config), hard_instance()
    named = instance.replace(scenario=instance.scenario.replace(name=name))
    visitors.open_workspace(config, secret).add_network(named)
    return secret


def test_visitors_all_solve_and_none_sees_another(browser, tmp_path):
    secrets = [admitted(ServerConfig(tmp_path), name) for name in NAMES]
    command = [sys.executable, "-m", "dvbcore", "app", "--port"]
    settings = {"DVBPLAN_HOSTED": "1", "DVBPLAN_RUNS_AT_ONCE": "1", "PYTHONPATH": str(ROOT)}
    with Server(tmp_path, command=command, cwd=tmp_path, **settings) as server:
        # All are opened first, because tabs that follow a run slow down those still loading.
        paths = [f"optimise?workspace={key}" for key in secrets]
        tabs = [Dashboard.visit(browser, server, path, draws_maps=False) for path in paths]
        for place, tab in enumerate(tabs):
            tab.fill("Seconds of search", 0.5 if place else 600)
        for place, tab in enumerate(tabs):
            tab.click("Optimise")
            tab.see(f"place {place} in the queue" if place else "Cancel")

        assert "workspace" not in tabs[-1].address
        tabs[-1].go("Share")
        tabs[-1].click("Workspace")
        tabs[-1].reload()
        assert secret_of(tabs[-1]) == secrets[-1]
        expect(tabs[-1].main).not_to_contain_text(str(tmp_path))
        tabs[-1].go("Optimise")

        tabs[0].see("best plan so far")
        tabs[0].click("Cancel")
        for tab, name in zip(tabs, NAMES, strict=True):
            tab.see("cancelled" if tab is tabs[0] else "reached its time limit")
            tab.wait_for_runs()
            text = tab.page.inner_text("body")
            assert [other for other in NAMES if other in text] == [name]
            assert not tab.outside_requests

        # An address gives its reader nothing of the sender's, and takes the sender back.
        tabs[1].go("Overview")
        link = tabs[1].page.url
        tabs[2].page.goto(link)
        expect(tabs[2].sidebar).to_contain_text(NAMES[2])
        tabs[1].reload()
        assert secrets[1] not in link
        expect(tabs[1].sidebar).to_contain_text(NAMES[1])

        tabs[0].page.goto(f"{server.url}/workspace?workspace=guess")
        tabs[0].see("Bookmark this page")
        assert secret_of(tabs[0]) not in ["guess", *secrets]
        assert not any(name in tabs[0].page.inner_text("body") for name in NAMES)
        assert "Traceback" not in server.log
        for tab in tabs:
            tab.close()
