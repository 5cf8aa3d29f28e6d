"""The Map page's tasks, each within its count of clicks. They share one tab, to be quick."""

import re
import shutil

import numpy as np
import pytest
from playwright.sync_api import expect

from dvbcore.coverage import evaluate
from dvbcore.figures import palette
from dvbcore.figures.maps.coverage_shadings import REASON_COLOURS
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.geometry import distance_km
from dvbcore.model.options import Limits
from dvbcore.model.plan import Plan
from dvbcore.studies.plans.changes import ChangeList
from dvbcore.studies.plans.outages import outages
from dvbcore.studies.plans.regions import worst_served_regions, worst_served_towns
from dvbcore.workspace.config import ServerConfig
from dvbcore.workspace.workspace import Workspace
from tests.browser.harness import Dashboard
from tests.browser.map_driver import MapDriver
from tests.builders import ROOT
from tests.runs.searches import wait_until

MARCHE = load_instance(ROOT / "sample_data/small-marche")
FULL = Plan.full_power(MARCHE)
_COUNT_CLICKS = "addEventListener('click', event => { window.clicks += event.isTrusted }, true)"


class Planner(Dashboard):
    def start(self, section="Gaps"):
        """Open a section, with the whole network in view, and count clicks from there."""
        self.click(section)
        self.page.get_by_role("button", name="Show the whole network").click()
        self.page.evaluate("window.clicks = 0")

    @property
    def clicks(self):
        return self.page.evaluate("window.clicks")

    @property
    def covered(self):
        return float(self.metric("Covered").removesuffix(" %"))

    def rows(self, name):
        return self.page.locator(f".st-key-map_list_{name} button")

    def undo(self):
        self.click("Undo")
        assert self.covered == round(judged().percent, 1)


@pytest.fixture(scope="module")
def network(server):
    workspace = Workspace(server.workspace, ServerConfig(server.workspace))
    yield workspace.add_network(MARCHE)
    for run in workspace.runs():
        run.delete()
    shutil.rmtree(workspace.folder, ignore_errors=True)


@pytest.fixture(scope="module")
def tab(browser, server, network):
    tab = Planner(browser, server)
    tab.page.add_init_script(_COUNT_CLICKS)
    tab.open("map?rule=broadcast")
    tab.map = MapDriver(tab)
    tab.map.settled()
    yield tab
    tab.close()
    assert not tab.outside_requests


def judged(plan=None):
    return evaluate(MARCHE, plan, rule="broadcast")


def position(table, row):
    return tuple(table.iloc[row][["lat", "lon"]])


def clear_of_stations():
    places = MARCHE.testpoints[["lat", "lon"]].to_numpy()
    km = distance_km(places[:, :1], places[:, 1:], *MARCHE.stations[["lat", "lon"]].to_numpy().T)
    return km.min(axis=1) > 5


def shows(tab, coverage):
    """Whether each cell's commonest legend colour is that of its reason."""
    pixels, view = tab.map.pixels(), tab.map.settled()
    colours = np.array([palette.rgb(REASON_COLOURS[reason]) for reason in coverage.rule.reasons])
    x, y = view.project(MARCHE.testpoints["lat"], MARCHE.testpoints["lon"])
    patches = [pixels[b - 9 : b + 9, a - 9 : a + 9] for a, b in np.c_[x, y].astype(int)]
    counts = [(patch[:, :, None] == colours).all(axis=3).sum(axis=(0, 1)) for patch in patches]
    shown = np.array(coverage.rule.reasons)[np.argmax(counts, axis=1)]
    return np.array_equal(shown[clear_of_stations()], coverage.reason[clear_of_stations()])


def test_the_map_fills_the_window_and_fits_a_small_one(tab):
    tab.start()
    view = tab.map.settled()
    assert view.width * view.height >= 0.45 * 1440 * 900
    tab.page.set_viewport_size({"width": 1024, "height": 768})
    wait_until(lambda: tab.map.settled().zoom < view.zoom, "the map to shrink")
    small, panel = tab.map.settled(), tab.page.locator(".st-key-map_panel").bounding_box()
    x, y = small.project(MARCHE.testpoints["lat"], MARCHE.testpoints["lon"])
    assert ((x > 0) & (x < small.width) & (y > 0) & (y < small.height)).all()
    assert small.height < 700 and panel["x"] + panel["width"] <= 1024 and panel["y"] < 100
    tab.page.set_viewport_size({"width": 1440, "height": 900})


def test_zooming_names_more_towns_and_keeps_the_scale_true(tab):
    tab.start()
    far, far_names = tab.map.settled(), tab.map.names
    for closer in (1, 2):
        tab.page.get_by_role("button", name="Zoom In").click()
        wait_until(lambda to=far.zoom + closer: tab.map.settled().zoom > to - 0.01, "the zoom")
    near, scale = tab.map.settled(), tab.page.locator(".map-scale")
    assert len(set(tab.map.names) - set(far_names)) > 10
    km = float(scale.inner_text().removesuffix(" km"))
    assert scale.bounding_box()["width"] == pytest.approx(km * near.px_per_km(near.lat), abs=1)
    assert tab.address["section"] == "coverage"  # The buttons did not click the map.

    tab.map.click(near.lat, near.lon)
    assert tab.address["section"] == "selected"
    tab.choose("Layer", "Field strength")
    tab.see("dBµV/m")
    tab.choose("Layer", "Covered, or why not")
    assert tab.map.settled() == near


def test_a_what_if_recolours_the_map_and_is_listed_or_undone_in_one_click(tab):
    tab.start()
    wait_until(lambda: shows(tab, judged()), "the legend's colours")
    tab.map.click(*position(MARCHE.stations, 0))
    tab.click("Switch off")
    after = judged(FULL.with_station(MARCHE.station_ids[0], erp_kw=0))
    assert tab.covered == round(after.percent, 1) != round(judged().percent, 1)
    wait_until(lambda: shows(tab, after), "the new colours")
    before = tab.clicks
    tab.click("My changes (1)")
    expect(tab.page.get_by_test_id("stPopoverBody")).to_contain_text("Ancona (invented): off")
    assert tab.clicks == before + 1
    tab.page.keyboard.press("Escape")
    tab.undo()
    assert tab.clicks == before + 2


def test_one_click_goes_to_a_worst_served_town_or_region(tab):
    tab.start()
    whole, town = tab.map.settled(), worst_served_towns(judged()).iloc[0]
    expect(tab.rows("regions").first).to_contain_text(worst_served_regions(judged())["name"][0])
    tab.rows("regions").first.click()
    wait_until(lambda: tab.map.settled().zoom > whole.zoom, "the region")
    assert tab.clicks == 1
    tab.rows("towns").filter(has_text=town["name"]).first.click()
    tab.see(re.compile(rf"{town['name']}.*dB short"))
    wait_until(lambda: abs(tab.map.settled().lat - town["lat"]) < 0.01, "the town")
    assert tab.clicks == 2


@pytest.mark.parametrize(("typed", "lat"), [("Urbino, Pes", 43.73), ("Pesaro (inv", 43.93)])
def test_a_town_or_a_station_is_found_by_typing(tab, typed, lat):
    box = tab.page.get_by_role("combobox", name="Find")
    box.fill(typed)
    tab.page.get_by_role("option").filter(has_text=typed).first.wait_for()
    box.press("Enter")
    wait_until(lambda: abs(tab.map.settled().lat - lat) < 0.01, "the map to go there")
    tab.idle()
    assert ("station" if "inv" in typed else "place") in tab.address


def test_one_click_locks_keeps_off_or_must_cover_what_was_clicked(tab, network):
    tab.start()
    station, place = MARCHE.station_ids[1], int(clear_of_stations().argmax())
    tab.map.click(*position(MARCHE.stations, 1))
    tab.click("Lock")
    assert network.record.limits == Limits(locked_kw={station: MARCHE.max_erp_kw[1]})
    tab.click("Keep off")
    tab.map.click(*position(MARCHE.testpoints, place))
    tab.click("Must cover")
    wanted = Limits(keep_off=[station], must_cover=[MARCHE.testpoint_ids[place]])
    assert network.record.limits == wanted
    assert tab.clicks == 2 + 3  # Two on the map, and one for each limit.
    network.update(limits=Limits())


def test_the_biggest_station_fails_and_is_repaired_within_four_clicks(tab):
    tab.start()
    tab.map.click(43.9, 13.6)  # The sea, so that no station is selected.
    tab.start()
    worst = outages(MARCHE, FULL, rule="broadcast").iloc[0]
    failed = judged(FULL.with_station(worst["id"], erp_kw=0))
    tab.click("Outage")
    towns = ChangeList(judged(), failed).towns("loses")
    expect(tab.rows("losers").first).to_contain_text(towns["name"][0])
    tab.click("Find a repair")
    tab.see("The best repair found")
    assert 1 <= tab.rows("repair").count() <= 5
    tab.click("Add to my changes")
    assert tab.covered > failed.percent
    assert tab.clicks == 3
    tab.undo()


def test_a_gap_filler_shows_its_gain_within_three_clicks(tab):
    tab.start()
    people = np.where(~judged().covered & clear_of_stations(), MARCHE.population, 0)
    tab.map.click(*position(MARCHE.testpoints, people.argmax()))
    tab.click("Add a gap-filler")
    tab.see(re.compile(r"[1-9][\d,]+ gain"))
    assert tab.covered > judged().percent + 0.1
    assert tab.clicks == 2
    tab.undo()


def test_suggested_sites_show_their_gain_within_three_clicks(tab):
    tab.start()
    tab.click("Sites")
    tab.click("Suggest sites")
    tab.see("people gain")
    promised = re.search(r"goes from .* to ([\d.]+)", tab.main.inner_text())[1]
    tab.click("Add to my changes")
    assert tab.covered == float(promised) > judged().percent
    assert tab.clicks == 3
    tab.undo()


def test_the_address_opens_the_same_view_in_a_new_tab(tab, browser, server, network):
    tab.start()
    place = int(clear_of_stations().argmax())
    tab.map.click(*position(MARCHE.testpoints, place))
    tab.choose("Layer", "Location probability")
    wanted = {"rule": "broadcast", "layer": "probability", "place": MARCHE.testpoint_ids[place]}
    assert wanted.items() <= tab.address.items() and {"network", "plan"} <= tab.address.keys()
    link = tab.page.evaluate("location.href").removeprefix(f"{server.url}/")
    colleague = Dashboard.visit(browser, server, link)
    colleague.see("Location probability (%), under the broadcast rule")
    colleague.see(re.compile(rf"{MARCHE.testpoints['name'][place]} \(.* people here\)"))
    colleague.close()
    tab.choose("Layer", "Covered, or why not")
