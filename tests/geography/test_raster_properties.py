"""Seeded properties of the terrain parsers: a right value or an `InputError`, and nothing else."""

import contextlib
import io
import zipfile
import zlib

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays
from pyproj import CRS
from rasterio.windows import Window

from dvbcore.errors import InputError
from dvbcore.geography.rasters import read_rasters
from dvbcore.model.terrain import Terrain
from dvbcore.radio.patterns import pattern_values
from tests.geography.rasters import ascii_grid
from tests.io.test_fuzz import mangled

SHAPES = array_shapes(min_dims=2, max_dims=2, min_side=2, max_side=5)
GRID = ascii_grid([[1, 2, 3], [4, 5, 6]])
SRTM = np.arange(121**2, dtype=">i2").tobytes()


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("rasters")


def values_in(path, data):
    path.write_bytes(data)
    tile = read_rasters([path])[0]
    return np.vstack([strip for _, strip in tile.strips(Window(0, 0, tile.width, tile.height))])


def zipped(files):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def terrain_of(levels):
    rows, columns = np.indices((3, 4)) / 3
    columns[0, 0] = np.nan
    return Terrain(levels, levels < 0, columns, rows, (46.0, 10.0), (-0.001, -0.001), 0.001, 90.0)


@settings(max_examples=40)
@given(
    arrays(int, SHAPES, elements=st.integers(-3_000, 30_000)),
    st.sampled_from(["\n", "\r\n", " \n "]),
    st.sampled_from(".,"),
    st.sampled_from([str.upper, str.lower]),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
)
def test_an_ascii_grid_is_read_in_any_dress(folder, quarters, newline, point, case, encoding):
    text = case(ascii_grid(quarters / 4)).replace("\n", newline).replace(".", point)
    np.testing.assert_array_equal(values_in(folder / "a.asc", text.encode(encoding)), quarters / 4)


@settings(max_examples=100)
@given(mangled(GRID))
def test_a_mangled_ascii_grid(folder, data):
    with contextlib.suppress(InputError):
        assert values_in(folder / "a.asc", data).size <= len(data.split())


@settings(max_examples=30)
@given(mangled(CRS(4326).to_wkt("WKT1_ESRI")))
def test_a_mangled_prj(folder, prj):
    with contextlib.suppress(InputError):
        values = values_in(folder / "a.zip", zipped({"a.asc": GRID, "a.prj": prj}))
        assert values.tolist() == [[1, 2, 3], [4, 5, 6]]


@settings(max_examples=60)
@given(mangled(zipped({"N47E011.hgt": bytes(len(SRTM))})))
def test_a_mangled_zip(folder, data):
    with contextlib.suppress(InputError):
        assert not values_in(folder / "a.zip", data).any()


@settings(max_examples=20)
@given(mangled(SRTM))
def test_a_mangled_srtm_tile(folder, data):
    with contextlib.suppress(InputError):
        values = values_in(folder / "N47E011.hgt", data)
        assert np.mean(values.ravel() == np.arange(121**2)) > 0 and len(data) == len(SRTM)


@settings(max_examples=30)
@given(arrays(np.int16, SHAPES))
def test_a_terrain_is_stored_without_loss(levels):
    terrain = terrain_of(levels)
    again = Terrain.from_bytes(terrain.to_bytes())
    assert again.fingerprint == terrain.fingerprint and (again.levels == levels).all()


STORED = terrain_of(np.arange(-3, 9).reshape(3, 4)).to_bytes()


@settings(max_examples=60)
@given(mangled(STORED))
def test_a_mangled_terrain(data):
    with contextlib.suppress(InputError):
        assert Terrain.from_bytes(data).fingerprint == Terrain.from_bytes(STORED).fingerprint


@settings(max_examples=100)
@given(mangled(STORED[22:]))
def test_a_mangled_terrain_with_a_true_checksum(body):
    with contextlib.suppress(InputError):
        terrain = Terrain.from_bytes(STORED[:18] + zlib.crc32(body).to_bytes(4, "little") + body)
        assert terrain.heights_at([46, 47], [10, 10]).shape == (2,)


@given(mangled("0 3.5 12 6"))
def test_a_mangled_pattern(data):
    with contextlib.suppress(InputError):
        cell = data.decode(errors="replace")
        values = pattern_values(cell)
        assert len(values) == len(cell.split()) and (values >= 0).all()
