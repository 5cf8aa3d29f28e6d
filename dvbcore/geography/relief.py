"""Heights and zones along great circles, compiled, from a terrain that stays in its own grid.

The ends of a path are directions in the terrain's frame. No projection library is called for each
path, and the heights are interpolated only once.
"""

import math
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats, Ints
from dvbcore.compiled import inner_kernel
from dvbcore.model.terrain import METRES_PER_LEVEL, Terrain

# A path is taken as straight across the raster for this many samples at a time.
_SAMPLES_PER_LEG = 48
# Sampling is most of a prediction's time. It is nearly twice as fast with heights in 16 bits, and
# with positions as whole numbers, this many to a pixel.
_PIXEL = 2**32


class Relief(NamedTuple):
    """A `Terrain` in the form that kernels take."""

    levels: Ints
    columns: Floats
    rows: Floats
    west: float
    south: float
    spacing: float


class Zones(NamedTuple):
    """A code for each square of `stride` × `stride` pixels of a terrain."""

    codes: Ints
    stride: int


def relief_of(terrain: Terrain) -> Relief:
    return Relief(terrain.levels, terrain.columns, terrain.rows, *terrain.corner, terrain.spacing)


@inner_kernel
def sample_profile(relief: Relief, start: Floats, end: Floats, ground: Floats) -> bool:
    """Fill `ground` with evenly spaced heights. False if some lay off the raster, and were 0."""
    steps, on_raster = len(ground) - 1, True
    angle = _angle_between(start, end)
    column, row = _pixel_along(relief, start, end, angle, 0.0)
    for first in range(0, steps, _SAMPLES_PER_LEG):
        last = min(first + _SAMPLES_PER_LEG, steps)
        next_column, next_row = _pixel_along(relief, start, end, angle, last / steps)
        leg = ground[first : last + 1]
        on_raster &= _sample_leg(relief.levels, (column, row), (next_column, next_row), leg)
        column, row = next_column, next_row
    return on_raster


@inner_kernel
def sample_zones(relief: Relief, zones: Zones, start: Floats, end: Floats, codes: Ints) -> None:
    """Fill `codes` with the zones at evenly spaced places. Off the raster, the nearest counts."""
    steps, angle = len(codes) - 1, _angle_between(start, end)
    last_row, last_column = zones.codes.shape[0] - 1, zones.codes.shape[1] - 1
    column, row = _pixel_along(relief, start, end, angle, 0.0)
    for first in range(0, steps, _SAMPLES_PER_LEG):
        last = min(first + _SAMPLES_PER_LEG, steps)
        next_column, next_row = _pixel_along(relief, start, end, angle, last / steps)
        x = y = across = down = 0
        if math.isfinite(column + row + next_column + next_row):
            x, y = _fixed((column + 0.5) / zones.stride), _fixed((row + 0.5) / zones.stride)
            across = _fixed((next_column - column) / zones.stride / (last - first))
            down = _fixed((next_row - row) / zones.stride / (last - first))
        for index in range(first, last + 1):
            top, left = min(max(y >> 32, 0), last_row), min(max(x >> 32, 0), last_column)
            codes[np.uint64(index)] = zones.codes[np.uint64(top), np.uint64(left)]
            x, y = x + across, y + down
        column, row = next_column, next_row


@inner_kernel
def _angle_between(start: Floats, end: Floats) -> float:
    cosine = start[0] * end[0] + start[1] * end[1] + start[2] * end[2]
    return max(math.acos(min(cosine, 1.0)), 1e-9)


@inner_kernel
def _pixel_along(
    relief: Relief, start: Floats, end: Floats, angle: float, share: float
) -> tuple[float, float]:
    behind, ahead = math.sin((1 - share) * angle), math.sin(share * angle)
    up = behind * start[2] + ahead * end[2]
    across = ((behind * start[0] + ahead * end[0]) / up - relief.west) / relief.spacing
    along = ((behind * start[1] + ahead * end[1]) / up - relief.south) / relief.spacing
    high, wide = relief.columns.shape
    if not (up > 0 and 0 <= across < wide - 1 and 0 <= along < high - 1):
        return math.nan, math.nan
    return _between(relief.columns, across, along), _between(relief.rows, across, along)


@inner_kernel
def _between(values: Floats, column: float, row: float) -> float:
    left, top = int(column), int(row)
    across, down = column - left, row - top
    upper = values[top, left] + across * (values[top, left + 1] - values[top, left])
    lower = values[top + 1, left] + across * (values[top + 1, left + 1] - values[top + 1, left])
    return upper + down * (lower - upper)


@inner_kernel
def _sample_leg(
    levels: Ints, start: tuple[float, float], end: tuple[float, float], leg: Floats
) -> bool:
    (column, row), (end_column, end_row) = start, end
    if not math.isfinite(column + row + end_column + end_row):
        leg.fill(0.0)
        return False
    x, y, end_x, end_y = _fixed(column), _fixed(row), _fixed(end_column), _fixed(end_row)
    across, down = int((end_x - x) / (len(leg) - 1)), int((end_y - y) / (len(leg) - 1))
    # A hair short of the last pixel, so that it is only ever the second of a pair.
    most_x, most_y = _fixed(levels.shape[1] - 1.0001), _fixed(levels.shape[0] - 1.0001)
    if min(x, y, end_x, end_y) >= 0 and max(x, end_x) <= most_x and max(y, end_y) <= most_y:
        for index in range(len(leg)):
            leg[index] = _height(levels, x, y)
            x, y = x + across, y + down
        return True
    on_raster = True
    for index in range(len(leg)):
        near_x, near_y = min(max(x, 0), most_x), min(max(y, 0), most_y)
        if max(abs(x - near_x), abs(y - near_y)) <= 0.501 * _PIXEL:
            leg[index] = _height(levels, near_x, near_y)
        else:
            leg[index], on_raster = 0.0, False
        x, y = x + across, y + down
    return on_raster


@inner_kernel
def _fixed(pixels: float) -> int:
    return int(min(max(pixels, -1e9), 1e9) * _PIXEL)


@inner_kernel
def _height(levels: Ints, x: int, y: int) -> float:
    """Bilinear interpolation in whole numbers. Unsigned indices spare a test for wrapping round."""
    left, right = np.uint64(x >> 32), np.uint64((x >> 32) + 1)
    top, bottom = np.uint64(y >> 32), np.uint64((y >> 32) + 1)
    across, down = (x >> 16) & 0xFFFF, (y >> 16) & 0xFFFF
    upper = levels[top, left] * (0x10000 - across) + levels[top, right] * across
    lower = levels[bottom, left] * (0x10000 - across) + levels[bottom, right] * across
    return (upper * (0x10000 - down) + lower * down) * (METRES_PER_LEVEL / _PIXEL)
