"""P.1812 through the front door."""

import numpy as np
import pytest

from dvbcore.errors import InputError
from dvbcore.model.propagation import Propagation
from dvbcore.radio.fields import compute_fields
from dvbcore.radio.p1812.inputs import COASTAL_LAND, INLAND, SEA, Profile, conditions_of
from dvbcore.radio.p1812.loss import basic_loss, mechanisms_of
from dvbcore.radio.paths import field_from_loss
from tests.geography.rasters import pixel_places, write_raster
from tests.radio.networks import (
    SYSTEM,
    free_space_dbuvm,
    masts,
    over_terrain,
    points_north,
    terrain_under,
)

MODEL = Propagation(model="p1812", weakest_dbuvm=-1_000)


@pytest.fixture
def plain(tmp_path):
    return [write_raster(tmp_path / "plain.tif", np.full((300, 60), 200.0))]


def test_sea_and_coast_come_from_the_terrain(tmp_path):
    """North from Spain's coast across the Bay of Biscay, against a profile made by hand."""
    place = {"centre": (44, -4), "pixel": 0.002}
    path = write_raster(tmp_path / "bay.tif", np.zeros((1_400, 20)), **place)
    lat, _ = pixel_places(path)
    write_raster(path, np.select([lat < 43.2, lat < 43.4], [120.0, 20.0], 0), **place)
    point = points_north(0).assign(lat=45.0, lon=-4.0)
    fields = over_terrain([path], masts(lat=43.0, lon=-4.0), point, MODEL)

    lat = np.linspace(43, 45, 601)
    ground = np.select([lat < 43.2, lat < 43.4], [120.0, 20.0], 0)
    zones = np.select([lat < 43.2, lat < 43.4], [INLAND, COASTAL_LAND], SEA).astype(np.uint8)

    def by_hand(zones, percent):
        profile = Profile((lat - 43) * 111.195, ground, ground, zones, (100.0, 10.0), 44.0)
        mechanisms = mechanisms_of(profile, conditions_of(MODEL, 650), np.zeros(601))
        return field_from_loss(basic_loss(mechanisms, percent), 650, "p1812")

    assert fields.field_dbuvm[0, 0] == pytest.approx(by_hand(zones, 50.0), abs=0.1)
    assert fields.interfering_dbuvm[0, 0] == pytest.approx(by_hand(zones, 1.0), abs=0.1)
    assert by_hand(zones, 1.0) > by_hand(np.full_like(zones, INLAND), 1.0) + 5


def test_a_path_does_not_depend_on_the_others(plain):
    points = points_north(20, 60, 90, 160)
    terrain = terrain_under(plain, masts(), points).terrain
    together = compute_fields(masts(), points, SYSTEM, MODEL, terrain=terrain)
    for row in range(len(points)):
        alone = compute_fields(masts(), points[row : row + 1], SYSTEM, MODEL, terrain=terrain)
        assert alone.field_dbuvm[0] == together.field_dbuvm[row]
        assert alone.interfering_dbuvm[0] == together.interfering_dbuvm[row]


def test_short_paths_are_free_space_and_are_reported(plain):
    field, warnings, _ = over_terrain(plain, masts(), points_north(0, 2), MODEL)
    np.testing.assert_allclose(field[:, 0], free_space_dbuvm([0.1, 2]), atol=0.15)
    assert any("1 of 2 paths are under 250 m" in warning for warning in warnings)


def test_each_setting_moves_the_field_its_way(plain):
    def field(km=60, **changes):
        fields = over_terrain(plain, masts(), points_north(km), MODEL.replace(**changes))
        return fields.field_dbuvm[0, 0]

    assert field(location_percent=95) == pytest.approx(field() - 1.645 * 5.5, abs=0.02)
    assert field(clutter_height_m=15) < field() < field(refractivity_lapse=70)
    assert field() < field(time_percent=10)
    assert field(160) < field(160, sea_level_refractivity=400)


def test_what_p1812_cannot_do_is_refused(plain):
    with pytest.raises(InputError, match=r"P\.1812 needs the ground"):
        compute_fields(masts(), points_north(5), SYSTEM, MODEL)
    with pytest.raises(InputError, match=r"time_percent is 90, outside .* 1 to 50"):
        over_terrain(plain, masts(), points_north(5), MODEL.replace(time_percent=90))


@pytest.mark.parametrize("highest_m", [0, 30, 4_000])
def test_every_path_has_an_answer(tmp_path, highest_m):
    random = np.random.default_rng(0)
    path = write_raster(tmp_path / "wild.tif", random.uniform(0, highest_m, (100, 60)))
    stations = masts(20, lat=random.uniform(45.6, 46.4, 20), antenna_height_m=range(1, 2_000, 100))
    points = points_north(*random.uniform(-20, 900, 300), lon=random.uniform(9.8, 10.2, 300))
    field, _, interfering = over_terrain([path], stations, points, MODEL)
    assert (field <= interfering).all() and (interfering < free_space_dbuvm(0.1) + 0.2).all()
