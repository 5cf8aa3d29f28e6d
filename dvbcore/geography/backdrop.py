"""An offline backdrop for anywhere in the world: land outlines and town names.

Bounds are (west, south, east, north) in degrees. Across the date line, give an east beyond 180 or
less than west; longitudes then come back running on from west.
"""

from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd

from dvbcore.arrays import Bools, Floats
from dvbcore.geography.sphere import near_longitude
from dvbcore.geography.towns import TOWNS_CREDIT, world_towns

Bounds = tuple[float, float, float, float]

OUTLINES_FILE = Path(__file__).parent / "data" / "outlines.npz"
BACKDROP_CREDIT = f"Outlines: Natural Earth. Towns: {TOWNS_CREDIT}."
# Detail finer than this share of the map's width is dropped, to keep wide maps light.
_FINEST_DETAIL = 1 / 2_000
# The room that a label needs, as shares of the map's larger side.
_LABEL_WIDTH, _LABEL_HEIGHT = 0.13, 0.05
_LABEL_CANDIDATES = 2_000


def land_outlines(bounds: Bounds) -> list[Floats]:
    """The land within the bounds, country by country, as closed rings of (lon, lat) rows."""
    west, south, east, north = _eastwards(bounds)
    rings, lowest, highest = _world_rings()
    detail = max(east - west, north - south, 1e-3) * _FINEST_DETAIL
    outlines = []
    for turn in (-360, 0, 360):
        touching = (highest >= (west - turn, south)) & (lowest <= (east - turn, north))
        for index in np.flatnonzero(touching.all(axis=1)):
            ring = _thinned(rings[index] + (turn, 0), detail)
            for axis, edge, side in ((0, west, 1), (0, east, -1), (1, south, 1), (1, north, -1)):
                ring = _clipped(ring, axis, edge, side)
            if len(ring) >= 3:
                outlines.append(np.vstack([ring, ring[:1]]).round(4))
    return outlines


def towns_in(bounds: Bounds, most: int) -> pd.DataFrame:
    """name, lat, lon and population of the largest towns, from the largest."""
    west, south, east, north = _eastwards(bounds)
    towns = world_towns()[["name", "lat", "lon", "population"]]
    towns = towns[towns["lat"].between(south, north)]
    towns = towns.assign(lon=near_longitude(towns["lon"].to_numpy(), (west + east) / 2))
    return towns[towns["lon"].between(west, east)].nlargest(most, "population")


def town_labels(bounds: Bounds, most: int = 20) -> pd.DataFrame:
    """As `towns_in`, but only those whose labels would not collide."""
    west, south, east, north = _eastwards(bounds)
    towns = towns_in(bounds, _LABEL_CANDIDATES)
    narrowing = np.cos(np.radians((south + north) / 2))
    side = max((east - west) * narrowing, north - south)
    x, y = towns["lon"].to_numpy() * narrowing, towns["lat"].to_numpy()
    free = np.ones(len(towns), bool)
    chosen: list[int] = []
    while free.any() and len(chosen) < most:
        chosen.append(town := int(free.argmax()))
        free &= (abs(x - x[town]) > _LABEL_WIDTH * side) | (abs(y - y[town]) > _LABEL_HEIGHT * side)
    return towns.iloc[chosen].reset_index(drop=True)


def on_land(lat: Floats, lon: Floats, pixels: int = 3_000) -> Bools:
    """Which places are on land, judged on a picture of their extent with `pixels` to a side."""
    from rasterio.features import rasterize
    from rasterio.transform import Affine

    lon = near_longitude(lon, lon[0])
    west, south, east, north = lon.min() - 0.1, lat.min() - 0.1, lon.max() + 0.1, lat.max() + 0.1
    rings = land_outlines((west, south, east, north))
    if not rings:
        return np.zeros(len(lat), bool)
    wide, high = (east - west) / pixels, (north - south) / pixels
    land = rasterize(
        [{"type": "Polygon", "coordinates": [ring.tolist()]} for ring in rings],
        out_shape=(pixels, pixels),
        transform=Affine(wide, 0, west, 0, high, south),
        dtype="uint8",
    )
    return land[((lat - south) / high).astype(int), ((lon - west) / wide).astype(int)] > 0


def _eastwards(bounds: Bounds) -> Bounds:
    west, south, east, north = bounds
    return west, south, east + 360 if east < west else east, north


@cache
def _world_rings() -> tuple[list[Floats], Floats, Floats]:
    """Every ring, and the lowest and highest (lon, lat) of each."""
    with np.load(OUTLINES_FILE) as stored:
        points = stored["steps"].cumsum(axis=1).T * stored["scale"] + stored["origin"]
        starts = np.concatenate([[0], stored["lengths"].cumsum()[:-1]])
    extremes = np.minimum.reduceat(points, starts), np.maximum.reduceat(points, starts)
    return np.split(points, starts[1:]), *extremes


def _thinned(ring: Floats, detail: float) -> Floats:
    squares = np.floor(ring / detail)
    return ring[(squares != np.roll(squares, 1, axis=0)).any(axis=1)]


def _clipped(ring: Floats, axis: int, edge: float, side: int) -> Floats:
    """The part of a ring on one side of a line (a step of Sutherland and Hodgman's method)."""
    inside = side * (ring[:, axis] - edge) >= 0
    crosses = inside != np.roll(inside, -1)
    start, stride = ring[crosses], (np.roll(ring, -1, axis=0) - ring)[crosses]
    crossing = ring.copy()
    crossing[crosses] = start + stride * ((edge - start[:, axis]) / stride[:, axis])[:, None]
    return np.stack([ring, crossing], axis=1)[np.column_stack([inside, crosses])]
