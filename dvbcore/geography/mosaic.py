"""Join terrain tiles into one grid of metres, in the pixels of one of them."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from rasterio.windows import Window
from scipy import ndimage

from dvbcore.arrays import Floats
from dvbcore.errors import InputError
from dvbcore.geography.rasters import Raster

HeightUnit = Literal["m", "ft", "dm", "cm"]
METRES_IN: dict[HeightUnit, float] = {"m": 1.0, "ft": 0.3048, "dm": 0.1, "cm": 0.01}
UNIT_NAMES = {"m": "metres", "ft": "feet", "dm": "decimetres", "cm": "centimetres"}

_UNIT_WORDS: dict[HeightUnit, str] = {
    "ft": r"\b(us|intl?)?(ft|foot|feet)(us)?\b",
    "dm": r"\b(dm|decimet(er|re)s?)\b",
    "cm": r"\b(cm|centimet(er|re)s?)\b",
    "m": r"\b(m|masl|met(er|re|ro|ri)s?)\b",
}
# No ground lies beyond these.
_DEEPEST_M, _HIGHEST_M = -11_100, 9_000
# These could be heights, so they mean no data only where no other value comes near them.
_POSSIBLE_MARKS, _APART = (-8_888, -1_000, -500, -99, 9_999), 40
# Between tiles of different grids, one pixel in this many each way is placed exactly.
_EXACT_EVERY = 16
_ROWS_AT_ONCE = 256


class UnknownUnitError(InputError):
    """Heights cannot be metres, and their unit was not given."""


@dataclass(frozen=True)
class Canvas:
    """A window in a tile's pixels. It may reach past that tile, and across a world map's seam."""

    grid: Raster
    window: Window
    near_lon: float

    def pixels_at(self, lat: Floats, lon: Floats) -> tuple[Floats, Floats]:
        column, row = self.grid.pixels_at(lat, lon, self.near_lon)
        return column - self.window.col_off, row - self.window.row_off

    def places_at(self, column: Floats, row: Floats) -> tuple[Floats, Floats]:
        return self.grid.places_at(column + self.window.col_off, row + self.window.row_off)

    @property
    def pixels(self) -> int:
        return int(self.window.width * self.window.height)


Piece = tuple[Raster, Window]


def canvas_over(
    grid: Raster, pieces: Sequence[Piece], lat: Floats, lon: Floats, near_lon: float
) -> Canvas:
    """In the pixels of `grid`, as much of the area round these places as the pieces reach."""
    wanted = grid.pixels_at(lat, lon, near_lon)
    rims = [grid.pixels_at(*_rim(*piece), near_lon) for piece in pieces]
    spans = []
    for axis in (0, 1):
        # Rounding spares an empty row for a tile that ends a hair past a pixel's edge.
        held = np.concatenate([rim[axis] for rim in rims]).round(2)
        first = max(np.nanmin(wanted[axis]) - 2, np.nanmin(held))
        last = min(np.nanmax(wanted[axis]) + 3, np.ceil(np.nanmax(held)))
        spans.append((math.floor(first), max(math.floor(last) - math.floor(first), 0)))
    (left, width), (top, height) = spans
    return Canvas(grid, Window(left, top, width, height), near_lon)


def mosaic(
    canvas: Canvas, pieces: Sequence[Piece], unit: HeightUnit | None, notes: list[str]
) -> Floats:
    """Metres, with NaN for no data. Where pieces overlap, the first that has data counts."""
    heights = np.full((canvas.window.height, canvas.window.width), np.nan, np.float32)
    for tile, window in pieces:
        values = _metres(tile, window, unit, notes)
        if corner := _corner_if_aligned(canvas, tile, window):
            _paste(heights, values, *corner)
        else:
            _resample(heights, canvas, values, (tile, window))
    return heights


def _rim(tile: Raster, window: Window) -> tuple[Floats, Floats]:
    across, down = np.meshgrid(*[np.linspace(0, 1, 17)] * 2)
    column, row = window.col_off + window.width * across, window.row_off + window.height * down
    return tile.places_at(column.ravel(), row.ravel())


def _metres(tile: Raster, window: Window, unit: HeightUnit | None, notes: list[str]) -> Floats:
    values = np.empty((window.height, window.width), np.float32)
    for top, strip in tile.strips(window):
        values[top - window.row_off :][: len(strip)] = strip
    for mark in _POSSIBLE_MARKS:
        marked = values == mark
        if marked.any() and marked.sum() == np.count_nonzero(np.abs(values - mark) < _APART):
            values[marked] = np.nan
            notes.append(f"{tile.name}: pixels of {mark} were taken to have no data.")
    unit = unit or _stated_unit(tile, notes)
    values *= METRES_IN[unit]
    too_high = values > _HIGHEST_M
    # One such value is a mark for no data, and a few are spikes.
    if too_high.mean() > 0.001 and (np.ptp(values[too_high]) > 0 or too_high.all()):
        raise UnknownUnitError(
            f"{tile.name}: its heights reach {np.nanmax(values) / METRES_IN[unit]:,.0f}, so they "
            f"cannot be {UNIT_NAMES[unit]}. Give their unit with --terrain-unit: ft, dm or cm."
        )
    if unit != "m":
        notes.append(f"{tile.name}: its heights were read as {UNIT_NAMES[unit]}.")
    values[too_high | (values < _DEEPEST_M)] = np.nan
    return values


def _stated_unit(tile: Raster, notes: list[str]) -> HeightUnit:
    words = re.sub(r"[\W_]+", " ", tile.unit.lower())
    for unit, pattern in _UNIT_WORDS.items():
        if re.search(pattern, words):
            return unit
    mend = "They were read as metres; --terrain-unit gives another unit."
    if words.strip():
        notes.append(f"{tile.name} gives the unit of its heights as {tile.unit!r:.30}. {mend}")
    elif tile.crs.is_projected and math.isclose(tile.metres_per_unit, 0.3048, rel_tol=1e-3):
        notes.append(f"{tile.name} has coordinates in feet, so its heights may be too. {mend}")
    return "m"


def _corner_if_aligned(canvas: Canvas, tile: Raster, window: Window) -> tuple[int, int] | None:
    """Where the window's first pixel lies on the canvas, if its pixels are the canvas's own."""
    if tile.crs != canvas.grid.crs:
        return None
    across, down = np.array([0, window.width - 1, 0]), np.array([0, 0, window.height - 1])
    places = tile.places_at(window.col_off + across + 0.5, window.row_off + down + 0.5)
    corners = np.array(canvas.pixels_at(*places)) - [across, down] - 0.5
    whole = corners[:, :1].round()
    return (int(whole[0, 0]), int(whole[1, 0])) if np.abs(corners - whole).max() < 0.01 else None


def _paste(heights: Floats, values: Floats, left: int, top: int) -> None:
    values = values[max(-top, 0) :, max(-left, 0) :]
    part = heights[max(top, 0) :, max(left, 0) :][: values.shape[0], : values.shape[1]]
    np.copyto(part, values[: part.shape[0], : part.shape[1]], where=np.isnan(part))


def _resample(heights: Floats, canvas: Canvas, values: Floats, piece: Piece) -> None:
    tile, window = piece
    (left, right), (top, bottom) = (
        np.clip([np.nanmin(ends) - 1, np.nanmax(ends) + 2], 0, size).astype(int)
        for ends, size in zip(canvas.pixels_at(*_rim(*piece)), heights.shape[::-1], strict=True)
    )
    near_lon = float(_rim(*piece)[1][17 * 17 // 2])
    for first in range(top, bottom, _ROWS_AT_ONCE):
        part = heights[first : min(first + _ROWS_AT_ONCE, bottom), left:right]
        wanted = np.isnan(part)
        rows, columns = (np.arange(0, size + _EXACT_EVERY, _EXACT_EVERY) for size in part.shape)
        places = canvas.places_at(*np.meshgrid(left + columns + 0.5, first + rows + 0.5))
        nodes = np.array(np.nonzero(wanted)) / _EXACT_EVERY
        column, row = (
            ndimage.map_coordinates(exact, nodes, order=1)
            for exact in tile.pixels_at(*places, near_lon)
        )
        part[wanted] = _interpolated(values, column - window.col_off, row - window.row_off)


def _interpolated(values: Floats, column: Floats, row: Floats) -> Floats:
    """Bilinear; beside a pixel with no data, the nearest value; NaN off the values."""
    on = (column >= 0) & (column < values.shape[1]) & (row >= 0) & (row < values.shape[0])
    column, row, found = column[on], row[on], np.full(len(on), np.nan)
    smooth = ndimage.map_coordinates(values, [row - 0.5, column - 0.5], order=1, mode="nearest")
    found[on] = np.where(np.isnan(smooth), values[row.astype(int), column.astype(int)], smooth)
    return found
