"""Tell the sea from gaps and from low land in a terrain model, and give every pixel a height.

Terrain models show the sea as no data, as 0 m or as its bed. The heights give the coast; the
world's outlines, which are only good to a kilometre or two, say which side of it is water.
"""

import math
from typing import NamedTuple

import numpy as np
from rasterio.fill import fillnodata
from scipy import ndimage

from dvbcore.arrays import Bools, Floats
from dvbcore.geography.backdrop import on_land
from dvbcore.geography.mosaic import Canvas

_LOWEST_LAND_M = -450
# Polders and fens lie above this. Lower land is far from the sea, or cut off from it.
_LOWEST_POLDER_M = -12
# Somewhere, a true coast comes down to this height. The rim of a hole in the hills does not.
_SHORE_M = 30
_OUTLINE_ERROR_M = 3_000
_COARSE_SIDE = 600
# No land is level at exactly 0 m over this share of a network's area.
_WIDE_SHARE = 0.02
# The Caspian lies under the oceans' level, as does the land round it.
_CASPIAN_LAT, _CASPIAN_LON, _CASPIAN_M = (36.5, 47.5), (46.5, 55), -28
# Where land lies lower than any polder, roughly: west, south, east and north.
_DEPRESSIONS = {
    "Caspian and Turan": (44, 36, 59, 51),
    "Jordan rift": (35, 30, 36, 33.5),
    "Qattara, Siwa and Faiyum": (19, 28, 31.5, 31),
    "Chotts": (5.5, 33, 8.5, 35),
    "Sebkha Tah": (-13.5, 27, -12, 28.5),
    "Danakil and Assal": (39.5, 11, 43, 15),
    "Turpan": (88, 42, 90.5, 43.5),
    "Death Valley and Salton": (-117.5, 32, -115, 37),
    "Enriquillo": (-72, 18, -71, 19),
    "Sechura": (-81, -6.5, -80, -5.5),
    "Patagonia": (-70, -50, -62, -38),
    "Lake Eyre": (136, -30, 139, -27),
}
_FARTHEST_FILL_PIXELS, _MOST_PIXELS_INTERPOLATED = 500, 500_000
_NEIGHBOURS = np.ones((3, 3), bool)


class _Outlines(NamedTuple):
    """Pixels that the outlines put at sea, those that may be so, and the level of that sea."""

    water: Bools
    near_water: Bools
    level_m: float
    has_depression: bool


class _Regions:
    """The connected parts of a mask. An answer is an array with an entry for each label."""

    def __init__(self, mask: Bools) -> None:
        self._mask = mask
        self._labels, self._count = ndimage.label(mask, _NEIGHBOURS)

    def holding(self, pixels: Bools) -> Bools:
        return self._among(self._labels[pixels & self._mask])

    def at_the_edge(self) -> Bools:
        labels = self._labels
        return self._among(np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]]))

    def beside(self, pixels: Bools) -> Bools:
        return self.holding(_widened(pixels))

    def shares(self) -> Floats:
        return np.bincount(self._labels[self._mask], minlength=self._count + 1) / self._mask.size

    def pixels_of(self, chosen: Bools) -> Bools:
        return chosen[self._labels] & self._mask

    def _among(self, labels: np.ndarray) -> Bools:
        return np.bincount(labels, minlength=self._count + 1) > 0


def mend(heights: Floats, canvas: Canvas, pixel_m: float) -> tuple[Bools, list[str]]:
    """Level the sea and fill the gaps, in place. Returns the sea's pixels, and what was done."""
    findings: list[str] = []
    if (heights > 0).all():
        return np.zeros(heights.shape, bool), findings
    outlines = _outlines(canvas, pixel_m)
    sea = _sea_at_zero(heights, outlines, findings)
    sea |= _sea_bed(heights, outlines, findings)
    sea |= _sea_without_data(heights, outlines, findings)
    heights[sea] = outlines.level_m
    _fill(heights, findings)
    return sea, findings


def _outlines(canvas: Canvas, pixel_m: float) -> _Outlines:
    shape = canvas.window.height, canvas.window.width
    stride = math.ceil(max(shape) / _COARSE_SIDE)
    rows, columns = (np.arange(0, size, stride) + stride / 2 for size in shape)
    lat, lon = canvas.places_at(*np.meshgrid(columns, rows))
    known, water = np.isfinite(lat + lon), np.zeros(lat.shape, bool)
    water[known] = ~on_land(lat[known], lon[known], 3 * _COARSE_SIDE)
    reach = math.ceil(_OUTLINE_ERROR_M / (stride * pixel_m))
    near_water = ndimage.maximum_filter(water, 2 * min(reach, _COARSE_SIDE) + 1)
    is_caspian = water.any() and all(
        least < degrees[water].min() and degrees[water].max() < most
        for degrees, (least, most) in ((lat, _CASPIAN_LAT), (lon, _CASPIAN_LON))
    )
    fine = np.ix_(*(np.arange(size) // stride for size in shape))
    has_depression = any(
        ((south < lat) & (lat < north) & (west < lon) & (lon < east)).any()
        for west, south, east, north in _DEPRESSIONS.values()
    )
    return _Outlines(water[fine], near_water[fine], _CASPIAN_M if is_caspian else 0, has_depression)


def _sea_at_zero(heights: Floats, outlines: _Outlines, findings: list[str]) -> Bools:
    """Also blanks the zeros that stand for no data: those inland, with high ground all round."""
    zero = heights == 0
    if not zero.any():
        return zero
    regions = _Regions(zero)
    wet, shore = regions.holding(outlines.water), regions.beside(~zero & (heights < _SHORE_M))
    sunken = ~wet & ~shore & regions.beside(heights >= _SHORE_M)
    sea = wet | (regions.shares() > _WIDE_SHARE)
    if (suspect := regions.pixels_of(sunken & ~regions.holding(outlines.near_water))).any():
        where = f"{_percent(suspect)} of the area is at 0 m, inland and amid higher ground"
        if suspect.mean() < 1 / 3:
            heights[suspect] = np.nan
            findings.append(f"{where}, and was taken to have no data.")
            return regions.pixels_of(sea) & ~suspect
        findings.append(f"{where}. If 0 means no data, say so in the file.")
    return regions.pixels_of(sea)


def _sea_bed(heights: Floats, outlines: _Outlines, findings: list[str]) -> Bools:
    below = heights < outlines.level_m
    if not below.any():
        return below
    # Depths join up with the open sea; a polder's floor is higher, and away from the coast.
    deep = heights < outlines.level_m + _LOWEST_POLDER_M
    bed = np.zeros_like(below)
    # Where the sea itself is shown in another way, low ground on the coast is land.
    if np.count_nonzero(below & outlines.water) > 0.02 * np.count_nonzero(outlines.water):
        regions = _Regions(below & (deep | outlines.near_water))
        bed = regions.pixels_of(regions.holding(outlines.water))
    if (inland := deep & ~bed).any():
        # Water that the outlines lack shows by being too deep, or too wide, to be land.
        regions = _Regions(below & ~bed)
        water = regions.holding(heights < _LOWEST_LAND_M)
        if not outlines.has_depression:
            wide = regions.at_the_edge() & (regions.shares() > _WIDE_SHARE)
            water |= wide & regions.holding(inland) & ~regions.holding(outlines.near_water)
        bed |= regions.pixels_of(water)
    if bed.any():
        findings.append(
            f"it holds sea depths, so {_percent(bed)} of the area was put at sea level."
        )
    if (deep & ~bed).any():
        lowest = heights[deep & ~bed].min()
        findings.append(f"inland ground below sea level, down to {lowest:,.0f} m, was kept.")
    return bed


def _sea_without_data(heights: Floats, outlines: _Outlines, findings: list[str]) -> Bools:
    missing = np.isnan(heights)
    if not missing.any():
        return missing
    regions = _Regions(missing)
    wet = regions.holding(outlines.water)
    signs = wet.astype(int) + regions.at_the_edge() + regions.beside(heights < _SHORE_M)
    # The gap round a national model holds its neighbours' land as well as the sea.
    sea = regions.pixels_of(signs >= 2) & (outlines.near_water | ~regions.pixels_of(wet))
    if sea.any():
        findings.append(f"{_percent(sea)} of the area has no data, and was taken as sea.")
    return sea


def _fill(heights: Floats, findings: list[str]) -> None:
    missing = np.isnan(heights)
    if not missing.any():
        return
    count = np.count_nonzero(missing)
    findings.append(
        f"holes in the terrain were filled from the heights round them (pixels with no data: "
        f"{count:,}, or {_percent(missing)} of the area). Paths across them are less certain."
    )
    # First the nearest height, found on a coarse grid, since a gap may be a whole country.
    stride = math.ceil(max(heights.shape) / _COARSE_SIDE)
    coarse = heights[::stride, ::stride]
    nearest = ndimage.distance_transform_edt(
        np.isnan(coarse), return_distances=False, return_indices=True
    )
    fine = np.ix_(*(np.arange(size) // stride for size in heights.shape))
    np.copyto(heights, np.nan_to_num(coarse[tuple(nearest)])[fine], where=missing)
    if count > _MOST_PIXELS_INTERPOLATED:
        regions = _Regions(missing)
        missing = regions.pixels_of(regions.shares() * missing.size < _FARTHEST_FILL_PIXELS**2)
    if missing.any():
        heights[:] = fillnodata(heights, ~missing, _FARTHEST_FILL_PIXELS)


def _widened(mask: Bools) -> Bools:
    """With the four neighbours of each pixel; much quicker than a general dilation."""
    wide = mask.copy()
    wide[1:] |= mask[:-1]
    wide[:-1] |= mask[1:]
    wide[:, 1:] |= mask[:, :-1]
    wide[:, :-1] |= mask[:, 1:]
    return wide


def _percent(mask: Bools) -> str:
    share = 100 * mask.mean()
    return f"{share:.3g} %" if share >= 0.1 else "under 0.1 %"
