"""The tasks of the Uncertainty, Optimise and Compare pages. They share one tab, to be quick."""

import re
import shutil

import pytest
from playwright.sync_api import expect

from dvbcore.coverage import evaluate
from dvbcore.jobs.studies import study_folder
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.studies.sweep.run import open_sweep
from dvbcore.workspace.catalogue import Catalogue
from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.sample_networks import add_sample
from dvbcore.workspace.workspace import Workspace
from tests.browser.harness import Dashboard
from tests.browser.map_driver import MapDriver
from tests.runs.searches import wait_until

_COUNT_CLICKS = "addEventListener('click', event => { window.clicks += event.isTrusted }, true)"


@pytest.fixture(scope="module")
def catalogue(server):
    workspace = Workspace(server.workspace, ServerConfig(server.workspace))
    yield Catalogue(workspace, add_sample(workspace, "small-marche"))
    for run in workspace.runs():
        run.delete()
    shutil.rmtree(workspace.folder, ignore_errors=True)


@pytest.fixture(scope="module")
def tab(browser, server, catalogue):
    tab = Dashboard(browser, server)
    tab.page.add_init_script(_COUNT_CLICKS)
    tab.open("compare")
    yield tab
    tab.close()
    assert not tab.outside_requests


def figures(tab, label):
    metrics = tab.main.get_by_test_id("stMetric").filter(has_text=label)
    return [" ".join(x.split()) for x in metrics.get_by_test_id("stMetricValue").all_inner_texts()]


def test_three_gammas_stand_side_by_side_within_three_clicks(tab, catalogue):
    tab.page.evaluate("window.clicks = 0")
    tab.click("Γ = 0, 2 and 5")
    maps = tab.main.get_by_test_id("stDeckGlJsonChart")
    expect(maps).to_have_count(3)
    assert tab.page.evaluate("window.clicks") <= 3
    boxes = [each.bounding_box() for each in maps.all()]
    assert len({round(box["y"]) for box in boxes}) == 1
    assert boxes[0]["y"] + boxes[0]["height"] < 900
    instance, plans = catalogue.network.instance(), catalogue.plans()
    for rule, label in (("paper", "Paper's rule"), ("broadcast", "Broadcast rule")):
        judged = (evaluate(instance, plans[f"Γ = {n}"].plan, rule=rule) for n in (0, 2, 5))
        assert figures(tab, label) == [f"{each.percent:.1f} %" for each in judged]


def test_moving_gamma_changes_the_map(tab, catalogue):
    tab.go("Uncertainty")
    picture = MapDriver(tab)
    picture.settled()
    before = picture.pixels()
    tab.main.get_by_role("slider").first.press("Home")
    tab.idle()
    plan = catalogue.plans()[tab.address["plan"]].plan
    nominal = evaluate(catalogue.network.instance(), plan, uncertainty=Uncertainty())
    assert tab.metric("Worst case") == f"{nominal.percent:.1f} %"
    wait_until(lambda: (picture.pixels() != before).any(axis=2).sum() > 200, "another map")
    tab.click("Paper's five")


def test_a_search_with_delays_becomes_the_plan_and_its_changes_are_listed(tab, catalogue):
    tab.go("Optimise")
    tab.toggle("Choose delays too")
    tab.fill("Most changes", 3)
    tab.fill("Seconds of search", 0.5)
    tab.click("Optimise")
    name = "Paper's five bands, 3 changes, with delays"
    expect(tab.sidebar).to_contain_text(f"Plan {name}")
    tab.fill("Most changes", "")
    instance, plan = catalogue.network.instance(), catalogue.plans()[name].plan
    coverage = evaluate(instance, plan)
    assert tab.metric("Under the paper's rule") == f"{coverage.percent:.1f} %"
    tab.main.get_by_role("link", name="List the changes").click()
    tab.see(f"to {coverage.percent:.1f} %")
    # Which changes a timed search finds depends on the machine, so the plan says what to expect.
    changed = instance.stations["name"][plan.changed_from(Plan.full_power(instance))]
    assert 1 <= len(changed) <= 3
    table = tab.main.locator("canvas table").first
    expect(table).to_have_attribute("aria-rowcount", str(len(changed) + 1))
    for station in changed:
        expect(table).to_contain_text(station)
    assert ("retime" in table.text_content()) == plan.delay_us.any()


def test_a_point_of_a_sweep_opens_its_map_and_its_plan(tab, catalogue):
    tab.go("Compare")
    tab.click("Sweep")
    tab.fill("Signals that fade at once (Γ)", "0, 3")
    tab.fill("Seconds for each level", 0.5)
    tab.click("Run the sweep")
    tab.see(re.compile(r"to Γ\s=\s3 \(3 signals fade by 20\s%\) costs"))
    tab.wait_for_runs()
    run = catalogue.workspace.runs("sweep")[0]
    sweep = open_sweep(catalogue.network.instance(), study_folder(run))
    point = tab.main.locator(".scatterlayer .point").nth(1)
    point.hover(force=True)
    tab.main.locator(".hovertext").wait_for()
    point.click(force=True)
    expect(tab.page.get_by_role("dialog")).to_contain_text(f"{sweep.coverage(1).percent:.1f} %")
    tab.idle()
    tab.click("Use this plan")
    expect(tab.sidebar).to_contain_text("Plan Γ = 3")


def test_bands_from_an_uploaded_drive_test_become_the_networks(tab, catalogue, tmp_path):
    file = tmp_path / "route.csv"
    file.write_text("previsto;letto\n" + "60,5;62,5\n60,5;56,5\n70;71\n" * 40)
    tab.go("Uncertainty")
    tab.click("Drive test")
    tab.upload("Your drive test", file)
    tab.choose("route.csv: which column holds the measured field strength?", "letto")
    tab.see("over 120 rows")
    assert tab.metric("Bias") == "−0.3 dB"
    tab.click("Use these bands")
    tab.see("These bands are in use")
    bands = catalogue.network.record.uncertainty
    assert (bands.unit, bands.largest_deviation) == ("db", 4)
