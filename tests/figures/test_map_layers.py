"""The layers of field and probability, landmarks, clicks and the terrain profile."""

import base64
import io
import json

import numpy as np
import pandas as pd
import pytest
from PIL import Image

from dvbcore.coverage import evaluate
from dvbcore.errors import InputError
from dvbcore.figures.charts.signals import signal_chart, verdict, worst_interferer
from dvbcore.figures.charts.terrain_profile import path_profile, profile_chart
from dvbcore.figures.maps import coverage_shadings, field_shadings, frame, landmarks
from dvbcore.figures.maps.clicks import click_at
from dvbcore.figures.maps.legend import legend_html
from dvbcore.figures.maps.relief import relief
from dvbcore.figures.maps.scene import network_scene
from dvbcore.figures.maps.static_map import map_svg
from dvbcore.geography import finding
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.plan import Plan
from dvbcore.model.terrain import Terrain
from dvbcore.studies.plans.regions import worst_served_towns
from tests.builders import ROOT, random_instance


@pytest.fixture(scope="module")
def marche():
    return load_instance(ROOT / "sample_data/small-marche")


@pytest.fixture(scope="module")
def broadcast(marche):
    return evaluate(marche, rule="broadcast")


def over_a_ridge(height_m):
    """A mast of 100 m, a testpoint 22 km east of it, and a ridge from north to south between."""
    levels = np.zeros((101, 101))
    levels[:, 48:53] = 2 * height_m
    columns, rows = np.meshgrid([0.0, 100.0], [0.0, 100.0])
    terrain = Terrain(levels, levels < 0, columns, rows, (0, 0), (-0.004, -0.004), 0.008, 510)
    instance = random_instance(1, 1, 1)
    return instance.replace(
        stations=instance.stations.assign(lat=0.0, lon=-0.1, antenna_height_m=100.0),
        testpoints=instance.testpoints.assign(lat=0.0, lon=0.1),
        terrain=terrain,
    )


def test_the_broadcast_rule_has_its_own_legend_and_verdicts(broadcast):
    shading = coverage_shadings.reason_shading(broadcast)
    assert np.array_equal(np.array(broadcast.rule.reasons)[shading.classes], broadcast.reason)
    assert "under the broadcast rule" in legend_html(network_scene(broadcast.instance, shading))
    for place in range(len(broadcast.covered)):
        assert verdict(broadcast, place).startswith("covered") == broadcast.covered[place]
    place = int(broadcast.margin_db.argmin())
    assert f"({int(100 * broadcast.probability[place])} % of locations)" in verdict(
        broadcast, place
    )
    assert len(signal_chart(broadcast, place).data[0].x)


@pytest.mark.parametrize("required", [30.0, 70.0, 95.0, 99.5])
def test_location_probability_turns_blue_where_the_rule_covers(marche, required):
    reception = marche.scenario.reception.replace(location_percent=required)
    instance = marche.replace(scenario=marche.scenario.replace(reception=reception))
    coverage = evaluate(instance, rule="broadcast")
    shading = coverage_shadings.probability_shading(coverage)
    is_blue = np.array([colour[5:] > colour[1:3] for colour in shading.colours])
    assert np.array_equal(is_blue[shading.classes], coverage.covered)


def test_the_papers_rule_has_no_location_probability(marche):
    with pytest.raises(InputError, match="Only the broadcast rule"):
        coverage_shadings.probability_shading(evaluate(marche))


def test_fields_follow_the_plans_powers_and_patterns():
    instance = random_instance(1, 2, 3).replace(field_dbuvm=[[60, 70], [50, np.nan], [np.nan] * 2])
    plan = Plan(instance.station_ids, [10, 1], [0, 0], {"S2": [3.0]})
    strongest = field_shadings.field_shading(evaluate(instance, plan))
    assert strongest.notes == ["70 dBµV/m", "60 dBµV/m", "no signal"]
    footprint = field_shadings.footprint_shading(instance, plan, 1)
    assert footprint.title == "Median field of S2, at 1 kW (dBµV/m)"
    assert footprint.notes == ["67 dBµV/m", "no signal", "no signal"]
    off = field_shadings.footprint_shading(instance, plan.with_station("S2", erp_kw=0), 1)
    assert "were it on" in off.title


def test_the_worst_interferer_is_the_strongest_signal_outside_the_window(marche):
    coverage = evaluate(marche)
    place = int(coverage.margin_db.argmin())
    late = coverage.signals(place).query("not useful").nlargest(1, "field_dbuvm")
    assert marche.station_ids[worst_interferer(coverage, place)] == late["id"].item()
    assert worst_interferer(evaluate(random_instance(1, 1, 1)), 0) is None


def test_a_click_finds_a_station_or_else_a_cell_or_else_nothing(marche, broadcast):
    scene = network_scene(marche, coverage_shadings.reason_shading(broadcast))
    site, place = marche.stations.iloc[2], marche.testpoints.iloc[5]
    assert click_at(scene, site["lat"], site["lon"], 8)[2:] == (2, None)
    assert click_at(scene, place["lat"] + 0.02, place["lon"] + 360, 10)[2:] == (None, 5)
    assert click_at(scene, 44.5, 15.0, 8) == (44.5, 15.0, None, None)


def test_landmarks_have_towns_by_size_and_borders_that_keep_off_the_coast(marche):
    scene = network_scene(marche, None)
    found = json.loads(landmarks.landmarks_json(scene, frame.fitted(scene, 800, 700)))
    names = [name for _, _, name in found["towns"]]
    assert names.index("Pesaro") < names.index("Urbino") < names.index("Gradara")
    assert names.index("Macerata") < names.index("Perugia")  # Larger, but outside the network.
    assert found["relief"] is None
    coast, borders = (np.concatenate(found[lines]) for lines in ("coasts", "borders"))
    ancona, tronto_valley = (13.5, 43.62), (13.7, 42.83)
    assert np.hypot(*(coast - ancona).T).min() < 0.05 < np.hypot(*(borders - ancona).T).min()
    assert np.hypot(*(borders - tronto_valley).T).min() < 0.06


def test_a_ridge_is_lit_on_its_west_and_shaded_on_its_east():
    instance = over_a_ridge(500)
    address = relief(instance.terrain, (-0.2, -0.2, 0.2, 0.2)).address
    picture = Image.open(io.BytesIO(base64.b64decode(address.partition(",")[2]))).convert("RGBA")
    grey, _, _, opacity = np.array(picture)[picture.height // 2].T
    seen = np.flatnonzero(opacity)
    assert set(grey[seen[seen < len(grey) / 2]]) == {255}
    assert set(grey[seen[seen > len(grey) / 2]]) == {0}
    assert 0 < len(seen) < len(grey) / 4
    assert "<image" in map_svg(network_scene(instance, None))


@pytest.mark.parametrize(
    ("ridge_m", "finding"), [(0, "A clear"), (35, "Line of sight, but"), (300, "No line of sight")]
)
def test_the_terrain_profile_says_whether_the_path_is_clear(ridge_m, finding):
    instance = over_a_ridge(ridge_m)
    instance = instance.replace(stations=instance.stations.assign(antenna_height_m=100.0))
    if not ridge_m:
        instance = instance.replace(stations=instance.stations.assign(site_height_m=900.0))
    profile = path_profile(instance, 0, 0)
    assert profile.km[-1] == pytest.approx(22.24, abs=0.01)
    assert profile.ground_m.max() == pytest.approx(ridge_m + 7.28, abs=0.05)
    assert profile.ray_m[[0, -1]] == pytest.approx([100 if ridge_m else 1_000, 10])
    assert profile.describe().startswith(finding)
    assert len(profile_chart(profile).data) == 3


def test_towns_and_stations_are_found_by_name(marche, broadcast):
    entries = finding.directory(marche)
    assert entries["Pesaro (invented), station"].station == 2
    urbino = next(entry for name, entry in entries.items() if name.startswith("Urbino, "))
    cell = marche.testpoints.iloc[urbino.testpoint]
    assert (urbino.lat, urbino.lon) == pytest.approx((43.73, 12.64), abs=0.02)
    assert (cell["lat"], cell["lon"]) == pytest.approx((43.73, 12.64), abs=0.1)
    town = worst_served_towns(broadcast).iloc[0]
    place = finding.testpoint_of_town(marche, town, ~broadcast.covered)
    assert not broadcast.covered[place]
    assert town["name"] in marche.testpoints["name"].iloc[place]


def test_a_testpoint_is_found_by_the_name_that_the_user_gave():
    instance = random_instance(1, 1, 2)
    named = instance.replace(testpoints=instance.testpoints.assign(name=["", "Depot 7"]))
    found = pd.Series(finding.directory(named)).filter(like="Depot 7")
    assert [entry.testpoint for entry in found] == [1]
