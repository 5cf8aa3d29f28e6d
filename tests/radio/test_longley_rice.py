"""Longley-Rice through the front door, over terrain models and without one."""

from typing import get_args

import numpy as np
import pytest
from pyproj import Geod

from dvbcore.geography.relief import relief_of, sample_profile
from dvbcore.geography.terrain import read_terrain
from dvbcore.io.formats.instances import load_instance
from dvbcore.model.propagation import Climate, Propagation
from dvbcore.radio.fields import compute_fields
from tests.geography.rasters import pixel_places, write_raster
from tests.radio.networks import SYSTEM, free_space_dbuvm, masts, over_terrain, points_north

MODEL = Propagation(model="longley-rice", weakest_dbuvm=-1_000)
POINTS = points_north(5, 15, 40)


def plain(height_m=200.0):
    """0.01° pixels round 46° N. The mast stands on row 70, and the last point on row 34."""
    return np.full((100, 60), height_m, np.float32)


def predict(tmp_path, heights, stations=None, points=POINTS, **options):
    terrain = write_raster(tmp_path / "hills.tif", heights, **options)
    stations = masts() if stations is None else stations
    field, warnings, _ = over_terrain([terrain], stations, points, MODEL)
    return field, " ".join(warnings)


def test_a_flat_terrain_agrees_with_smooth_area_mode(tmp_path):
    smooth = MODEL.replace(roughness_m=0, siting="random")
    area = compute_fields(masts(), POINTS, SYSTEM, smooth).field_dbuvm
    field, warnings = predict(tmp_path, plain(0))
    np.testing.assert_allclose(field, area, atol=0.1)
    assert "paths" not in warnings


def test_a_ridge_shadows_only_what_is_behind_it(tmp_path):
    ridged = plain()
    ridged[48:51] = 800
    loss_db = (predict(tmp_path, plain())[0] - predict(tmp_path, ridged)[0])[:, 0]
    assert loss_db[:2].tolist() == [0, 0] and loss_db[2] > 15


@pytest.mark.parametrize(
    ("crs", "pixel", "lon"),
    [
        ("EPSG:4326", 0.05, 10),
        ("EPSG:4326", 0.05, 180),
        ("EPSG:32632", 4_000, 10),
        ("EPSG:3035", 4_000, 10),
        ("+proj=stere +lat_0=90 +lon_0=-40 +ellps=WGS84 +units=ft", 15_000, 10),
    ],
)
def test_profiles_follow_the_great_circle_in_any_projection(tmp_path, crs, pixel, lon):
    def height(lat, east):
        return 2_000 + 500 * (lat - 46) + 200 * ((east - lon + 180) % 360 - 180)

    place = {"crs": crs, "pixel": pixel, "centre": (46, lon)}
    path = write_raster(tmp_path / "slope.tif", np.zeros((150, 150)), **place)
    write_raster(path, height(*pixel_places(path)).clip(0), **place)
    lats, lons = np.array([45.0, 47.0]), (np.array([lon - 2.5, lon + 2.5]) + 180) % 360 - 180
    terrain, ground = read_terrain([path], lats, lons).terrain, np.empty(601)
    assert sample_profile(relief_of(terrain), *terrain.directions(lats, lons), ground)
    circle = Geod(a=6371e3, f=0).npts(lons[0], lats[0], lons[1], lats[1], 599)
    np.testing.assert_allclose(ground[1:-1], height(*np.array(circle).T[::-1]), atol=0.5)


def test_the_stated_site_height_counts_only_where_the_terrain_is_lower(tmp_path):
    stations = masts(4, site_height_m=[np.nan, 50, 300, np.nan], antenna_height_m=[20, 20, 20, 120])
    field = predict(tmp_path, plain(200), stations)[0]
    np.testing.assert_array_equal(field[:, 1], field[:, 0])
    np.testing.assert_array_equal(field[:, 2], field[:, 3])
    assert field[2, 2] > field[2, 0] + 5


@pytest.mark.parametrize(("mark", "declared"), [(np.nan, None), (-1, -1), (-32_768, None)])
def test_holes_are_filled_and_reported(tmp_path, mark, declared):
    holed = plain()
    holed[55:60, 28:32] = mark
    field, warnings = predict(tmp_path, holed, nodata=declared)
    np.testing.assert_allclose(field, predict(tmp_path, plain())[0], atol=0.1)
    assert "hills.tif: holes in the terrain" in warnings and "no data: 20" in warnings


def test_paths_out_of_range_are_reported(tmp_path):
    field, warnings = predict(tmp_path, plain(), points=points_north(0, 0.5, 20, 150))
    np.testing.assert_allclose(field[:2, 0], free_space_dbuvm([0.1, 0.5]), atol=0.01)
    assert "2 of 4 paths are under 1 km" in warnings
    assert "1 of 4 paths leave the terrain model" in warnings


def test_every_path_over_wild_terrain_has_an_answer(tmp_path):
    random = np.random.default_rng(0)
    stations = masts(20, lat=random.uniform(45.6, 46.4, 20), antenna_height_m=range(1, 2_000, 100))
    points = points_north(*random.uniform(-20, 60, 300), lon=random.uniform(9.8, 10.2, 300))
    field = predict(tmp_path, random.uniform(0, 4_000, (100, 60)), stations, points)[0]
    assert (field < free_space_dbuvm(0.1) + 0.01).all()


@pytest.mark.parametrize("climate", get_args(Climate))
def test_a_field_that_is_reached_less_often_is_stronger(climate):
    fields = [
        compute_fields(masts(), points_north(60, 150, 400), SYSTEM, settings).field_dbuvm[:, 0]
        for settings in (MODEL.replace(climate=climate, time_percent=p) for p in (1, 10, 50, 99))
    ]
    assert (np.diff(fields, axis=0) < 0).all() and (np.diff(fields, axis=1) < 0).all()


def test_the_fields_of_a_uk_benchmark(shared):
    instance = load_instance(shared / "benchmarks/small-yorkshire.zip")
    terrain = shared / "data/terrain/uk_ceh_alt_1km.tif"
    field = over_terrain([terrain], instance.stations, instance.testpoints, MODEL).field_dbuvm
    assert np.nanpercentile(abs(field - instance.field_dbuvm), 90) < 0.3


@pytest.mark.parametrize("with_terrain", [False, True])
def test_the_interfering_field_is_the_one_at_1_percent_of_time(tmp_path, with_terrain):
    def fields(settings):
        if with_terrain:
            return over_terrain(
                [write_raster(tmp_path / "a.tif", plain())], masts(), POINTS, settings
            )
        return compute_fields(masts(), POINTS, SYSTEM, settings)

    rare = fields(MODEL.replace(time_percent=1)).field_dbuvm
    np.testing.assert_array_equal(fields(MODEL).interfering_dbuvm, rare)


def test_a_signal_too_weak_at_the_median_may_still_interfere():
    fields = compute_fields(masts(), points_north(300), SYSTEM, MODEL.replace(weakest_dbuvm=0))
    assert np.isnan(fields.field_dbuvm[0, 0]) and fields.interfering_dbuvm[0, 0] > 0


@pytest.mark.parametrize(
    ("ground_m", "site_m", "words"),
    [
        (1_968, 600, "lie 1,368 m under the terrain"),
        (164, 50, "--terrain-unit ft"),
        (2_000, 200, "--terrain-unit dm"),
        (3_000, 30, "--terrain-unit cm"),
        (600, 1_968, "site heights seem to be in feet"),
    ],
)
def test_sites_far_from_the_terrain_are_reported(tmp_path, ground_m, site_m, words):
    assert words in predict(tmp_path, plain(ground_m), masts(site_height_m=site_m))[1]
