import numpy as np
import pandas as pd
import pytest

from dvbcore.errors import InputError
from dvbcore.geography.population import from_places, from_raster, from_towns
from dvbcore.model.geometry import distance_km
from tests.geography.rasters import pixel_places, write_raster


def station_at(lat, lon):
    return pd.DataFrame({"lat": [lat], "lon": [lon]})


STATION = station_at(46.0, 10.0)
PLACES = pd.DataFrame(
    {
        "id": ["007", "far", "b", "c"],
        "lat": [46.2, 48.0, 46.01, 46.011],
        "lon": [10.0, 10.0, 10.01, 10.011],
        "population": [5, 1_000, 70, 300],
    }
)


@pytest.mark.parametrize(
    ("crs", "pixel"), [("EPSG:4326", 0.01), ("EPSG:32632", 1_000), ("ESRI:54009", 1_000)]
)
@pytest.mark.parametrize("cell_km", [0.5, 2.5, None])
def test_everybody_within_reach_is_in_a_cell_near_home(tmp_path, crs, pixel, cell_km):
    people = np.random.default_rng(0).integers(-1, 50, (70, 90), dtype=np.int16)
    path = write_raster(tmp_path / "people.tif", people, crs=crs, pixel=pixel, nodata=-1)
    lat, lon = pixel_places(path)
    counted = people.clip(0) * (distance_km(46, 10, lat, lon) < 20)
    cells = from_raster(path, STATION, cell_km=cell_km, reach_km=20).testpoints
    assert cells["population"].sum() == pytest.approx(counted.sum(), abs=0.01)
    for name, true in (("lat", lat), ("lon", lon)):
        mean = np.average(cells[name], weights=cells["population"])
        assert mean == pytest.approx(np.average(true, weights=counted), abs=1e-3)


def test_an_even_population_gives_even_cells(tmp_path):
    path = write_raster(tmp_path / "even.tif", np.ones((30, 30)), crs="EPSG:32632", pixel=1_000)
    cells = from_raster(path, STATION, cell_km=2.5).testpoints
    assert cells["population"].tolist() == [6.25] * 144


def test_places_keep_their_ids_and_order_and_those_left_out_are_counted():
    people = from_places(PLACES, STATION)
    assert people.testpoints["id"].tolist() == ["007", "b", "c"]
    assert people.cell_km is None
    assert "1 of 4, with 1,000 people" in people.notes[0]


def test_places_are_gathered_into_cells():
    assert from_places(PLACES, STATION, cell_km=5).testpoints["population"].tolist() == [5, 370]


@pytest.mark.parametrize(
    ("lat", "lon", "least", "most"),
    [(-1.29, 36.82, 3e6, 8e6), (51.5, -0.12, 11e6, 17e6), (-16.6, 179.95, 1e3, 1e5)],
    ids=["Nairobi", "London", "the date line"],
)
def test_towns_anywhere(lat, lon, least, most):
    people = from_towns(station_at(lat, lon), cell_km=4, reach_km=70 if lon > 179 else 50)
    cells = people.testpoints
    assert least < cells["population"].sum() < most
    assert cells["population"].max() < 200_000
    assert distance_km(lat, lon, cells["lat"], cells["lon"]).max() < 80
    assert "rough" in people.notes[0]


@pytest.mark.parametrize(
    ("stations", "settings", "words"),
    [
        (station_at(30, -40), {}, "Nobody was found within 50 km"),
        (STATION, {"cell_km": 0}, "cell_km is 0"),
        (STATION, {"cell_km": float("nan")}, "cell_km is nan"),
        (STATION, {"reach_km": -1}, "reach round the stations is -1 km"),
    ],
)
def test_refusals(stations, settings, words):
    with pytest.raises(InputError, match=words):
        from_towns(stations, **settings)


def test_the_whole_uk_grid(shared):
    path = shared / "data/population/uk_ceh_population_2021_1km.tif"
    cells = from_raster(path, station_at(55, -3), cell_km=3, reach_km=900).testpoints
    assert cells["population"].sum() == pytest.approx(66_941_199, abs=1)
    assert 25_000 < len(cells) < 27_000
