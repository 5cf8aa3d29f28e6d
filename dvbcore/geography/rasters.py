"""The one way that a raster is opened: a GeoTIFF, alone, and read a window at a time.

GDAL would follow a VRT, a sidecar or an overview's name to other files and addresses. So only its
GeoTIFF driver is used, it is told that the folder is empty, and it is never asked for overviews.
"""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader
from rasterio.windows import Window

from dvbcore import capacity
from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.geography.projections import from_degrees, to_degrees
from dvbcore.geography.sphere import near_longitude
from dvbcore.model.geometry import distance_km

_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_GDAL_ALONE = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GDAL_CACHEMAX": 128 * 2**20,
}
# The null grid is built in, and appears in old definitions of Web Mercator.
_NAMES_A_FILE = re.compile(r"PARAMETERFILE|(grids|init|file|model)\s*=(?!@null(\s|\"))", re.I)
_PIXELS_PER_STRIP = 2_000_000


class Raster:
    """The first band of an open GeoTIFF. Pixel (0, 0) spans columns and rows 0 to 1."""

    def __init__(self, dataset: DatasetReader) -> None:
        self._dataset = dataset
        block_rows, block_columns = dataset.block_shapes[0]
        capacity.RASTER_PIXELS.check(block_rows * block_columns * dataset.count)
        if dataset.dtypes[0].startswith("complex") or (
            dataset.count >= 3 and dataset.dtypes[0] == "uint8"
        ):
            raise InputError("this is a picture, not a grid of values. Give the data itself.")
        self.transform = dataset.transform
        if not dataset.crs or self.transform.is_identity or self.transform.is_degenerate:
            raise InputError(
                "it does not say where on Earth it lies. Save it as a GeoTIFF with its projection "
                "inside; files beside it (.tfw, .prj, .aux.xml) are not read."
            )
        definition = dataset.crs.to_wkt(version="WKT2_2019")
        if _NAMES_A_FILE.search(definition):
            raise InputError("its projection refers to another file. Save it with an EPSG code.")
        self.crs = CRS(definition).to_2d()
        self.unit = dataset.units[0] or ""

    def pixels_at(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        """Column and row, with fractions; NaN where the projection does not reach."""
        x, y = (np.where(np.isfinite(v), v, np.nan) for v in from_degrees(self.crs, lat, lon))
        if self.crs.is_geographic:
            x = near_longitude(x, (self._dataset.bounds.left + self._dataset.bounds.right) / 2)
        return _mapped(~self.transform, x, y)

    def places_at(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        """Latitude and longitude."""
        return to_degrees(self.crs, *_mapped(self.transform, column, row))

    def window_around(self, column: Floats, row: Floats) -> Window:
        """The least window that holds these pixels, as far as they lie on the raster."""
        spans = []
        for values, size in ((column, self._dataset.width), (row, self._dataset.height)):
            known = values[np.isfinite(values)]
            ends = (known.min() - 2, known.max() + 3) if known.size else (0, 0)
            spans.append(np.clip(ends, 0, size).astype(int).tolist())
        (left, right), (top, bottom) = spans
        if left == right or top == bottom:
            raise InputError(
                "it lies nowhere near the stations. Check their coordinates and its projection."
            )
        capacity.RASTER_PIXELS.check((right - left) * (bottom - top))
        return Window(left, top, right - left, bottom - top)

    def pixel_km(self, window: Window) -> tuple[float, float]:
        """The width and height on the ground of the pixel in the middle of a window."""
        column, row = window.col_off + window.width / 2, window.row_off + window.height / 2
        lat, lon = self.places_at(column + np.array([0.0, 1, 0]), row + np.array([0.0, 0, 1]))
        if not np.isfinite([lat, lon]).all():
            raise InputError("its projection fails near the stations. Save it in EPSG:4326.")
        width, height = distance_km(lat[0], lon[0], lat[1:], lon[1:])
        return float(width), float(height)

    def strips(self, window: Window) -> Iterator[tuple[int, Floats]]:
        """A window from the top down: each strip's first row, and its values with NaN for none."""
        rows, bottom = max(1, _PIXELS_PER_STRIP // window.width), window.row_off + window.height
        for top in range(window.row_off, bottom, rows):
            strip = Window(window.col_off, top, window.width, min(rows, bottom - top))
            stored = self._dataset.read(1, window=strip, masked=True)
            with np.errstate(all="ignore"):
                values = stored.astype(float).filled(np.nan)
                values = values * self._dataset.scales[0] + self._dataset.offsets[0]
            yield top, np.where(np.isfinite(values), values, np.nan)


@contextmanager
def open_raster(path: Path) -> Iterator[Raster]:
    """Any problem, in opening or within the block, is an `InputError` that names the file."""
    try:
        _check_is_tiff(path)
        with rasterio.Env(**_GDAL_ALONE):
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NotGeoreferencedWarning)
                dataset = rasterio.open(path.resolve(), driver="GTiff", OVERVIEW_LEVEL="NONE")
            with dataset:
                yield Raster(dataset)
    except InputError as error:
        raise error.within(path.name) from None
    except (CRSError, ProjError, rasterio.errors.CRSError):
        raise InputError(
            f"{path.name}: its projection is not one that we know. Save it with an EPSG code."
        ) from None
    except (RasterioError, UnicodeDecodeError):
        raise InputError(
            f"{path.name}: this GeoTIFF is damaged or cut short. Save or download it again."
        ) from None


def _check_is_tiff(path: Path) -> None:
    try:
        if str(path.resolve()).startswith("/vsi") or not path.is_file():
            raise InputError("there is no such file. Check the path.")
        with path.open("rb") as file:
            start = file.read(4)
    except OSError as error:
        raise InputError(f"it cannot be read ({error.strerror}). Check the path.") from None
    if start not in _TIFF_SIGNATURES:
        raise InputError("this is not a GeoTIFF. Convert it, with gdal_translate or QGIS.")


def _mapped(affine: rasterio.Affine, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f
