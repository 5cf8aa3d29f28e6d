"""The view that fits a scene, in Web Mercator, with the land that lies in it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from dvbcore.arrays import Floats
from dvbcore.figures.maps.scene import Scene
from dvbcore.geography import backdrop
from dvbcore.geography.backdrop import Bounds
from dvbcore.geography.sphere import middle, near_longitude
from dvbcore.model.geometry import KM_PER_DEGREE

_WORLD_PX = 512  # at zoom 0, as deck.gl counts it
_PADDING_PX = 18
_CLOSEST_ZOOM = 11.0
_COARSE_PX = 3
_WORLD = (-130.0, -45.0, 160.0, 68.0)


@dataclass(frozen=True)
class Frame:
    lat: float
    lon: float
    zoom: float
    width: int
    height: int

    @property
    def px_per_degree(self) -> float:
        return _WORLD_PX * 2**self.zoom / 360

    def px_per_km(self, lat: ArrayLike) -> Floats:
        return self.px_per_degree / (KM_PER_DEGREE * np.cos(np.radians(lat)))

    def unwrapped(self, lon: ArrayLike) -> Floats:
        """Longitudes within half a turn of the middle, so that the date line splits nothing."""
        return near_longitude(np.asarray(lon, float), self.lon)

    def project(self, lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
        """Pixels from the top left corner, of unwrapped longitudes."""
        x = (np.asarray(lon, float) - self.lon) * self.px_per_degree
        y = (northing(self.lat) - northing(lat)) * self.px_per_degree
        return x + self.width / 2, y + self.height / 2

    def bounds(self, scale: float = 1.0) -> Bounds:
        """West, south, east and north of the view, or of one `scale` times as wide and tall."""
        wide, tall = (scale * px / 2 / self.px_per_degree for px in (self.width, self.height))
        south, north = latitude(northing(self.lat) + np.array([-tall, tall])).tolist()
        return self.lon - min(wide, 180), south, self.lon + min(wide, 180), north


def extent(lat: ArrayLike, lon: ArrayLike, rim_km: float = 0.0) -> Bounds:
    """West, south, east and north of some places. East may pass 180° at the date line."""
    lat = np.asarray(lat, float)
    lon = near_longitude(np.asarray(lon, float), middle(lat, lon)[1])
    tall = rim_km / KM_PER_DEGREE
    wide = tall / np.cos(np.radians(min(np.abs(lat).max(), 85)))
    edges = lon.min() - wide, lat.min() - tall, lon.max() + wide, lat.max() + tall
    west, south, east, north = (round(float(edge), 4) for edge in edges)
    return west, south, east, north


def scene_extent(scene: Scene) -> Bounds:
    """That of the testpoints, or of the stations where there are none."""
    places = scene.testpoints if len(scene.testpoints) else scene.stations
    if places.empty:
        return _WORLD
    return extent(places["lat"], places["lon"], (scene.cell_km or 0) / 2)


def fitted(scene: Scene, width: int, height: int) -> Frame:
    """The closest view that holds the whole scene."""
    west, south, east, north = scene_extent(scene)
    bottom, top = northing([south, north])
    px_per_degree = min(
        (size - 2 * _PADDING_PX) / max(span, 1e-6)
        for size, span in ((width, east - west), (height, top - bottom))
    )
    zoom = min(float(np.log2(px_per_degree * 360 / _WORLD_PX)), _CLOSEST_ZOOM)
    lat, lon = float(latitude((bottom + top) / 2)), (west + east) / 2
    return Frame(round(lat, 4), round(lon, 4), round(zoom, 2), width, height)


@lru_cache(maxsize=32)
def land(frame: Frame, scale: float = 1.0) -> list[Floats]:
    """Closed rings of (lon, lat). They are coarser outside the view, where few will zoom in."""
    rings, (west, south, east, north) = [], frame.bounds()
    for ring in backdrop.land_outlines(frame.bounds(scale)):
        in_view = ((ring >= (west, south)) & (ring <= (east, north))).all(axis=1)
        pixel = np.round(ring * frame.px_per_degree / _COARSE_PX)
        moved = np.r_[True, np.diff(pixel[:-1], axis=0).any(axis=1), True]
        if len(kept := ring[moved | in_view]) > 3:
            rings.append(kept)
    return rings


def northing(lat: ArrayLike) -> Floats:
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(np.asarray(lat, float), -85, 85)))))


def latitude(northings: ArrayLike) -> Floats:
    return np.degrees(np.arctan(np.sinh(np.radians(northings))))
