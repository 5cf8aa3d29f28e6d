"""Which of some polygons holds a place, and which is nearest."""

from collections.abc import Sequence

import numpy as np
import shapely
from scipy.spatial import KDTree

from dvbcore.arrays import Floats, Ints
from dvbcore.geography.sphere import near_longitude, unit_vectors
from dvbcore.model.geometry import EARTH_RADIUS_KM

# Distances are to points this far apart along an edge: about 1 km.
_EDGE_STEP_DEGREES = 0.01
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

    def holding_or_nearest(self, lat: Floats, lon: Floats) -> tuple[Ints, Floats]:
        """A polygon for each place, and how many km outside it the place lies."""
        found, km = self.holding(lat, lon), np.zeros(len(lat))
        if (outside := found < 0).any():
            edges = shapely.boundary(self.shapes)
            step = max(_EDGE_STEP_DEGREES, shapely.length(edges).sum() / _MOST_EDGE_POINTS)
            points, owner = shapely.get_coordinates(
                shapely.segmentize(edges, step), return_index=True
            )
            tree = KDTree(
                unit_vectors(points[:, 1], points[:, 0]), balanced_tree=False, compact_nodes=False
            )
            chord, nearest = tree.query(unit_vectors(lat[outside], lon[outside]))
            found[outside], km[outside] = owner[nearest], 2 * EARTH_RADIUS_KM * np.arcsin(chord / 2)
        return found, km
