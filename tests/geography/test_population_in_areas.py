"""Population within a boundary, over several tiles, and checked against the towns."""

import numpy as np
import pandas as pd
import pytest
from shapely import box

from dvbcore.errors import InputError
from dvbcore.geography.boundary import Boundary
from dvbcore.geography.named_area import named_area
from dvbcore.geography.population import UnclearUnit, from_places, from_raster, from_towns
from dvbcore.geography.towns import world_towns
from dvbcore.model.geometry import KM_PER_DEGREE
from tests.geography.rasters import write_raster

STATION = pd.DataFrame({"lat": [46.0], "lon": [10.0]})
HALVES = Boundary(
    "halves.kml", [("West", box(9.9, 45.9, 10, 46.1)), ("East", box(10, 45.9, 10.1, 46.1))]
)


def total(population):
    return population.testpoints["population"].sum()


@pytest.mark.parametrize("cell_km", [0.5, 3, 7])
def test_only_the_people_inside_count_wherever_the_stations_are(tmp_path, cell_km):
    values = np.full((40, 40), 1_000.0)
    values[10:30, 10:30] = 5
    path = write_raster(tmp_path / "people.tif", values)
    cells = from_raster(path, STATION + 5, cell_km=cell_km, boundary=HALVES).testpoints
    assert cells["population"].sum() == pytest.approx(2_000)
    assert cells["region"].tolist() == np.where(cells["lon"] < 10, "West", "East").tolist()


def test_places_and_towns_are_cut_before_they_are_gathered():
    places = pd.DataFrame({"lat": 46.05, "lon": [9.95, 9.901, 9.899], "population": [1, 20, 300]})
    for cell_km in (None, 20):
        people = from_places(places, STATION, cell_km=cell_km, boundary=HALVES)
        assert (total(people), set(people.testpoints["region"])) == (21, {"West"})
        assert "outside halves.kml were left out: 1 of 3, with 300" in people.notes[0]
        assert "no testpoint is in East" in people.notes[1]
    towns = world_towns().query("45.9 <= lat <= 46.1 and 9.9 <= lon <= 10.1")
    assert total(from_towns(STATION, boundary=HALVES)) == towns["population"].sum()


def test_a_tables_regions_pass_to_its_cells():
    places = pd.DataFrame({"lat": [45.7, 46.21, 46.21], "lon": 10.01, "population": [1, 9, 2]})
    cells = from_places(places.assign(region=[*"ABC"]), STATION, cell_km=5).testpoints
    assert cells["region"].tolist() == ["B", "A"]


def test_tiles_are_added_and_their_overlap_counts_once(tmp_path):
    def tile(name, lon, values):
        return write_raster(tmp_path / name, values, centre=(46, lon), nodata=-1)

    west = np.ones((20, 16))
    west[:, -2:] = -1
    paths = [
        tile("west.tif", 9.98, west),
        tile("east.tif", 10.05, np.full((20, 10), 2.0)),
        tile("far.tif", 30, west),
    ]
    people = from_raster(paths, STATION, boundary=HALVES)
    assert total(people) == pytest.approx(20 * (14 + 6 * 2))
    assert "were not used: far.tif" in people.notes[1]
    assert "overlaps east.tif" in people.notes[2]
    assert not any("covers only" in doubt for doubt in people.doubts)
    with pytest.raises(InputError, match=r"far\.tif: it lies nowhere near halves\.kml"):
        from_raster(paths[2], STATION, boundary=HALVES)


def test_an_ascii_grid(tmp_path):
    head = "ncols 3\nnrows 3\nxllcorner 11\nyllcorner 47\ncellsize 0.5\nNODATA_value -9999\n"
    (path := tmp_path / "people.asc").write_text(head + "600 600 600\n" * 2 + "600 600 -9999\n")
    station = pd.DataFrame({"lat": [47.75], "lon": [11.75]})
    assert total(from_raster(path, station, cell_km=10, reach_km=90)) == pytest.approx(4_800)


@pytest.mark.parametrize("is_blank", [False, True])
def test_a_raster_of_half_the_area_is_doubted(tmp_path, is_blank):
    values = np.full((100, 140), 100.0)
    values[:, 70:] = 0
    shape = {"centre": (45.5, 10)} if is_blank else {"centre": (45.5, 9.65)}
    path = write_raster(tmp_path / "half.tif", values if is_blank else values[:, :70], **shape)
    doubt = from_raster(path, STATION.assign(lat=45.5), reach_km=30).doubts[0]
    assert doubt.startswith("half.tif: it covers only " + ("part" if is_blank else "50 %"))
    assert "Brescia" in doubt


@pytest.mark.parametrize(("centre", "station"), [(0, 179.9), (0, -179.9), (180, 0.1)])
def test_a_world_raster_keeps_the_people_across_its_seam(tmp_path, centre, station):
    values = np.zeros((4, 1_440))
    values[1:3, 0], values[1:3, -1] = 10, 300
    path = write_raster(tmp_path / "world.tif", values, centre=(0, centre), pixel=0.25)
    people = from_raster(path, pd.DataFrame({"lat": [0.0], "lon": [station]}), cell_km=10)
    assert (total(people), people.doubts) == (pytest.approx(620), ())


def test_an_undeclared_mark_for_no_data_is_not_people(tmp_path):
    values = np.array([[65_535, 7], [5, 65_535]], np.uint16)
    people = from_raster(write_raster(tmp_path / "people.tif", values), STATION)
    assert total(people) == pytest.approx(12)
    assert "65535 were taken to have no data" in people.notes[1]


def test_a_density_is_asked_about_unless_its_pixels_are_square_kilometres(tmp_path):
    values, station = np.full((6, 6), 100.0), STATION.assign(lat=60.0)
    path = write_raster(tmp_path / "xyz_pd_2020_1km.tif", values, centre=(60, 10), pixel=1 / 120)
    with pytest.raises(UnclearUnit, match="people per km²") as asked:
        from_raster(path, station)
    assert "3,600" in asked.value.choices["people"]
    assert total(from_raster(path, station, unit="people")) == pytest.approx(3_600)
    assert total(from_raster(path, station, unit="density")) == pytest.approx(1_545, abs=1)
    path = write_raster(tmp_path / "density.tif", values, crs="EPSG:32632", pixel=1_000)
    assert total(from_raster(path, STATION)) == pytest.approx(3_600)


def test_fifteen_million_swiss_are_questioned_whatever_the_files_name(tmp_path):
    switzerland = named_area("Switzerland")
    cells = from_towns(STATION, cell_km=1, boundary=switzerland).testpoints
    edges = np.linspace(45.5, 48, 301), np.linspace(5.5, 11, 661)
    people = np.histogram2d(cells["lat"], cells["lon"], edges, weights=cells["population"])[0][::-1]
    people *= 8.7e6 / people.sum()
    pixel_km2 = (KM_PER_DEGREE / 120) ** 2 * np.cos(np.radians(47))
    shape = {"centre": (46.75, 8.25), "pixel": 1 / 120}
    stations = cells.sample(40, random_state=0)
    counts = from_raster(write_raster(tmp_path / "a.tif", people, **shape), stations, reach_km=90)
    assert (total(counts), counts.doubts) == (pytest.approx(8.7e6, rel=0.01), ())
    path = write_raster(tmp_path / "b.tif", people / pixel_km2, **shape)
    with pytest.raises(UnclearUnit, match="The towns there have about"):
        from_raster(path, stations, reach_km=90)
    (doubt,) = from_raster(path, stations, reach_km=90, unit="people").doubts
    assert "b.tif: it has 14,8" in doubt
    (doubt,) = from_places(cells.assign(population=1), stations).doubts
    assert "not thousands" in doubt


def test_real_population_files_raise_no_doubt(shared):
    grid = shared / "data/population/uk_ceh_population_2021_1km.tif"
    wales = from_raster(grid, STATION, boundary=named_area("Wales"))
    assert (total(wales), wales.doubts) == (pytest.approx(3_107_500, rel=0.01), ())
    for lat, lon in [(51.11, 1.25), (54.8, -7.39), (51.42, -0.07), (57.6, -4.07), (52, -0.5)]:
        assert from_raster(grid, pd.DataFrame({"lat": [lat], "lon": [lon]})).doubts == ()
    places = pd.read_csv(shared / "data/population/it_comuni_istat2011_derived.csv")
    places = places.assign(population=places["population_2011"].fillna(0))
    for reach_km in (20, 50, 2_000):
        assert from_places(places, STATION, reach_km=reach_km).doubts == ()
