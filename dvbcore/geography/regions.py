"""The world's administrative regions, from the outlines in the package.

They come at two levels. A `region` is a first-level one, such as Sicily, Wales or Bavaria; England
is too large, and is divided into its nine regions. A `district` is the province or county within
it, where the data has one, and otherwise the region again.
"""

from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.geography.polygons import Polygons, nearest_point
from dvbcore.geography.sphere import near_longitude

REGIONS_FILE = Path(__file__).parent / "data" / "regions.npz"
STEPS_PER_DEGREE = 250
# `code` is the state's, from ISO 3166. The four countries of the United Kingdom share one.
NAME_COLUMNS = ("code", "country", "region", "district")
# A place with no outline this near is compared with one point in every few of all the outlines.
_NEAR_DEGREES, _FAR_THINNING = 0.25, 10
_LEAST_KM_PER_DEGREE = 100.0
_FINEST_DETAIL = 1 / 2_000
_OVERSEAS_DEGREES = 3.0
# The outlines cut corners by a few km, and leave out islets.
COAST_TOLERANCE_KM = 10.0


class Outlines(NamedTuple):
    """Outer rings only: another district fills each hole, and the smaller of the two wins."""

    points: Floats
    starts: Ints
    bounds: Floats
    district: Ints
    districts: pd.DataFrame

    def polygons(self, rings: Ints) -> list[shapely.Polygon]:
        return [shapely.Polygon(self.points[self.starts[n] : self.starts[n + 1]]) for n in rings]

    def touching(self, west: float, south: float, east: float, north: float) -> Ints:
        low, high = self.bounds[:, 0], self.bounds[:, 2]
        apart = abs(near_longitude((low + high - west - east) / 2, 0.0))
        across = apart <= (high - low + east - west) / 2
        return np.flatnonzero(across & (self.bounds[:, 1] <= north) & (self.bounds[:, 3] >= south))

    def main_body(self, districts: Bools) -> tuple[Ints, Floats]:
        """Some districts' rings and the bounds of each, less any part that lies far overseas."""
        rings = np.flatnonzero(districts[self.district])
        boxes = self.bounds[rings]
        sizes = (boxes[:, 2:] - boxes[:, :2]).prod(axis=1)
        boxes[:, ::2] += 360 * np.round((boxes[sizes.argmax(), 0] - boxes[:, :1]) / 360)
        shapes = shapely.box(*boxes.T)
        pairs = shapely.STRtree(shapes).query(shapes, "dwithin", _OVERSEAS_DEGREES)
        _, body = connected_components(coo_array((np.ones(pairs.shape[1]), tuple(pairs))))
        main = body == np.bincount(body, sizes).argmax()
        return rings[main], boxes[main]


def locate(lat: Floats, lon: Floats) -> pd.DataFrame:
    """The `NAME_COLUMNS` of each place's district, or of the nearest; and its `km_from_land`."""
    outlines = world_regions()
    ring, km = np.zeros(len(lat), int), np.full(len(lat), np.inf)
    if (rings := _rings_near(lat, lon)).size:
        found, km = Polygons(outlines.polygons(rings)).holding_or_nearest(lat, lon)
        ring = rings[found]
    if (far := km > _NEAR_DEGREES * _LEAST_KM_PER_DEGREE).any():
        some = np.union1d(outlines.starts[:-1], np.arange(0, len(outlines.points), _FAR_THINNING))
        nearest, km[far] = nearest_point(outlines.points[some], lat[far], lon[far])
        ring[far] = np.searchsorted(outlines.starts, some[nearest], "right") - 1
    located = outlines.districts.iloc[outlines.district[ring]].reset_index(drop=True)
    return located.assign(km_from_land=km)


def region_outlines(bounds: tuple[float, float, float, float]) -> list[Floats]:
    """For maps: the districts' borders within (west, south, east, north), as (lon, lat) lines."""
    west, south, east, north = bounds
    east += 360 * (east < west)
    outlines, lines = world_regions(), []
    detail = max(east - west, north - south) * _FINEST_DETAIL
    for n in outlines.touching(west, south, east, north):
        points = outlines.points[outlines.starts[n] : outlines.starts[n + 1]]
        turn = 360 * np.round(((west + east) / 2 - points[:, 0].mean()) / 360)
        ring = shapely.LineString(np.vstack([points, points[:1]]) + np.array([turn, 0]))
        lines += list(shapely.get_parts(shapely.clip_by_rect(ring, west, south, east, north)))
    return [shapely.get_coordinates(line.simplify(detail)).round(4) for line in lines]


def _rings_near(lat: Floats, lon: Floats) -> Ints:
    """Square degree by square degree, so that scattered places do not bring in the whole world."""
    near: set[int] = set()
    margin = _NEAR_DEGREES
    for south, west in np.unique(np.floor([lat, lon]).T, axis=0):
        wide = margin / max(np.cos(np.radians(abs(south) + 1)), 0.01)
        box = west - wide, south - margin, west + 1 + wide, south + 1 + margin
        near.update(world_regions().touching(*box).tolist())
    return np.array(sorted(near), int)


@cache
def world_regions() -> Outlines:
    with np.load(REGIONS_FILE) as stored:
        points = stored["steps"].cumsum(axis=1).T / STEPS_PER_DEGREE
        starts = np.concatenate([[0], stored["lengths"].cumsum()])
        names = [line.split("\t") for line in stored["names"].tobytes().decode().split("\n")]
        district = stored["district"]
    lowest, highest = (each.reduceat(points, starts[:-1]) for each in (np.minimum, np.maximum))
    districts = pd.DataFrame(names, columns=NAME_COLUMNS)
    return Outlines(points, starts, np.hstack([lowest, highest]), district, districts)
