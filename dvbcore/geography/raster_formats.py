"""GeoTIFF, SRTM and ASCII grids: each one's header, and a way to read its values later.

GDAL would follow a VRT, a sidecar or an overview's name to other files and addresses. So only its
GeoTIFF driver is used, it is told that the folder is empty, and it is never asked for overviews.
The other two formats are read here.
"""

import codecs
import math
import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from dataclasses import dataclass
from pathlib import PurePosixPath

import numpy as np
import rasterio
from pyproj import CRS
from pyproj.exceptions import CRSError
from rasterio.errors import NotGeoreferencedWarning, RasterioError
from rasterio.io import DatasetReader, MemoryFile
from rasterio.windows import Window

from dvbcore import capacity
from dvbcore.errors import InputError
from dvbcore.geography.projections import check_self_contained
from dvbcore.geography.raster_files import RasterFile

# Gives a window's values as they are stored, masked where the file says that it has no data.
WindowReader = Callable[[Window], np.ma.MaskedArray]

NOT_A_RASTER = (
    "this is not a GeoTIFF, an SRTM .hgt tile or an ASCII grid, nor a zip of those. Convert it, "
    "with gdal_translate or QGIS."
)

_TIFF_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_GDAL_ALONE = {
    "GDAL_DISABLE_READDIR_ON_OPEN": "EMPTY_DIR",
    "GDAL_PAM_ENABLED": "NO",
    "GDAL_GEOREF_SOURCES": "INTERNAL",
    "GDAL_CACHEMAX": 128 * 2**20,
    "GTIFF_REPORT_COMPD_CS": "YES",
}
_SRTM_CORNER = re.compile(r"([NS])(\d\d)_?([EW])(\d\d\d)", re.I)
_SRTM_VOID = -32_768
# A side's samples at 30, 15, 9, 3 and 1 seconds of arc. A tile of any other size is cut short.
_SRTM_SIDES = (121, 241, 401, 1_201, 3_601)
_ASCII_KEY = r"n(?:cols|rows)|[xy]ll(?:corner|cent(?:er|re))|cellsize|d[xy]|nodata(?:_value)?"
_ASCII_LINE = re.compile(rf"\s*({_ASCII_KEY})[ \t]+(\S+)".encode(), re.I)
_HEADER_BYTES, _TEXT_BYTES_AT_ONCE = 2_048, 4_000_000


class UnknownProjectionError(InputError):
    """A grid does not say what its coordinates are, and no projection was given for it."""


@dataclass(frozen=True)
class Band:
    """A file's first band. A value is `scale` × what is stored + `offset`."""

    width: int
    height: int
    transform: rasterio.Affine
    crs: CRS | None
    opened: Callable[[], AbstractContextManager[WindowReader]]
    unit: str = ""
    scale: float = 1.0
    offset: float = 0.0


def is_known_format(file: RasterFile) -> bool:
    return _reader_of(file) is not None


def read_band(file: RasterFile) -> Band:
    reader = _reader_of(file)
    if reader is None:
        raise InputError(NOT_A_RASTER)
    return reader(file)


def _reader_of(file: RasterFile) -> Callable[[RasterFile], Band] | None:
    start = file.read(_HEADER_BYTES)
    if start[:4] in _TIFF_SIGNATURES:
        return _geotiff
    if _ASCII_LINE.match(_plain_text(start)):
        return _ascii_grid
    return _srtm if ".hgt" in PurePosixPath(file.name.lower()).suffixes else None


def projection_from(definition: str) -> CRS:
    """From an EPSG code or WKT. No other form is taken, since PROJ strings can name files."""
    check_self_contained(definition)
    try:
        code = re.fullmatch(r"(?:(EPSG|ESRI):)?\s*(\d{4,6})", definition.strip(), re.I)
        crs = CRS(f"{code[1] or 'EPSG'}:{code[2]}") if code else CRS.from_wkt(definition)
    except (CRSError, UnicodeError):
        crs = None
    if crs is None or not (crs.is_geographic or crs.is_projected):
        raise UnknownProjectionError(
            "its projection is not one that we know. Give its EPSG code with --raster-crs."
        )
    return crs


@contextmanager
def _dataset(file: RasterFile) -> Iterator[DatasetReader]:
    try:
        with ExitStack() as stack:
            stack.enter_context(rasterio.Env(**_GDAL_ALONE))
            name = file.path or stack.enter_context(MemoryFile(file.read())).name
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NotGeoreferencedWarning)
                dataset = rasterio.open(name, driver="GTiff", OVERVIEW_LEVEL="NONE")
            yield stack.enter_context(dataset)
    except rasterio.errors.CRSError:
        raise InputError(
            "its projection is not one that we know. Save it with an EPSG code."
        ) from None
    except (RasterioError, UnicodeDecodeError):
        raise InputError(
            "this GeoTIFF is damaged or cut short. Save or download it again."
        ) from None


def _geotiff(file: RasterFile) -> Band:
    @contextmanager
    def opened() -> Iterator[WindowReader]:
        with _dataset(file) as dataset:
            yield lambda window: dataset.read(1, window=window, masked=True)

    with _dataset(file) as dataset:
        capacity.RASTER_PIXELS.check(math.prod(dataset.block_shapes[0]) * dataset.count)
        kind, transform = dataset.dtypes[0], dataset.transform
        if kind.startswith("complex") or (dataset.count >= 3 and kind == "uint8"):
            raise InputError("this is a picture, not a grid of values. Give the data itself.")
        if transform.is_identity or transform.is_degenerate:
            raise InputError(
                "it does not say where on Earth it lies. Save it as a GeoTIFF with its projection "
                "inside; files beside it (.tfw, .prj, .aux.xml) are not read."
            )
        crs = None
        if dataset.crs and (dataset.crs.is_geographic or dataset.crs.is_projected):
            crs = projection_from(dataset.crs.to_wkt(version="WKT2_2019"))
        tags = {key.lower(): text for key, text in (dataset.tags() | dataset.tags(1)).items()}
        unit = dataset.units[0] or tags.get("units") or tags.get("unit") or ""
        scaling = dataset.scales[0], dataset.offsets[0]
        return Band(dataset.width, dataset.height, transform, crs, opened, unit, *scaling)


def _in_memory(load: Callable[[], np.ma.MaskedArray]) -> AbstractContextManager[WindowReader]:
    values = load()
    return nullcontext(lambda window: values[window.toslices()])


def _srtm(file: RasterFile) -> Band:
    """One degree of big-endian metres, named for its south-west sample."""
    corner = _SRTM_CORNER.search(PurePosixPath(file.name).name)
    if not corner or int(corner[2]) > 90 or int(corner[4]) > 180:
        raise InputError(
            "only its name says where an SRTM tile lies. Give it back a name like N47E011.hgt."
        )
    shapes = [(side, side) for side in _SRTM_SIDES] + [(3_601, 1_801)]
    size = file.size()
    height, width = next((shape for shape in shapes if 2 * math.prod(shape) == size), (0, 0))
    if not height:
        raise InputError(f"no SRTM tile has {size:,} bytes, so it is cut short. Download it again.")
    south = int(corner[2]) * (1 if corner[1] in "Nn" else -1)
    west = int(corner[4]) * (1 if corner[3] in "Ee" else -1)
    wide, high = 1 / (width - 1), 1 / (height - 1)
    transform = rasterio.Affine(wide, 0, west - wide / 2, 0, -high, south + 1 + high / 2)

    def load() -> np.ma.MaskedArray:
        values = np.frombuffer(file.read(), ">i2").reshape(height, width)
        return np.ma.masked_equal(values, _SRTM_VOID)

    return Band(width, height, transform, CRS(4326), lambda: _in_memory(load), "m")


def _ascii_grid(file: RasterFile) -> Band:
    header, start = _ascii_header(_plain_text(file.read(_HEADER_BYTES)))
    if "cellsize" in header:
        header = {"dx": header["cellsize"], "dy": header["cellsize"]} | header
    for key in ("ncols", "nrows", "dx", "dy"):
        value = header.get(key, 0)
        if not 0 < value < math.inf or (key.startswith("n") and value % 1):
            name = key if key.startswith("n") else "cellsize"
            raise InputError(f"its header needs a line that gives {name} as a number over 0.")
    width, height = int(header["ncols"]), int(header["nrows"])
    capacity.RASTER_PIXELS.check(float(width) * height)
    edges = []
    for axis in "xy":
        centre = header.get(f"{axis}llcenter", header.get(f"{axis}llcentre", math.nan))
        edges.append(header.get(f"{axis}llcorner", centre - header[f"d{axis}"] / 2))
        if not math.isfinite(edges[-1]):
            raise InputError(f"its header needs a line that gives {axis}llcorner as a number.")
    wide, high = header["dx"], header["dy"]
    transform = rasterio.Affine(wide, 0, edges[0], 0, -high, edges[1] + height * high)
    if transform.is_degenerate:
        raise InputError("its cellsize is too small to be right. Check its header.")
    no_data = header.get("nodata_value", header.get("nodata", math.nan))

    def load() -> np.ma.MaskedArray:
        values = _ascii_values(_plain_text(file.read()), start, width * height).reshape(
            height, width
        )
        return np.ma.masked_array(values, values == no_data)

    return Band(width, height, transform, None, lambda: _in_memory(load))


def _plain_text(data: bytes) -> bytes:
    """As UTF-8 with no byte-order mark."""
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return data.decode("utf-16", "replace").encode()
    return data.removeprefix(codecs.BOM_UTF8)


def _ascii_header(text: bytes) -> tuple[dict[str, float], int]:
    """The header's numbers by name, and where the values start."""
    header, at = {}, 0
    while line := _ASCII_LINE.match(text, at):
        key, at = line[1].decode().lower(), line.end()
        header[key] = float(_numbers(line[2], f"its header's {key}")[0])
    return header, at


def _ascii_values(text: bytes, start: int, count: int) -> np.ndarray:
    values, filled = np.empty(count), 0
    while start < len(text):
        gap = re.compile(rb"\s").search(text, start + _TEXT_BYTES_AT_ONCE)
        end = gap.end() if gap else len(text)
        # Old programs end a text file with Ctrl-Z.
        more = _numbers(text[start:end].rstrip(b"\x1a"), "its grid")
        if filled + len(more) <= count:
            values[filled : filled + len(more)] = more
        start, filled = end, filled + len(more)
    if filled != count:
        raise InputError(
            f"it has {filled:,} values, but its header promises {count:,}. Save or download it "
            "again."
        )
    return values


def _numbers(text: bytes, place: str) -> np.ndarray:
    """GIS programs write a decimal comma where the computer's language has one."""
    try:
        return np.fromiter(map(float, text.replace(b",", b".").split()), float)
    except ValueError as error:
        word = str(error).partition(": b")[2]
        raise InputError(f"{place} holds {word:.30}, which is not a number. Correct it.") from None
