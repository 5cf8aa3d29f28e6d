"""Places as points in space, where the date line and the poles are nothing special."""

import numpy as np
from numpy.typing import ArrayLike

from dvbcore.arrays import Floats


def unit_vectors(lat: ArrayLike, lon: ArrayLike) -> Floats:
    """A point on the unit sphere for each place, along a new last axis."""
    north, east = np.radians(lat), np.radians(lon)
    ring = np.cos(north)
    return np.stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)], axis=-1)


def lat_lon(vectors: Floats) -> tuple[Floats, Floats]:
    """The places that vectors of any length point at."""
    x, y, z = np.moveaxis(vectors, -1, 0)
    return np.degrees(np.arctan2(z, np.hypot(x, y))), np.degrees(np.arctan2(y, x))


def middle(lat: ArrayLike, lon: ArrayLike) -> tuple[float, float]:
    """The latitude and longitude in the middle of some places."""
    mean_lat, mean_lon = lat_lon(unit_vectors(lat, lon).mean(axis=0))
    return float(mean_lat), float(mean_lon)


def near_longitude(lon: Floats, reference: float | Floats) -> Floats:
    """The same meridians, numbered within 180° of a reference."""
    return lon - 360 * np.round((lon - reference) / 360)


def east_and_north(lat: ArrayLike, lon: ArrayLike) -> tuple[Floats, Floats]:
    """The unit vectors that point east and north at each place."""
    east = unit_vectors(np.zeros_like(lon, dtype=float), np.add(lon, 90))
    return east, np.cross(unit_vectors(lat, lon), east)
