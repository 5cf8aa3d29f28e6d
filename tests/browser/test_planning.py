"""The way from a limit to the change list."""


import pytest
from playwright.sync_api import expect

from dvbcore.coverage import evaluate
from dvbcore.workspace.catalogue import Catalogue
from tests.builders import random_instance
from tests.runs.searches import wait_until


@pytest.fixture
def network(workspace):
    instance = random_instance(3, 6, 20)
    named = instance.testpoints.assign(name=[f"<b>Città {n}</b>" for n in range(20)])
    scenario = instance.scenario.replace(cell_km=4.0)
    return workspace.add_network(instance.replace(scenario=scenario, testpoints=named))


def test_lock_a_station_optimise_with_delays_and_read_the_change_list(
    dashboard, workspace, network
):
    dashboard.open("map?section=selected&station=S2")
    dashboard.click("Lock")
    dashboard.fill("Locked at (kW)", 0.3)
    wait_until(lambda: network.record.limits.locked_kw == {"S2": 0.3}, "the lock")
    dashboard.go("Optimise and compare")
    dashboard.toggle("Choose delays too")
    dashboard.fill("Seconds for each", 1)
    dashboard.click("Optimise")
    wait_until(lambda: workspace.runs("solve") and not workspace.active_runs(), "the search")
    dashboard.go("Changes and outages")

    plan = list(Catalogue(workspace, network).plans().values())[-1].plan
    assert plan.erp_kw[1] == 0.3
    assert plan.delay_us.any()
    dashboard.see(f"to {evaluate(network.instance(), plan).percent:.1f} %")
    table = dashboard.main.locator("canvas table").first
    expect(table).to_contain_text("retime")
    expect(table.locator("tr").filter(has_text="S2")).to_contain_text("0.3")
