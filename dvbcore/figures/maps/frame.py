"""The view that fits a scene, in Web Mercator, with the land that lies in it."""

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from dvbcore.arrays import Floats
from dvbcore.figures.maps.scene import Scene
from dvbcore.geography import backdrop
from dvbcore.geography.sphere import middle, near_longitude
from dvbcore.model.geometry import KM_PER_DEGREE

_WORLD_PX = 512  # at zoom 0, as deck.gl counts it
_PADDING_PX = 18
_CLOSEST_ZOOM = 11.0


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
        y = (_northing(self.lat) - _northing(lat)) * self.px_per_degree
        return x + self.width / 2, y + self.height / 2

    def bounds(self, scale: float = 1.0) -> tuple[float, float, float, float]:
        """West, south, east and north of the view, or of one `scale` times as wide and tall."""
        wide, tall = (scale * px / 2 / self.px_per_degree for px in (self.width, self.height))
        south, north = (_latitude(_northing(self.lat) + side) for side in (-tall, tall))
        return self.lon - min(wide, 180), south, self.lon + min(wide, 180), north


def fitted(scene: Scene, width: int, height: int) -> Frame:
    """The closest view that holds every testpoint, or every station where there are none."""
    places = scene.testpoints if len(scene.testpoints) else scene.stations
    if places.empty:
        return Frame(30.0, 10.0, 0.5, width, height)
    lat, lon = places["lat"].to_numpy(), places["lon"].to_numpy()
    lon, north = near_longitude(lon, middle(lat, lon)[1]), _northing(lat)
    rim = (scene.cell_km or 0) / KM_PER_DEGREE / np.cos(np.radians(min(np.abs(lat).max(), 85)))
    px_per_degree = min(
        (size - 2 * _PADDING_PX) / max(np.ptp(values) + rim, 1e-6)
        for size, values in ((width, lon), (height, north))
    )
    zoom = min(np.log2(px_per_degree * 360 / _WORLD_PX), _CLOSEST_ZOOM)
    centre = _latitude((north.min() + north.max()) / 2), (lon.min() + lon.max()) / 2
    return Frame(round(centre[0], 4), round(float(centre[1]), 4), round(zoom, 2), width, height)


@lru_cache(maxsize=32)
def land(frame: Frame, scale: float = 1.0) -> list[Floats]:
    """Closed rings of (lon, lat), with no more detail than the view can show."""
    rings = []
    for ring in backdrop.land_outlines(frame.bounds(scale)):
        pixel = np.round(ring * frame.px_per_degree / 1.5)
        kept = ring[np.r_[True, np.diff(pixel[:-1], axis=0).any(axis=1), True]]
        if len(kept) > 3:
            rings.append(kept)
    return rings


def _northing(lat: ArrayLike) -> Floats:
    return np.degrees(np.arcsinh(np.tan(np.radians(np.clip(np.asarray(lat, float), -85, 85)))))


def _latitude(northing: ArrayLike) -> float:
    return float(np.degrees(np.arctan(np.sinh(np.radians(northing)))))
