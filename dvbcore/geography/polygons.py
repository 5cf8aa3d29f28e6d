"""Which of some polygons holds a place, and which is nearest."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from dvbcore.arrays import Floats, Ints
from dvbcore.geography.sphere import near_longitude, unit_vectors
from dvbcore.model.geometry import EARTH_RADIUS_KM

_MOST_EDGE_POINTS = 500_000


class Polygons:
    """Polygons in degrees. Their longitudes may run on beyond 180°."""

    def __init__(self, shapes: Sequence[shapely.Polygon]) -> None:
        self.shapes = np.array(shapes, object)
        self._bounds = shapely.bounds(self.shapes)
        self._smallest_first = np.argsort(shapely.area(self.shapes), kind="stable")

    def holding(self, lat: Floats, lon: Floats) -> Ints:
        """The index of the smallest polygon that holds each place, edge included; or -1."""
        found = np.full(len(lat), -1)
        northwards = np.argsort(lat)
        spans = np.searchsorted(lat[northwards], self._bounds[:, [1, 3]] + (-1e-9, 1e-9))
        for index in self._smallest_first:
            west, _, east, _ = self._bounds[index]
            places = northwards[slice(*spans[index])]
            x = near_longitude(lon[places], (west + east) / 2)
            open_ = (x >= west) & (x <= east) & (found[places] < 0)
            if open_.any():
                places = places[open_]
                shapely.prepare(shape := self.shapes[index])
                found[places[shapely.intersects_xy(shape, x[open_], lat[places])]] = index
        return found

    def holding_or_nearest(
        self, lat: Floats, lon: Floats, step_degrees: float = 0.01
    ) -> tuple[Ints, Floats]:
        """A polygon for each place, and how many km outside it the place lies.

        Distances are to points along the edges, `step_degrees` apart.
        """
        found, km = self.holding(lat, lon), np.zeros(len(lat))
        if (outside := found < 0).any():
            edges = shapely.boundary(self.shapes)
            step = max(step_degrees, shapely.length(edges).sum() / _MOST_EDGE_POINTS)
            points, owner = shapely.get_coordinates(
                shapely.segmentize(edges, step), return_index=True
            )
            nearest, km[outside] = nearest_point(points, lat[outside], lon[outside])
            found[outside] = owner[nearest]
        return found, km


def nearest_point(points: Floats, lat: Floats, lon: Floats) -> tuple[Ints, Floats]:
    """For each place, the nearest of some (lon, lat) rows, and the km to it."""
    tree = KDTree(unit_vectors(points[:, 1], points[:, 0]), balanced_tree=False)
    chord, nearest = tree.query(unit_vectors(lat, lon))
    return nearest, 2 * EARTH_RADIUS_KM * np.arcsin(chord / 2)
