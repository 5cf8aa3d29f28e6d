"""Ground heights along great circles, compiled, from a raster that stays in its own projection.

A place is a direction (east, north, up) as seen from the middle of the area. Its east and north
over its up are gnomonic coordinates, and a coarse lattice over those gives the raster's pixel. So
no projection library is called for each path, and the heights are interpolated only once.
"""

import math
from typing import NamedTuple

import numpy as np

from dvbcore.arrays import Floats
from dvbcore.compiled import inner_kernel

# A path is taken as straight across the raster for this many samples at a time.
_SAMPLES_PER_LEG = 48


class Relief(NamedTuple):
    """Node (i, j) of the lattice lies at gnomonic (west, south) + (j, i) × `spacing`.

    `columns` and `rows` hold each node's place in `heights`, where whole numbers are pixel centres.
    """

    heights: Floats
    columns: Floats
    rows: Floats
    west: float
    south: float
    spacing: float


@inner_kernel
def sample_profile(relief: Relief, start: Floats, end: Floats, ground: Floats) -> bool:
    """Fill `ground` with evenly spaced heights. False if some lay off the raster, and were 0."""
    steps, on_raster = len(ground) - 1, True
    cosine = start[0] * end[0] + start[1] * end[1] + start[2] * end[2]
    angle = max(math.acos(min(cosine, 1.0)), 1e-9)
    column, row = _pixel_along(relief, start, end, angle, 0.0)
    for first in range(0, steps, _SAMPLES_PER_LEG):
        last = min(first + _SAMPLES_PER_LEG, steps)
        next_column, next_row = _pixel_along(relief, start, end, angle, last / steps)
        leg = ground[first : last + 1]
        on_raster &= _sample_leg(relief.heights, column, row, next_column, next_row, leg)
        column, row = next_column, next_row
    return on_raster


@inner_kernel
def _pixel_along(
    relief: Relief, start: Floats, end: Floats, angle: float, share: float
) -> tuple[float, float]:
    behind, ahead = math.sin((1 - share) * angle), math.sin(share * angle)
    up = behind * start[2] + ahead * end[2]
    across = ((behind * start[0] + ahead * end[0]) / up - relief.west) / relief.spacing
    along = ((behind * start[1] + ahead * end[1]) / up - relief.south) / relief.spacing
    return _between(relief.columns, across, along), _between(relief.rows, across, along)


@inner_kernel
def _sample_leg(
    heights: Floats, column: float, row: float, end_column: float, end_row: float, leg: Floats
) -> bool:
    across, down = (end_column - column) / (len(leg) - 1), (end_row - row) / (len(leg) - 1)
    last_row, last_column = heights.shape[0] - 1, heights.shape[1] - 1
    inside = 0 < column < last_column - 1 and 0 < end_column < last_column - 1
    if inside and 0 < row < last_row - 1 and 0 < end_row < last_row - 1:
        for index in range(len(leg)):
            leg[index] = _between(heights, column + index * across, row + index * down)
        return True
    on_raster = True
    for index in range(len(leg)):
        x, y = column + index * across, row + index * down
        if -0.5 <= x <= last_column + 0.5 and -0.5 <= y <= last_row + 0.5:
            x, y = min(max(x, 0.0), last_column - 1e-6), min(max(y, 0.0), last_row - 1e-6)
            leg[index] = _between(heights, x, y)
        else:
            leg[index], on_raster = 0.0, False
    return on_raster


@inner_kernel
def _between(values: Floats, column: float, row: float) -> float:
    """Bilinear interpolation, from 0 up to but not at the last row and column."""
    # Unsigned indices spare a test for wrapping round.
    left, top = np.uint32(int(column)), np.uint32(int(row))
    right, bottom = np.uint32(left + 1), np.uint32(top + 1)
    across, down = column - left, row - top
    upper = values[top, left] + across * (values[top, right] - values[top, left])
    lower = values[bottom, left] + across * (values[bottom, right] - values[bottom, left])
    return upper + down * (lower - upper)
