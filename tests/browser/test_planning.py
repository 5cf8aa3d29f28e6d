"""The coverage map, an upload, and the way from a limit to the change list."""

import io
import re
import statistics

import numpy as np
import pytest
from PIL import Image
from playwright.sync_api import expect

from dvbcore.coverage import evaluate
from dvbcore.figures import palette
from dvbcore.figures.maps import frame
from dvbcore.figures.maps.coverage_shadings import REASON_COLOURS
from dvbcore.figures.maps.scene import network_scene
from dvbcore.io.formats.instances import read_instance, save_instance
from dvbcore.model.geometry import distance_km
from dvbcore.model.plan import Plan
from dvbcore.workspace.catalogue import Catalogue
from tests.builders import random_instance
from tests.runs.searches import wait_until


@pytest.fixture
def network(workspace):
    instance = random_instance(3, 6, 20)
    named = instance.testpoints.assign(name=[f"<b>Città {n}</b>" for n in range(20)])
    scenario = instance.scenario.replace(cell_km=4.0)
    return workspace.add_network(instance.replace(scenario=scenario, testpoints=named))


class Map:
    """The coverage map, as a user's eye and hand find it."""

    def __init__(self, dashboard, instance):
        self.page, self.places = dashboard.page, instance.testpoints
        self.chart = self.page.get_by_test_id("stDeckGlJsonChart")
        box = self.chart.bounding_box()
        view = frame.fitted(network_scene(instance, None), 600, box["height"])
        x, self.y = view.project(self.places["lat"], self.places["lon"])
        self.x, self.corner = x + (box["width"] - 600) / 2, (box["x"], box["y"])

    def reasons_shown(self, testpoints):
        """Each cell's `Reason` by its commonest legend colour; None where it has none."""
        pixels = np.array(Image.open(io.BytesIO(self.chart.screenshot())).convert("RGB"))
        legend = {tuple(palette.rgb(colour)): reason for reason, colour in REASON_COLOURS.items()}
        shown = []
        for x, y in zip(
            self.x[testpoints].astype(int), self.y[testpoints].astype(int), strict=True
        ):
            patch = pixels[y - 9 : y + 10, x - 9 : x + 10].reshape(-1, 3).tolist()
            found = [legend[colour] for colour in map(tuple, patch) if colour in legend]
            shown.append(statistics.mode(found) if found else None)
        return shown

    def click(self, testpoint):
        quick_click(
            self.page, self.corner[0] + self.x[testpoint], self.corner[1] + self.y[testpoint]
        )


def quick_click(page, x, y):
    # deck.gl takes a slow click for a press, and on a busy machine every click is slow.
    page.evaluate("() => { const now = Date.now(); window.clock = Date.now; Date.now = () => now }")
    page.mouse.click(x, y)
    page.evaluate("() => { Date.now = window.clock }")


def clear_of_others(instance):
    """The testpoints that no other cell or station comes near."""
    places = instance.testpoints[["lat", "lon"]].to_numpy()
    others = np.vstack([places, instance.stations[["lat", "lon"]]])
    gaps_km = distance_km(places[:, :1], places[:, 1:], *others.T)
    return np.flatnonzero(np.sort(gaps_km, axis=1)[:, 1] > 8)


def test_a_click_explains_a_cell_and_a_what_if_recolours_the_map(dashboard, network):
    instance = network.instance()
    before, cells = evaluate(instance), clear_of_others(instance)
    strongest = instance.station_ids[instance.max_erp_kw.argmax()]
    after = evaluate(instance, Plan.full_power(instance).with_station(strongest, erp_kw=0))
    assert (before.reason[cells] != after.reason[cells]).any()
    dashboard.open("coverage")
    picture = Map(dashboard, instance)

    def shows(coverage):
        wanted = coverage.reason[cells].tolist()
        wait_until(lambda: picture.reasons_shown(cells) == wanted, "the legend's colours")

    shows(before)
    cell = next(t for t in cells if before.covered[t])
    picture.click(cell)
    people, margin = instance.population[cell], before.margin_db[cell]
    story = f"<b>Città {cell}</b> ({people:.0f} people) is covered, with {margin:.1f} dB to spare"
    unseen = str.maketrans({"\u2060": "", "\xa0": " "})
    wait_until(lambda: story in dashboard.main.inner_text().translate(unseen), "the story")
    dashboard.see("Guard interval")
    dashboard.page.mouse.move(0, 0)
    shows(before)

    dashboard.click("Switch off")
    shows(after)
    assert dashboard.metric("Covered") == f"{after.percent:.1f} %"
    dashboard.click("Download")
    assert dashboard.download("Coverage (CSV)").decode().count("Città") == 20


def test_a_zoom_button_does_not_click_the_place_under_it(dashboard, workspace):
    instance = random_instance(3, 2, 1)
    network = workspace.add_network(
        instance.replace(scenario=instance.scenario.replace(cell_km=300))
    )
    dashboard.open("limits")
    box = dashboard.page.get_by_role("button", name="Zoom In").bounding_box()
    for _ in range(3):  # From the second on, the one cell fills the map.
        quick_click(dashboard.page, box["x"] + 10, box["y"] + 10)
        dashboard.idle(quiet_ms=1_000)
        assert network.record.limits.must_cover == ()
    quick_click(dashboard.page, box["x"] + 50, box["y"] + 10)
    wait_until(lambda: network.record.limits.must_cover, "a click beside the button to count")


def test_a_bad_upload_leaves_the_network_and_loose_files_replace_it(dashboard, network, tmp_path):
    other = random_instance(8, stations=5)
    save_instance(other, tmp_path / "good")
    save_instance(other, tmp_path / "bad")
    (tmp_path / "bad" / "stations.csv").write_text("id,lat,lon,max_erp_kw\nS1,95,9,1\n")
    stations = other.stations.assign(name="Łódź")
    stations.to_csv(tmp_path / "good" / "stations.csv", index=False, encoding="cp1250")
    dashboard.open("network")
    dashboard.upload("Upload a network", sorted((tmp_path / "bad").iterdir()))
    dashboard.see(re.compile(r"stations\.csv.*lat.*95"))
    assert dashboard.metric("Stations") == "6"
    dashboard.upload("Upload a network", tmp_path / "good" / "stations.csv")
    dashboard.see("Synthetic 8")
    dashboard.see("was read as Central European")
    dashboard.idle()
    downloaded = read_instance(dashboard.download("Download the network"), "network.zip")
    assert downloaded.station_ids == other.station_ids
    assert evaluate(downloaded).percent == evaluate(other).percent


def test_lock_a_station_optimise_with_delays_and_read_the_change_list(
    dashboard, workspace, network
):
    dashboard.open("limits")
    dashboard.choose("Station", "S2")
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
