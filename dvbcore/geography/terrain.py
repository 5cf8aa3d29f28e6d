"""Read the part of a terrain model that lies under a network, and mend its gaps."""

from dataclasses import dataclass
from pathlib import Path

import numpy as np
from rasterio.fill import fillnodata
from rasterio.windows import Window
from scipy import ndimage

from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.geography.rasters import Raster, open_raster
from dvbcore.geography.relief import Relief, as_levels
from dvbcore.geography.sphere import east_and_north, lat_lon, middle, unit_vectors

_LATTICE_STEPS = 256
_WIDEST_DEGREES = 45
_METRES_PER_FOOT = 0.3048
# Beyond these, a value is a mark for no data that the file does not declare.
_DEEPEST_M, _HIGHEST_M = -9_000, 9_000
_LOWEST_LAND_M = -450
_FARTHEST_FILL_PIXELS = 500


@dataclass(frozen=True, eq=False)
class Terrain:
    """For each place asked for: its direction in the relief's frame, and its height or NaN."""

    relief: Relief
    directions: Floats
    ground_m: Floats
    pixel_m: float
    warnings: list[str]


def load_terrain(path: Path, lat: Floats, lon: Floats) -> Terrain:
    """The terrain under every great circle between these places."""
    centre = middle(lat, lon)
    frame = np.array([*east_and_north(*centre), unit_vectors(*centre)])
    directions = np.ascontiguousarray(unit_vectors(lat, lon) @ frame.T)
    if directions[:, 2].min() < np.cos(np.radians(_WIDEST_DEGREES)):
        raise InputError(
            "The stations and testpoints span more than a continent. Check their coordinates."
        )
    nodes, (west, south), spacing = _lattice(directions)
    with open_raster(path) as raster:
        columns, rows = raster.pixels_at(*lat_lon(nodes @ frame))
        window = raster.window_around(columns, rows)
        _check_unbroken(columns, window)
        heights = _read_heights(raster, window)
        ground_m = _heights_at(heights, window, *raster.pixels_at(lat, lon))
        if np.isnan(ground_m).all():
            raise InputError(
                "it has no heights under any station or testpoint. Check its projection and extent."
            )
        pixel_m = 1000 * min(raster.pixel_km(window))
    warnings = [f"{path.name}: {finding}" for finding in _mend(heights)]
    if missing := np.count_nonzero(np.isnan(ground_m)):
        warnings.append(
            f"{path.name}: no data lies under {missing:,} of {len(lat):,} stations and testpoints."
        )
    columns, rows = columns - window.col_off - 0.5, rows - window.row_off - 0.5
    relief = Relief(as_levels(heights), columns, rows, west, south, spacing)
    return Terrain(relief, directions, ground_m, pixel_m, warnings)


def _lattice(directions: Floats) -> tuple[Floats, list[float], float]:
    """Nodes that surround the places with a step to spare; their south-west corner; the step."""
    flat = directions[:, :2] / directions[:, 2:]
    spacing = max(float(np.ptp(flat, axis=0).max()) / _LATTICE_STEPS, 1e-6)
    corner = flat.min(axis=0) - spacing
    counts = np.ceil(np.ptp(flat, axis=0) / spacing).astype(int) + 3
    east, north = np.meshgrid(*(corner[n] + spacing * np.arange(counts[n]) for n in (0, 1)))
    return np.stack([east, north, np.ones_like(east)], axis=-1), corner.tolist(), spacing


def _check_unbroken(columns: Floats, window: Window) -> None:
    """A map of the whole world has a seam, where one step east goes from its right to its left."""
    steps = np.abs(np.diff(columns))
    steps = steps[np.isfinite(steps)]
    if steps.size and steps.max() > max(window.width / 2, 50 * np.median(steps)):
        raise InputError(
            "its left and right edges meet within the network. Save the part that you need in a "
            "local projection, such as UTM."
        )


def _read_heights(raster: Raster, window: Window) -> Floats:
    if min(window.width, window.height) < 2:
        raise InputError("it barely touches the stations' area. Give one that covers it.")
    in_feet = raster.unit.lower() in ("ft", "foot", "feet", "us survey foot", "ftus")
    heights = np.empty((window.height, window.width), np.float32)
    for top, values in raster.strips(window):
        values = values * _METRES_PER_FOOT if in_feet else values
        real = (values > _DEEPEST_M) & (values < _HIGHEST_M) & (values != -999)
        heights[top - window.row_off :][: len(values)] = np.where(real, values, np.nan)
    return heights


def _heights_at(heights: Floats, window: Window, column: Floats, row: Floats) -> Floats:
    column, row = column - window.col_off, row - window.row_off
    on = (column >= 0) & (column < window.width) & (row >= 0) & (row < window.height)
    found = np.full(len(on), np.nan)
    found[on] = heights[row[on].astype(int), column[on].astype(int)]
    return found


def _mend(heights: Floats) -> list[str]:
    """Give every pixel a height, in place, and say what was done."""
    findings = []
    if np.nanmin(heights) < _LOWEST_LAND_M:
        np.maximum(heights, 0, out=heights)
        findings.append("it holds sea depths, so all heights below 0 were taken as sea level.")
    missing = np.isnan(heights)
    if not missing.any():
        return findings
    edge = missing.copy()
    edge[1:-1, 1:-1] = False
    sea = ndimage.binary_propagation(edge, np.ones((3, 3)), mask=missing)
    holes = missing & ~sea
    heights[missing] = 0
    if sea.any():
        findings.append(
            f"{100 * sea.mean():.3g} % of the area has no data out to its edge, and was taken as "
            "sea. If some of that is land, paths across it are wrong."
        )
    if holes.any():
        heights[:] = fillnodata(heights, ~holes, _FARTHEST_FILL_PIXELS)
        findings.append(
            "holes in the terrain were filled from the heights round them (pixels with no data: "
            f"{np.count_nonzero(holes):,})."
        )
    return findings
