"""The one way that rasters are opened: any number of tiles, each read a window at a time.

No file's content can name another file or an address to open. The only file read that was not
given is the .prj that lies beside an ASCII grid, under the same name.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import rasterio
from pyproj import CRS
from pyproj.exceptions import CRSError, ProjError
from rasterio.windows import Window

from dvbcore import capacity
from dvbcore.arrays import Bools, Floats
from dvbcore.errors import InputError, some_of
from dvbcore.geography.projections import from_degrees, to_degrees
from dvbcore.geography.raster_files import RasterFile, file_at, unpacked
from dvbcore.geography.raster_formats import (
    NOT_A_RASTER,
    Band,
    is_known_format,
    projection_from,
    read_band,
)
from dvbcore.geography.raster_formats import UnknownProjectionError as UnknownProjectionError
from dvbcore.geography.sphere import middle, near_longitude
from dvbcore.model.geometry import distance_km

RASTER_SUFFIXES = ("tif", "tiff", "hgt", "asc", "prj", "zip", "gz")

# Values that files use for no data, often without saying so. So is any of over a thousand million.
_NO_DATA_MARKS = (-99_999, -32_768, -32_767, -9_999, -999, 32_767, 65_535, 99_999)
_LARGEST_VALUE = 1e9
_PIXELS_PER_STRIP = 2_000_000
_PRJ_BYTES = 100_000
# Places farther apart than this on a projected map lie on both sides of its seam.
_ACROSS_THE_MAP_M = 15e6


class Raster:
    """One tile. Pixel (0, 0) spans columns and rows 0 to 1. `notes` grows as values are read."""

    def __init__(self, name: str, band: Band, crs: CRS, notes: Sequence[str] = ()) -> None:
        self.name, self.notes, self._band = name, list(notes), band
        self.width, self.height, self.transform = band.width, band.height, band.transform
        self.crs = crs.to_2d()
        vertical = [axis.unit_name for axis in crs.axis_info if axis.direction == "up"]
        self.unit = band.unit or next(iter(vertical), "")

    def pixels_at(
        self, lat: Floats, lon: Floats, near_lon: float | None = None
    ) -> tuple[Floats, Floats]:
        """Column and row, with fractions; NaN where the projection does not reach.

        With `near_lon`, the columns of a grid in degrees run on across its seam near there.
        """
        with _named(self.name):
            x, y = (np.where(np.isfinite(v), v, np.nan) for v in from_degrees(self.crs, lat, lon))
        if self.crs.is_geographic:
            own = self.transform.c + self.transform.a * self.width / 2
            x = near_longitude(
                x, own if near_lon is None else near_longitude(np.array(near_lon), own)
            )
        return _mapped(~self.transform, x, y)

    def places_at(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        """Latitude and longitude."""
        with _named(self.name):
            return to_degrees(self.crs, *_mapped(self.transform, column, row))

    def covers(self, lat: Floats, lon: Floats) -> Bools:
        """Which places lie on the tile, whether or not it has data there."""
        column, row = self.pixels_at(lat, lon)
        return (column >= 0) & (column < self.width) & (row >= 0) & (row < self.height)

    def windows_around(self, lat: Floats, lon: Floats) -> list[Window]:
        """What the tile has of the area round these places: two parts across a world map's seam."""
        column, row = self.pixels_at(lat, lon, middle(np.ravel(lat), np.ravel(lon))[1])
        known = np.isfinite(column + row)
        if not known.any():
            return []
        column, row, pixel = column[known], row[known], abs(self.transform.a)
        parts = [column]
        if self.crs.is_geographic and pixel:
            parts = [column + turn / pixel for turn in (-360, 0, 360)]
        elif np.ptp(column) * pixel * self.metres_per_unit > _ACROSS_THE_MAP_M:
            left = column < (column.min() + column.max()) / 2
            parts = [np.append(column[left], 0), np.append(column[~left], self.width)]
        windows = [each for part in parts if (each := self._window(part, row))]
        if len(windows) > 1 and rasterio.windows.intersect(*windows[:2]):
            windows = [rasterio.windows.union(*windows)]
        with _named(self.name):
            capacity.RASTER_PIXELS.check(sum(each.width * each.height for each in windows))
        return windows

    def _window(self, column: Floats, row: Floats) -> Window | None:
        (left, right), (top, bottom) = (
            np.clip([values.min() - 2, values.max() + 3], 0, size).astype(int).tolist()
            for values, size in ((column, self.width), (row, self.height))
        )
        return (
            Window(left, top, right - left, bottom - top) if left < right and top < bottom else None
        )

    @property
    def metres_per_unit(self) -> float:
        """Of a projected grid's coordinates."""
        return float(self.crs.axis_info[0].unit_conversion_factor)

    def pixel_km(self, window: Window) -> tuple[float, float]:
        """The width and height on the ground of the pixel in the middle of a window."""
        column, row = window.col_off + window.width / 2, window.row_off + window.height / 2
        lat, lon = self.places_at(column + np.array([0.0, 1, 0]), row + np.array([0.0, 0, 1]))
        if not np.isfinite([lat, lon]).all():
            raise InputError(
                f"{self.name}: its projection fails near the stations. Save it in EPSG:4326."
            )
        width, height = distance_km(lat[0], lon[0], lat[1:], lon[1:])
        return float(width), float(height)

    def strips(self, window: Window) -> Iterator[tuple[int, Floats]]:
        """A window from the top down: each strip's first row, and its values with NaN for none."""
        rows, bottom = max(1, _PIXELS_PER_STRIP // window.width), window.row_off + window.height
        with _named(self.name), self._band.opened() as read:
            for top in range(window.row_off, bottom, rows):
                stored = read(Window(window.col_off, top, window.width, min(rows, bottom - top)))
                with np.errstate(all="ignore"):
                    values = np.ma.filled(stored.astype(float), np.nan)
                    self._blank_marks(values, is_byte=stored.dtype == np.uint8)
                    values = values * self._band.scale + self._band.offset
                yield top, np.where(np.isfinite(values), values, np.nan)

    def _blank_marks(self, values: Floats, *, is_byte: bool) -> None:
        marked = np.isin(values, (255,) if is_byte else _NO_DATA_MARKS)
        marked |= np.abs(values) > _LARGEST_VALUE
        for mark in np.unique(values[marked])[:3]:
            note = f"{self.name}: pixels of {mark:g} were taken to have no data."
            if note not in self.notes:
                self.notes.append(note)
        values[marked] = np.nan


def read_rasters(paths: Sequence[str | Path], *, crs: str | None = None) -> list[Raster]:
    """Every tile in these files. `crs` is an EPSG code for those that state no projection."""
    files: list[RasterFile] = []
    unused: list[str] = []
    for path in dict.fromkeys(map(Path, paths)):
        with _named(path.name):
            packed = unpacked(file_at(path))
            used = [file for file in packed if _is_prj(file) or is_known_format(file)]
            if not used:
                raise InputError(NOT_A_RASTER)
        files += used
        unused += [file.name for file in packed if file not in used]
    prjs = {_stem(file.name): file for file in files if _is_prj(file)}
    rasters = [_raster(file, prjs, crs) for file in files if not _is_prj(file)]
    if not rasters:
        raise InputError(f"{some_of([file.name for file in files])}: give the grid itself too.")
    stems = {_stem(raster.name) for raster in rasters}
    unused += [file.name for stem, file in prjs.items() if stem not in stems]
    if unused:
        rasters[0].notes.append(f"These are not grids, and were not used: {some_of(unused)}.")
    return rasters


def is_raster(path: str | Path) -> bool:
    """Whether a file is a raster, a raster's .prj, or an archive that holds a raster."""
    path = Path(path)
    if path.suffix.lower() in (".tif", ".tiff", ".hgt", ".prj"):
        return True
    try:
        return any(map(is_known_format, unpacked(file_at(path))))
    except InputError:
        return False


def _raster(file: RasterFile, prjs: dict[str, RasterFile], given: str | None) -> Raster:
    with _named(file.name):
        band = read_band(file)
        if band.crs:
            return Raster(file.name, band, band.crs)
        prj = prjs.get(_stem(file.name)) or _prj_beside(file)
        if prj:
            try:
                text = prj.read(_PRJ_BYTES).decode("utf-8-sig", "replace")
                return Raster(file.name, band, projection_from(text))
            except UnknownProjectionError:
                if given is None:
                    raise
        if given is not None:
            return Raster(file.name, band, projection_from(given))
        x, y = _mapped(band.transform, np.array([0, band.width]), np.array([0, band.height]))
        pixel = abs(band.transform.a)
        if pixel <= 1 and x.min() >= -181 and x.max() <= 361 and np.abs(y).max() <= 91:
            note = f"{file.name} states no projection, and was read as WGS 84 degrees."
            return Raster(file.name, band, CRS(4326), [note])
        raise UnknownProjectionError(
            f"it states no projection, and its corner ({x[0]:,.0f}, {y[1]:,.0f}) is not in "
            "degrees. Give its .prj file too, or its EPSG code with --raster-crs."
        )


def _prj_beside(file: RasterFile) -> RasterFile | None:
    if file.path is None or file.path.suffix.lower() in (".tif", ".tiff"):
        return None
    beside = (file.path.with_suffix(suffix) for suffix in (".prj", ".PRJ"))
    return next(
        (file_at(path) for path in beside if path.is_file() and not path.is_symlink()), None
    )


def _is_prj(file: RasterFile) -> bool:
    return file.name.lower().endswith(".prj")


def _stem(name: str) -> str:
    return re.sub(r"\.\w+(\.gz)?$", "", name.lower())


@contextmanager
def _named(name: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        if all(problem.startswith(name) for problem in error.problems):
            raise
        raise type(error)(*error.within(name).problems) from None
    except (CRSError, ProjError):
        raise InputError(
            f"{name}: its projection is not one that we know. Save it with an EPSG code."
        ) from None


def _mapped(affine: rasterio.Affine, x: Floats, y: Floats) -> tuple[Floats, Floats]:
    return affine.a * x + affine.b * y + affine.c, affine.d * x + affine.e * y + affine.f
