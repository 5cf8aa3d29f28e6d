"""A raster is read alone: it can make us open no other file and no address."""

import gzip
import http.server
import threading
import zipfile

import numpy as np
import pytest
import rasterio
from rasterio.windows import Window

from dvbcore import capacity
from dvbcore.errors import InputError
from dvbcore.geography.rasters import read_rasters
from tests.geography.rasters import write_raster

ONES = np.ones((40, 40), np.float32)


def read(path):
    (raster,) = read_rasters([path])
    return np.vstack([values for _, values in raster.strips(Window(0, 0, 40, 40))])


@pytest.fixture
def listener():
    """A web server of our own on loopback, with its address and the requests that reach it."""
    requests = []

    class Recorder(http.server.BaseHTTPRequestHandler):
        def log_message(self, *_):
            requests.append(self.requestline)

    with http.server.HTTPServer(("127.0.0.1", 0), Recorder) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/other.tif", requests
        server.shutdown()


def test_a_vrt_named_tif_is_refused(tmp_path, listener):
    address, requests = listener
    path = tmp_path / "hills.tif"
    path.write_text(
        '<VRTDataset rasterXSize="40" rasterYSize="40"><VRTRasterBand dataType="Float32" band="1">'
        f"<SimpleSource><SourceFilename>/vsicurl/{address}</SourceFilename></SimpleSource>"
        "</VRTRasterBand></VRTDataset>"
    )
    with pytest.raises(InputError, match=r"hills\.tif: this is not a GeoTIFF"):
        read(path)
    assert requests == []


def test_an_address_is_not_a_file(tmp_path, listener):
    address, requests = listener
    for name in (address, f"/vsicurl/{address}"):
        with pytest.raises(InputError, match="no such file"):
            read(type(tmp_path)(name))
    assert requests == []


def test_an_overview_named_inside_is_not_followed(tmp_path, listener):
    address, requests = listener
    path = write_raster(tmp_path / "hills.tif", ONES)
    with rasterio.open(path, "r+") as raster:
        raster.update_tags(ns="OVERVIEWS", OVERVIEW_FILE=f"/vsicurl/{address}")
    assert (read(path) == 1).all()
    assert requests == []


def test_sidecars_are_not_read(tmp_path):
    path = write_raster(tmp_path / "hills.tif", ONES)
    with rasterio.Env(GDAL_TIFF_INTERNAL_MASK=False), rasterio.open(path, "r+") as raster:
        raster.write_mask(False)
    (tmp_path / "hills.tif.aux.xml").write_text(
        '<PAMDataset><PAMRasterBand band="1"><Scale>7</Scale></PAMRasterBand></PAMDataset>'
    )
    with rasterio.open(path) as trusting:
        assert trusting.scales == (7,) and not trusting.read_masks(1).any()
    assert (read(path) == 1).all()


def test_a_projection_that_names_a_file_is_refused(tmp_path):
    path = write_raster(tmp_path / "hills.tif", ONES)
    with rasterio.open(path, "r+") as raster:
        raster.crs = f"+proj=utm +zone=32 +ellps=intl +nadgrids=@{tmp_path}/shift.gsb"
    with pytest.raises(InputError, match=r"hills\.tif: its projection refers to another file"):
        read(path)


@pytest.mark.parametrize("name", ["a b#1?.tif", "zip!x.tif", "Höhe;%20.TIFF"])
def test_any_file_name_will_do(tmp_path, name):
    assert (read(write_raster(tmp_path / "plain.tif", ONES).rename(tmp_path / name)) == 1).all()


def test_scale_offset_and_no_data_are_honoured(tmp_path):
    path = write_raster(tmp_path / "packed.tif", np.eye(40, dtype=np.int16) * 10, nodata=0)
    with rasterio.open(path, "r+") as raster:
        raster.scales, raster.offsets = (0.5,), (100,)
    np.testing.assert_array_equal(read(path), np.where(np.eye(40), 105, np.nan))


@pytest.mark.parametrize("kept", [6, 100, 3_000])
def test_a_file_cut_short_is_named(tmp_path, kept):
    path = write_raster(tmp_path / "hills.tif", ONES)
    path.write_bytes(path.read_bytes()[:kept])
    with pytest.raises(InputError, match=r"hills\.tif: this GeoTIFF is damaged"):
        read(path)


def test_a_plain_picture_is_told_to_carry_its_projection(tmp_path):
    from PIL import Image

    Image.fromarray(ONES).save(tmp_path / "scan.tif")
    with pytest.raises(InputError, match="does not say where on Earth"):
        read(tmp_path / "scan.tif")


def test_only_the_part_that_is_needed_counts_against_the_limit(tmp_path):
    size = {"width": 100_000, "height": 100_000, "count": 1, "dtype": "float32"}
    tiles = {"tiled": True, "blockxsize": 1_024, "blockysize": 1_024, "sparse_ok": True}
    where = {"crs": "EPSG:4326", "transform": rasterio.Affine(1e-4, 0, 5, 0, -1e-4, 50)}
    rasterio.open(tmp_path / "huge.tif", "w", **size, **tiles, **where).close()
    (raster,) = read_rasters([tmp_path / "huge.tif"])
    (window,) = raster.windows_around(np.array([45, 45.001]), np.array([10, 10.001]))
    assert 10 < window.width < 20
    with pytest.raises(InputError, match=r"huge\.tif: 10,000,000,000 raster pixels is over"):
        raster.windows_around(np.array([40, 50]), np.array([5, 15]))


def test_an_archive_is_held_to_the_limit_on_unpacked_bytes(tmp_path, monkeypatch):
    monkeypatch.setattr(capacity, "UNPACKED_BYTES", capacity.Capacity(1_000, "bytes", ""))
    data = write_raster(tmp_path / "hills.tif", ONES).read_bytes()
    (tmp_path / "hills.gz").write_bytes(gzip.compress(data))
    with zipfile.ZipFile(tmp_path / "hills.zip", "w") as archive:
        archive.writestr("hills.tif", data)
    for name in ("hills.gz", "hills.zip"):
        with pytest.raises(InputError, match="bytes is over the limit"):
            read(tmp_path / name)
    monkeypatch.undo()
    assert (read(tmp_path / "hills.gz") == 1).all() and (read(tmp_path / "hills.zip") == 1).all()
