import json
import re
from urllib.parse import unquote
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import pytest
from pyproj import CRS

from dvbcore.coverage import evaluate
from dvbcore.figures import palette
from dvbcore.figures.maps import coverage_shadings, field_shadings, frame, scene
from dvbcore.figures.maps import deck as maps
from dvbcore.figures.maps.legend import credit, legend_html
from dvbcore.figures.maps.scene import network_scene, station_scene
from dvbcore.figures.maps.shading import NOT_DRAWN, by_value
from dvbcore.figures.maps.static_map import map_svg, static_map
from dvbcore.figures.maps.town_labels import town_labels
from dvbcore.geography import naming
from dvbcore.geography.projections import to_degrees
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.geometry import distance_km
from dvbcore.model.plan import Plan
from dvbcore.model.uncertainty import Uncertainty
from dvbcore.wording import place_names, power_words, total_words, unbroken
from tests.builders import ROOT, random_instance

# Machado, Oliveira and Fernandes (2009), at full severity, on linear RGB.
VISIONS = {
    "normal": np.eye(3),
    "protanopia": [[0.152, 1.053, -0.205], [0.115, 0.786, 0.099], [-0.004, -0.048, 1.052]],
    "deuteranopia": [[0.367, 0.861, -0.228], [0.280, 0.673, 0.047], [-0.012, 0.043, 0.969]],
    "tritanopia": [[1.256, -0.077, -0.179], [-0.078, 0.931, 0.148], [0.005, 0.691, 0.304]],
}


@pytest.fixture(scope="module")
def coverage():
    return evaluate(random_instance(3, 12, 200, uncertainty=Uncertainty.box(50)))


def reason_scene(coverage, **scenario):
    instance = coverage.instance.replace(scenario=coverage.instance.scenario.replace(**scenario))
    return network_scene(instance, coverage_shadings.reason_shading(coverage), coverage.plan)


def layers(picture, **options):
    spec = json.loads(maps.deck(picture, **options).to_json())
    return {layer["id"].partition("-")[0]: layer for layer in spec["layers"]}


@pytest.mark.parametrize("vision", VISIONS)
def test_colour_blind_readers_can_tell_every_class_apart(coverage, vision):
    broadcast = evaluate(load_instance(ROOT / "sample_data/small-marche"), rule="broadcast")
    for shading in (
        coverage_shadings.reason_shading(broadcast),
        coverage_shadings.probability_shading(broadcast),
        field_shadings.field_shading(coverage),
        coverage_shadings.reason_shading(coverage),
        coverage_shadings.margin_shading(coverage),
        coverage_shadings.difference_shading(coverage, coverage),
        coverage_shadings.population_shading(coverage.instance),
    ):
        linear = (np.array([palette.rgb(colour) for colour in shading.colours]) / 255) ** 2.2
        seen = 255 * np.clip(linear @ np.transpose(VISIONS[vision]), 0, 1) ** (1 / 2.2)
        gaps = np.linalg.norm(seen[:, None] - seen, axis=2)
        assert gaps[np.triu_indices(len(seen), 1)].min() > 50, shading.labels


def test_values_fall_in_the_class_that_the_legend_names():
    shading = by_value("Margin", [-np.inf, -3, -0.1, 0, 7, np.nan], [-3, 0], "dB")
    assert shading.title == "Margin (dB)"
    assert shading.labels == ("under −3", "−3 to 0", "0 or more")
    assert shading.classes.tolist() == [0, 1, 1, 2, 2, NOT_DRAWN]
    assert shading.notes[:2] == ["no signal", "−3.0 dB"]


def test_each_layer_agrees_with_the_exact_test(coverage):
    reasons = coverage_shadings.reason_shading(coverage)
    assert reasons.labels[0] == f"covered {coverage.percent:.1f} %"
    assert np.array_equal(coverage_shadings.margin_shading(coverage).classes >= 3, coverage.covered)
    servers = coverage_shadings.server_shading(coverage)
    for t, note in enumerate(servers.notes):
        assert note == (
            f"served by S{coverage.server[t] + 1}" if coverage.covered[t] else "not covered"
        )
    busiest = coverage.instance.station_ids[np.bincount(coverage.server[coverage.covered]).argmax()]
    after = evaluate(coverage.instance, coverage.plan.with_station(busiest, erp_kw=0))
    classes = coverage_shadings.difference_shading(coverage, after).classes
    assert {0, 1} <= set(classes)
    assert np.array_equal(classes == 0, after.covered & ~coverage.covered)
    assert np.array_equal(classes == 1, coverage.covered & ~after.covered)


def test_the_map_is_offline_unless_asked_and_has_land_and_towns(coverage):
    picture = reason_scene(coverage)
    offline = maps.deck(picture).to_json()
    assert not re.search("http|carto|\n", offline)
    style = json.loads(unquote(json.loads(offline)["mapStyle"].partition(",")[2]))
    assert style["sources"]["land"]["data"]["coordinates"]
    assert "Milan" in [name for _, _, name, _ in layers(picture)["towns"]["data"]]
    assert "cartocdn" in json.loads(maps.deck(picture, online=True).to_json())["mapStyle"]


def test_each_row_carries_its_own_testpoint_and_class(coverage):
    dots = layers(reason_scene(coverage))["testpoints"]
    assert dots["@@type"] == "ScatterplotLayer"
    assert len(dots["data"]) == 200
    for lon, lat, t, name, _, colour, _ in dots["data"]:
        place = coverage.instance.testpoints.iloc[t]
        assert (lon, lat) == pytest.approx((place["lon"], place["lat"]), abs=1e-4)
        assert (name, colour) == (naming.place_names(coverage.instance)[t], coverage.reason[t])


def drawn_corners(layer, row):
    """Work out a row's polygon as deck.gl does. Its expression is also Python."""
    return np.array(eval(layer["getPolygon"].removeprefix("@@="), {"this": row}))


def test_cells_are_squares_of_their_stated_side(coverage):
    cells = layers(reason_scene(coverage, cell_km=4.0), online=True)["testpoints"]
    lon, lat = drawn_corners(cells, cells["data"][0]).T
    sides = distance_km(lat, lon, np.roll(lat, 1), np.roll(lon, 1))
    assert sides == pytest.approx(4, abs=0.04)


def test_cells_follow_a_grid_that_is_turned_from_north():
    # In Portugal, the European census grid is turned 14° from north.
    east, north = np.mgrid[2_700_000:2_720_000:5_000, 2_000_000:2_020_000:5_000].reshape(2, -1)
    lat, lon = to_degrees(CRS(3035), east, north)
    instance = random_instance(1, 2, 16)
    instance = instance.replace(testpoints=instance.testpoints.assign(lat=lat, lon=lon))
    picture = reason_scene(evaluate(instance), cell_km=5.0)
    view = frame.fitted(picture, 720, 520)

    def true_corners(t):
        steps = 2_500 * np.array([[1, -1, -1, 1], [1, 1, -1, -1]])
        return to_degrees(CRS(3035), east[t] + steps[0], north[t] + steps[1])

    cells = layers(picture, online=True)["testpoints"]
    for row in cells["data"]:
        assert drawn_corners(cells, row).T[::-1] == pytest.approx(
            np.array(true_corners(row[2])), abs=0.002
        )

    squares = re.findall(r"M([-\d.,]+)l([-\d., ]+)z", map_svg(picture, 720, 520))
    corners = np.array(
        [[pair.split(",") for pair in [start, *sides.split()]] for start, sides in squares], float
    ).cumsum(axis=1)
    for t in range(16):
        true = np.transpose(view.project(*true_corners(t)))
        assert abs(corners - true).max(axis=(1, 2)).min() < 3


def test_town_names_hide_no_station_where_there_is_room():
    milan = pd.DataFrame({"lat": [45.464, 45.2, 45.7], "lon": [9.19, 8.8, 9.6]})
    view = frame.fitted(station_scene(milan), 600, 400)

    def label(stations):
        return next(x for x in town_labels(station_scene(stations), view) if x.name == "Milan")

    usual = label(milan)
    assert usual.offset_px == (0, -15)
    under_the_name = {
        "lat": [usual.lat + 15 / float(view.px_per_km(usual.lat)) / 111.2],
        "lon": [usual.lon],
    }
    assert label(pd.concat([milan, pd.DataFrame(under_the_name)])).offset_px == (0, 15)


@pytest.mark.parametrize(
    ("erp_kw", "words"),
    [(0, "0 kW"), (0.04312, "0.0431 kW"), (65.64, "65.6 kW"), (1234.6, "1,235 kW")],
)
def test_a_total_keeps_three_figures(erp_kw, words):
    assert total_words(erp_kw) == words


def test_a_number_stays_on_one_line_with_its_unit():
    text = "Γ = 2 covers 92.4 % with 3 kW at 2 sites, in 5 s"
    assert unbroken(text).split(" ") == [
        word.replace("_", "\xa0")
        for word in ["Γ_=_2", "covers", "92.4_%", "with", "3_kW", "at", "2", "sites,", "in", "5_s"]
    ]


def test_stations_are_sized_by_the_plan(coverage):
    instance = coverage.instance
    plan = Plan(instance.station_ids, np.linspace(0, 10, 12), np.zeros(12))
    rows = sorted(
        layers(network_scene(instance, None, plan))["stations"]["data"], key=lambda r: r[2]
    )
    assert (np.diff([row[5] for row in rows]) > 0).all()
    assert (rows[0][4], rows[-1][4]) == ("Station, off", "Station, 10 kW")


@pytest.mark.parametrize("lon", [[9.0, 12.0], [179.0, -179.0], [-70.0, -70.0]])
def test_the_view_fits_its_data_closely_even_across_the_date_line(lon):
    picture = station_scene(pd.DataFrame({"lat": [-17.0, -16.0], "lon": lon}))
    view = frame.fitted(picture, 600, 400)
    x, y = view.project(picture.stations["lat"], view.unwrapped(lon))
    assert ((x > 0) & (x < 600) & (y > 0) & (y < 400)).all()
    assert max(np.ptp(x) / 600, np.ptp(y) / 400) > 0.85


def test_a_preview_leaves_out_rows_with_no_position():
    table = pd.DataFrame(
        {"lat": [45, "x", 95, 46], "lon": [9, 9, 9, 10], "max_erp_kw": [1, 1, 1, None]}
    )
    notes = sorted(row[4] for row in layers(station_scene(table))["stations"]["data"])
    assert notes == ["Station, 1 kW", "Station, no ERP given"]
    assert layers(station_scene(table.iloc[:0]))["stations"]["data"] == []


def test_the_open_sea_has_a_map_too():
    picture = station_scene(pd.DataFrame({"lat": [-40.0], "lon": [-130.0]}))
    assert layers(picture)["towns"]["data"] == []
    assert map_svg(picture).count("<circle") == 1


def test_a_huge_network_is_drawn_in_blocks_and_says_so(coverage, monkeypatch):
    monkeypatch.setattr(scene, "MOST_PLACES_DRAWN", 50)
    picture = reason_scene(coverage, cell_km=1.0)
    assert 25 < len(picture.drawn.rows) <= 50
    assert coverage.instance.population.argmax() in picture.drawn.rows
    assert "most populous testpoint" in credit(picture)


@pytest.mark.parametrize("cell_km", [None, 3.0])
def test_the_static_map_holds_every_place_and_needs_nothing_else(coverage, cell_km):
    picture = reason_scene(coverage, cell_km=cell_km)
    svg = ElementTree.fromstring(map_svg(picture))
    shapes = {path.get("fill"): path.get("d").count("M") for path in svg.iter("path")}
    counts = [shapes.get(colour, 0) for colour in picture.shading.colours]
    assert counts == np.bincount(coverage.reason, minlength=4).tolist()
    assert len(list(svg.iter("circle"))) == 12
    assert not re.search("http|<script|href", static_map(picture))


def test_names_stay_text():
    instance = random_instance(1)
    instance = instance.replace(
        scenario=instance.scenario.replace(source="<i>ours</i>"),
        stations=instance.stations.assign(name=["<b>1", "<b>2", "@@=[0]", "@@#a.b"]),
    )
    picture = network_scene(instance, coverage_shadings.server_shading(evaluate(instance)))
    assert "&lt;b&gt;" in legend_html(picture)
    assert not re.search("<[bi]>", static_map(picture))
    assert not any(row[3].startswith("@@") for row in layers(picture)["stations"]["data"])


def test_wording():
    powers = [0, 0.002, 0.25, 25.1189, 100, 1672.3]
    assert [*map(power_words, powers)] == ["off", "2 W", "0.25 kW", "25.1 kW", "100 kW", "1,672 kW"]
    table = pd.DataFrame({"id": ["1", "2", "3", "4"], "name": ["Ely", "Ely", "", "Rye"]})
    assert place_names(table) == ["Ely (1)", "Ely (2)", "3", "Rye"]
