"""The area to plan, as named polygons."""

from collections.abc import Sequence

import numpy as np
import shapely

from dvbcore.arrays import Bools, Floats, Ints
from dvbcore.errors import some_of
from dvbcore.geography.polygons import Polygons
from dvbcore.geography.sphere import middle, near_longitude
from dvbcore.model.geometry import KM_PER_DEGREE

# Detail finer than this share of the boundary's width is dropped from a preview.
_FINEST_DETAIL = 1 / 1_500
_RIM_STEP_DEGREES, _EDGE_STEP_DEGREES = 0.1, 0.001


class Boundary:
    """`polygons` are valid, in degrees, each with its region's name. `source` names their file."""

    def __init__(
        self,
        source: str,
        polygons: Sequence[tuple[str, shapely.Polygon]],
        notes: tuple[str, ...] = (),
    ) -> None:
        self.source, self.polygons, self.notes = source, tuple(polygons), notes
        self.names = tuple(dict.fromkeys(name for name, _ in polygons))
        self._name_of = np.array([name for name, _ in polygons], object)
        self._polygons = Polygons([polygon for _, polygon in polygons])
        self.where = f"inside {source}"

    def holds(self, lat: Floats, lon: Floats) -> Bools:
        return self._polygons.holding(lat, lon) >= 0

    def regions_at(self, lat: Floats, lon: Floats) -> list[str]:
        """The name of the smallest polygon that holds each place, or else of the nearest."""
        found: Ints = self._polygons.holding_or_nearest(lat, lon, _EDGE_STEP_DEGREES)[0]
        return self._name_of[found].tolist()

    def rim(self) -> tuple[Floats, Floats]:
        """Latitudes and longitudes of points round each polygon."""
        hulls = shapely.segmentize(shapely.convex_hull(self._polygons.shapes), _RIM_STEP_DEGREES)
        lon, lat = shapely.get_coordinates(hulls).T
        return lat, near_longitude(lon, 0.0)

    @property
    def bounds(self) -> tuple[float, float, float, float]:
        """West, south, east and north. Across the date line, they run on beyond 180°."""
        lat, lon = self.rim()
        lon = near_longitude(lon, middle(lat, lon)[1])
        return float(lon.min()), float(lat.min()), float(lon.max()), float(lat.max())

    @property
    def centre(self) -> tuple[float, float]:
        west, south, east, north = self.bounds
        return (south + north) / 2, ((west + east) / 2 + 180) % 360 - 180

    @property
    def area_km2(self) -> float:
        """To about 1 %. Where polygons overlap, that part counts twice."""
        shapes = self._polygons.shapes
        narrowing = np.cos(np.radians(shapely.get_y(shapely.centroid(shapes))))
        return float((shapely.area(shapes) * narrowing).sum() * KM_PER_DEGREE**2)

    def outlines(self) -> list[Floats]:
        """Closed rings of (lon, lat) rows within `bounds`, holes included, light enough to draw."""
        west, south, east, north = self.bounds
        detail = max(east - west, north - south) * _FINEST_DETAIL
        rings = shapely.get_rings(shapely.simplify(self._polygons.shapes, detail))
        outlines = [shapely.get_coordinates(ring) for ring in rings]
        for outline in outlines:
            outline[:, 0] = near_longitude(outline[:, 0], (west + east) / 2)
        return [outline.round(5) for outline in outlines]

    def describe(self) -> str:
        regions = "1 region" if len(self.names) == 1 else f"{len(self.names):,} regions"
        size = f"{float(f'{self.area_km2:.3g}'):,.10g} km²"
        return f"{self.source}: {regions} ({some_of(self.names)}), about {size}."
