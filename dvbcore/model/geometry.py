"""Distances and travel times on the sphere. Arguments are degrees, and broadcast."""

import numpy as np
from numpy.typing import ArrayLike

from dvbcore.arrays import Floats

EARTH_RADIUS_KM = 6371.0088
LIGHT_KM_PER_US = 0.299792458
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


def distance_km(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> Floats:
    """Great-circle distance, by the haversine formula."""
    north_a, east_a, north_b, east_b = (np.radians(x) for x in (lat_a, lon_a, lat_b, lon_b))
    across = np.cos(north_a) * np.cos(north_b) * np.sin((east_a - east_b) / 2) ** 2
    haversine = np.sin((north_a - north_b) / 2) ** 2 + across
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.minimum(haversine, 1.0)))


def travel_us(lat_a: ArrayLike, lon_a: ArrayLike, lat_b: ArrayLike, lon_b: ArrayLike) -> Floats:
    return distance_km(lat_a, lon_a, lat_b, lon_b) / LIGHT_KM_PER_US


def bearing_deg(lat: ArrayLike, lon: ArrayLike, to_lat: ArrayLike, to_lon: ArrayLike) -> Floats:
    """The great circle's direction where it starts, clockwise from true north, from 0 to 360."""
    north, to_north, east = (
        np.radians(lat),
        np.radians(to_lat),
        np.radians(np.subtract(to_lon, lon)),
    )
    ahead = np.cos(north) * np.sin(to_north) - np.sin(north) * np.cos(to_north) * np.cos(east)
    return np.degrees(np.arctan2(np.sin(east) * np.cos(to_north), ahead)) % 360


def attenuation_towards(pattern_db: ArrayLike, bearings_deg: ArrayLike) -> Floats:
    """A pattern is evenly spaced clockwise from north, and interpolated linearly in dB."""
    values = np.asarray(pattern_db, float)
    azimuths = np.linspace(0, 360, len(values), endpoint=False)
    return np.interp(np.asarray(bearings_deg), azimuths, values, period=360)
