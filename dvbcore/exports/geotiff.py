"""The margin as a GeoTIFF in WGS 84, for networks whose testpoints are a grid."""

import numpy as np

from dvbcore import capacity
from dvbcore.coverage import Coverage
from dvbcore.errors import InputError
from dvbcore.exports.tables import changes_since, coverage_table, description
from dvbcore.geography.cells import cell_corners
from dvbcore.geography.sphere import near_longitude
from dvbcore.model.geometry import KM_PER_DEGREE
from dvbcore.model.plan import Plan

NEEDS_GRID = (
    "A GeoTIFF needs testpoints on a grid, and these are separate places. Build the network with "
    "a cell size, or export GeoJSON instead."
)
NO_DATA = -9999.0
LEAST_MARGIN_DB = -200.0
# The grid may be turned from north, so a cell is drawn with several pixels.
_PIXELS_PER_SIDE = 4


def margin(judged: Coverage, before: Plan | None) -> bytes:
    """One band of margin in dB, and a second for the `before` plan if there is one."""
    from rasterio.features import rasterize
    from rasterio.io import MemoryFile
    from rasterio.transform import Affine
    from rasterio.windows import Window

    instance = judged.instance
    corners, cell_km = cell_corners(instance), instance.scenario.cell_km
    if corners is None or cell_km is None:
        raise InputError(NEEDS_GRID)
    corners[..., 0] = near_longitude(corners[..., 0], corners[0, 0, 0])
    (west, south), (east, north) = corners.min(axis=(0, 1)), corners.max(axis=(0, 1))
    high = cell_km / KM_PER_DEGREE / _PIXELS_PER_SIDE
    wide = high / np.cos(np.radians((south + north) / 2))
    # Across 180°, the file spans the world and holds the two parts at its edges.
    is_cut = west < -180 or east > 180
    if is_cut:
        width = int(np.ceil(360 / wide))
        wide = 360 / width
        first = int(np.floor((west + 180) / wide))
        west = first * wide - 180
    rows, columns = int(np.ceil((north - south) / high)), int(np.ceil((east - west) / wide))
    capacity.RASTER_PIXELS.check(rows * columns)
    transform = Affine(wide, 0, west, 0, -high, north)
    rings = corners[:, [0, 1, 2, 3, 0]].tolist()
    squares = [({"type": "Polygon", "coordinates": [ring]}, t) for t, ring in enumerate(rings)]
    testpoint = rasterize(squares, (rows, columns), fill=-1, transform=transform, dtype="int32")

    parts, layout = [(0, testpoint)], {"width": columns, "transform": transform}
    if is_cut:
        first %= width
        parts = [(first, testpoint[:, : width - first]), (0, testpoint[:, width - first : width])]
        whole_world = Affine(wide, 0, -180, 0, -high, north)
        layout = {"width": width, "transform": whole_world, "tiled": True, "sparse_ok": True}

    bands = {"margin_db": judged}
    if before is not None:
        bands["margin_before_db"] = changes_since(before, judged).before
    with MemoryFile() as file:
        with file.open(
            driver="GTiff",
            height=rows,
            count=len(bands),
            dtype="float32",
            crs="EPSG:4326",
            nodata=NO_DATA,
            compress="deflate",
            interleave="band",
            **layout,
        ) as raster:
            for band, (name, coverage) in enumerate(bands.items(), 1):
                margin_db = coverage_table(coverage, None)["margin_db"].clip(lower=LEAST_MARGIN_DB)
                values = np.append(margin_db, NO_DATA).astype(np.float32)
                for left, part in parts:
                    raster.write(values[part], band, Window(left, 0, part.shape[1], rows))
                raster.set_band_description(band, name)
                raster.set_band_unit(band, "dB")
            raster.update_tags(TIFFTAG_IMAGEDESCRIPTION=description(judged))
        return bytes(file.read())
