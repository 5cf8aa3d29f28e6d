"""From a sample to bands to a comparison to the map, as a new user goes."""

import json
import re

from playwright.sync_api import expect

from dvbcore.coverage import evaluate
from dvbcore.io.formats.instances import load_instance
from dvbcore.io.formats.plans import read_plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.samples import sample_names, sample_path
from tests.runs.searches import improved_result


def number(text):
    return float(re.match(r"[\d.]+", text).group())


def test_from_sample_to_bands_to_comparison_to_map(dashboard, workspace):
    dashboard.open()
    dashboard.see("What protection buys")
    dashboard.wait_for_runs()
    full_power = number(dashboard.metric("Every station at full power"))
    assert full_power == round(evaluate(workspace.networks()[0].instance()).percent, 1)
    assert number(dashboard.metric("Optimised plan")) > full_power
    assert "points" in dashboard.metric("Cost of protection against fading")

    dashboard.go("Network")
    dashboard.main.get_by_role("button", name="(small)").click()
    sample = load_instance(sample_path(sample_names()[0])).with_uncertainty(Uncertainty.box())
    expect(dashboard.sidebar).to_contain_text(sample.scenario.name)
    expect(dashboard.sidebar).to_contain_text("Plan Every station at full power")
    dashboard.go("Uncertainty")
    dashboard.click("Box")
    expect(dashboard.sidebar).to_contain_text("every signal by 20 %")

    dashboard.go("Optimise and compare")
    expect(dashboard.main).not_to_contain_text("First look")
    dashboard.fill("Seconds for each", 600)
    dashboard.click("Optimise")
    dashboard.see("Cancel")
    improved_result(workspace.runs()[0])
    dashboard.go("Workspace")
    expect(dashboard.sidebar).to_contain_text("Fast for 600 s: running")
    dashboard.go("Optimise and compare")
    dashboard.reload()
    dashboard.see("best plan so far")
    dashboard.click("Cancel")
    dashboard.wait_for_runs()

    expect(dashboard.sidebar).to_contain_text("Plan Fast, robust")
    downloaded = dashboard.download("Download plan")
    percent = evaluate(sample, read_plan(downloaded, "plan.json")).percent
    assert json.loads(downloaded)["status"] == "cancelled"
    rows = dashboard.main.get_by_role("row")
    expect(rows.filter(has_text="baseline")).to_contain_text(f"{evaluate(sample).percent:.2f} %")
    expect(rows.filter(has_text="Fast, robust")).to_contain_text(f"{percent:.2f} %")

    dashboard.click("Show on the map")
    dashboard.see("Coverage map")
    expect(dashboard.main.get_by_test_id("stDeckGlJsonChart")).to_be_visible()
    assert number(dashboard.metric("Covered")) == round(percent, 1)

    # A run that ends while its page is open must stay current after a page switch.
    dashboard.go("Optimise and compare")
    dashboard.fill("Seconds for each", 2)
    dashboard.click("Optimise")
    expect(dashboard.sidebar).to_contain_text("Plan Fast, robust (2)")
    dashboard.go("Coverage map")
    expect(dashboard.sidebar).to_contain_text("Plan Fast, robust (2)")
