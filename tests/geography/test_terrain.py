"""From terrain files to the heights and the sea that a network keeps."""

import gzip
import zipfile

import numpy as np
import pandas as pd
import pytest
import rasterio
from pyproj import CRS

from dvbcore.errors import InputError
from dvbcore.geography.rasters import UnknownProjectionError
from dvbcore.geography.terrain import UnknownUnitError, read_terrain
from tests.geography.rasters import ascii_grid, pixel_places, write_raster

LAT, LON = np.array([45.8, 46.0, 46.2]), np.array([9.8, 10.0, 10.2])
# Out at sea, in a polder, and on higher ground.
DUTCH_LAT, DUTCH_LON = np.array([52.3, 52.3, 52.3]), np.array([4.0, 4.7, 5.6])


def read(paths, lat=LAT, lon=LON, **options):
    terrain, notes = read_terrain(paths, np.array(lat, float), np.array(lon, float), **options)
    return terrain, " ".join(notes)


def hills(folder, heights=600, kind=np.float32, name="hills.tif", **options):
    return write_raster(folder / name, np.full((100, 100), heights, kind), **options)


def holland(folder, sea_m):
    place = {"centre": (52.3, 4.7), "pixel": 0.01}
    path = write_raster(folder / "coast.tif", np.zeros((20, 200)), **place)
    lat, lon = pixel_places(path)
    coast = 4.48 + 0.55 * (lat - 52.3)
    return write_raster(path, np.select([lon < coast, lon < 4.9], [sea_m, -5.0], 20.0), **place)


def test_the_case_of_two_tiles(shared):
    folder = shared / "cases/two-tiles"
    sites = pd.read_csv(folder / "sites.csv")
    terrain, notes = read([folder / "west.tif", folder / "east.tif"], sites["lat"], sites["lon"])
    assert (terrain.levels == 1_200).all() and notes == ""
    assert terrain.heights_at(sites["lat"], sites["lon"]).tolist() == [600] * 3


def test_the_case_of_an_inland_void(shared):
    folder = shared / "cases/inland-void"
    places = pd.concat([pd.read_csv(folder / name) for name in ("sites.csv", "places.csv")])
    terrain, notes = read([folder / "void.tif"], places["lat"], places["lon"])
    assert (terrain.levels == 1_200).all() and not terrain.sea.any()
    assert "holes in the terrain were filled" in notes


def test_tiles_of_different_grids_join_without_a_step(tmp_path):
    def slope(lat, lon):
        return 1_000 + 500 * (lat - 46) + 300 * (lon - 10)

    paths = []
    for name, place in {
        "west.tif": {"centre": (46, 9.6), "pixel": 0.01},
        "east.tif": {"centre": (46, 10.6), "pixel": 1_000, "crs": "EPSG:3035"},
        "middle.tif": {"centre": (46.1, 10), "pixel": 300, "crs": "EPSG:32632"},
    }.items():
        path = hills(tmp_path, name=name, **place)
        paths.append(write_raster(path, slope(*pixel_places(path)), **place))
    terrain, notes = read([*paths, hills(tmp_path, name="far.tif", centre=(52, 0))])
    lat, lon = np.random.default_rng(0).uniform([45.7, 9.6], [46.3, 10.4], (500, 2)).T
    np.testing.assert_allclose(terrain.heights_at(lat, lon), slope(lat, lon), atol=3)
    assert terrain.pixel_m == pytest.approx(300, abs=3)
    assert "were not used: far.tif" in notes


def test_srtm_tiles_plain_zipped_and_gzipped(tmp_path):
    def tile(south, west):
        lat, lon = np.meshgrid(np.linspace(south + 1, south, 121), np.linspace(west, west + 1, 121))
        return (3_000 + 1_200 * (lat.T + 20) + 120 * (lon.T + 60)).round().astype(">i2").tobytes()

    (tmp_path / "S20W060.hgt").write_bytes(tile(-20, -60))
    (tmp_path / "s21w060.hgt.gz").write_bytes(gzip.compress(tile(-21, -60)))
    with zipfile.ZipFile(tmp_path / "tiles.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("E21/S20W061.SRTMGL1.hgt", tile(-20, -61))
        archive.writestr("E21/S21W061.hgt", tile(-21, -61))
        archive.writestr("licence.txt", "Free to use.")
    lat, lon = [-19.5, -20.5, -19.5, -20.5, -20], [-59.5, -59.5, -60.5, -60.5, -60]
    terrain, notes = read(sorted(tmp_path.iterdir()), lat, lon)
    assert terrain.heights_at(lat, lon).tolist() == [3_660, 2_460, 3_540, 2_340, 3_000]
    assert notes == "These are not grids, and were not used: tiles.zip/licence.txt."


@pytest.mark.parametrize(
    ("name", "size", "words"), [("hills.hgt", 2 * 121**2, "N47E011"), ("N45E009.hgt", 200, "short")]
)
def test_a_bad_srtm_tile_is_named(tmp_path, name, size, words):
    (tmp_path / name).write_bytes(bytes(size))
    with pytest.raises(InputError, match=f"{name}: .*{words}"):
        read([tmp_path / name])


def test_an_ascii_grid_takes_its_projection_from_wherever_it_is_given(tmp_path):
    grid, prj = tmp_path / "dem.asc", CRS(32632).to_wkt("WKT1_ESRI")
    grid.write_text(ascii_grid([[100, 200], [300, 400]], 530_000, 5_045_000, 50_000))
    with pytest.raises(UnknownProjectionError, match=r"dem\.asc: it states no projection"):
        read([grid])
    with zipfile.ZipFile(tmp_path / "dem.zip", "w") as archive:
        archive.write(grid, "dem.asc")
        archive.writestr("dem.prj", prj)
    terrains = [read([grid], crs="EPSG:32632")[0], read([tmp_path / "dem.zip"])[0]]
    grid.with_suffix(".prj").write_text(prj)
    for terrain in (*terrains, read([grid])[0]):
        assert terrain.heights_at(LAT[::2], LON[::2]).tolist() == [300, 200]


def test_an_ascii_grid_in_degrees_is_read_with_a_note(tmp_path):
    (tmp_path / "dem.asc").write_text(ascii_grid([[100, 200], [300, 400]], 9.5, 45.5))
    terrain, notes = read([tmp_path / "dem.asc"])
    assert terrain.heights_at(LAT[::2], LON[::2]).tolist() == [300, 200]
    assert "WGS 84 degrees" in notes


@pytest.mark.parametrize("prj", ["+proj=utm +zone=32 +nadgrids=shift.gsb", "+init=other:1"])
def test_a_prj_cannot_name_a_file(tmp_path, prj):
    (tmp_path / "dem.asc").write_text(ascii_grid([[1, 2], [3, 4]], 9.5, 45.5))
    (tmp_path / "dem.prj").write_text(prj)
    with pytest.raises(InputError, match="refers to another file"):
        read([tmp_path / "dem.asc"])


@pytest.mark.parametrize("sea_m", [np.nan, 0, -3, -30, -2_000, -32_768])
def test_the_sea_is_levelled_and_polders_are_kept(tmp_path, sea_m):
    terrain, _ = read([holland(tmp_path, sea_m)], DUTCH_LAT, DUTCH_LON)
    assert terrain.heights_at(DUTCH_LAT, DUTCH_LON).tolist() == [0, -5, 20]
    assert terrain.is_sea(DUTCH_LAT, DUTCH_LON).tolist() == [True, False, False]


def test_wide_water_that_the_outlines_lack_is_levelled(tmp_path):
    terrain, notes = read([hills(tmp_path, np.linspace(-90, 90, 100))])
    assert terrain.heights_at(46, 9.8) == 0 and terrain.is_sea(46, 9.8) and "sea depths" in notes


def test_a_desert_below_sea_level_is_kept(tmp_path):
    terrain, notes = read([hills(tmp_path, -130, centre=(29.5, 27))], [29.4, 29.6], [27, 27])
    assert terrain.heights_at(29.5, 27) == -130 and "down to -130 m" in notes


@pytest.mark.parametrize("mark", [0, -99, -500, -9_999, 9_999, 20_000, 32_767, 65_535, -3.4e38])
def test_an_undeclared_mark_for_no_data_is_filled(tmp_path, mark):
    heights = np.full((100, 100), 600.0)
    heights[40:60, :60] = mark
    terrain, notes = read([hills(tmp_path, heights)])
    assert (terrain.levels == 1_200).all() and "filled" in notes


@pytest.mark.parametrize(
    ("unit", "metres"),
    [
        ("ft", 305),
        ("US survey foot", 305),
        ("Foot_US", 305),
        ("us-ft", 305),
        ("cm", 10),
        ("decimetre", 100),
        ("metre", 1_000),
    ],
)
def test_a_stated_unit_is_converted(tmp_path, unit, metres):
    with rasterio.open(path := hills(tmp_path, 1_000), "r+") as raster:
        raster.units = (unit,)
    assert read([path])[0].heights_at(46, 10) == metres


def test_the_unit_of_a_vertical_datum_is_converted(tmp_path):
    path = hills(tmp_path, 1_000, crs="EPSG:4269+6360", centre=(40, -100))
    assert read([path], [39.9, 40.1], [-100, -100])[0].heights_at(40, -100) == 305


def test_heights_that_cannot_be_metres_need_a_unit(tmp_path):
    path = hills(tmp_path, 60_000 + np.arange(100))
    with pytest.raises(UnknownUnitError, match=r"hills\.tif: .*cannot be metres"):
        read([path])
    assert read([path], unit="cm")[0].heights_at(46, 10) == 600.5


@pytest.mark.parametrize(("middle", "seam"), [(0, 180), (180, 0)])
def test_a_world_map_is_read_across_its_seam(tmp_path, middle, seam):
    heights = np.tile(1 + np.arange(360.0), (180, 1))
    path = write_raster(tmp_path / "world.tif", heights, centre=(0, middle), pixel=1)
    lat, lon = [-17, -16], (np.array([seam - 1.5, seam + 1.5]) + 180) % 360 - 180
    terrain, _ = read([path], lat, lon)
    assert terrain.heights_at(lat, lon).tolist() == [359, 2] and terrain.levels.size < 200


def test_a_terrain_is_cut_to_the_network_with_room_for_new_sites(tmp_path):
    terrain, _ = read([hills(tmp_path, pixel=0.05)])
    assert terrain.covers([46.4, 47.0], [10, 10]).tolist() == [True, False]
    assert terrain.heights_at(46.4, 10) == 600 and terrain.levels.size < 1_000


def test_a_terrain_of_somewhere_else_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"hills\.tif: it lies nowhere near the stations"):
        read([hills(tmp_path, centre=(52, 0))])
