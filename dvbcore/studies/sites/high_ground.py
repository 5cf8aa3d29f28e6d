"""Places worth trying: high ground near unserved people, spread in step with their numbers."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from dvbcore.arrays import Bools, Floats
from dvbcore.geography.backdrop import on_land
from dvbcore.geography.sphere import east_and_north, lat_lon, unit_vectors
from dvbcore.model.geometry import EARTH_RADIUS_KM, bearing_deg
from dvbcore.model.instance import Instance
from dvbcore.model.terrain import Terrain
from dvbcore.studies.sites.aims import fixed_aims

# How far from unserved people a summit is sought, and how far apart any two stations are kept.
_SEARCH_KM, _APART_KM = 4.0, 2.0
_MOST_STEPS_OUT = 24
# Without terrain, a site stands this far from a testpoint, and so far round from its aerials' aim.
_ASIDE_KM, _OFF_AIM_DEG = 1.5, np.array([0, 45, -45, 90, -90, 135, -135, 180])
# People who have a candidate near them count for this much when the next is placed.
_DISCOUNT = 0.3
_DECIMALS = 5


def candidate_places(instance: Instance, unserved: Bools, count: int) -> pd.DataFrame:
    """Up to `count` rows of `lat` and `lon`. Without terrain, they lie beside the unserved."""
    from scipy.spatial import KDTree

    unserved = unserved & (instance.population > 0)
    needy, terrain = instance.testpoints[unserved], instance.terrain
    if needy.empty:
        return pd.DataFrame({"lat": [], "lon": []})
    lat, lon, people = (needy[name].to_numpy(copy=True) for name in ("lat", "lon", "population"))
    points, stations = _points_km(lat, lon), instance.stations
    radius_km = max(_SEARCH_KM, (instance.scenario.cell_km or 0) / 2)
    tree, taken = KDTree(points), _points_km(stations["lat"], stations["lon"])
    need = np.array([people[near].sum() for near in tree.query_ball_point(points, radius_km)])
    # Among neighbours, the most populous place comes first.
    need += people
    beside = _land_beside(instance, unserved) if terrain is None else []
    found: list[tuple[float, float]] = []
    while len(found) < count and need.max() > 0:
        seed = int(need.argmax())
        if terrain is None:
            there = beside[seed]
        else:
            there = _land_from_the_top(terrain, lat[seed], lon[seed], radius_km)
        spots = _points_km(*there)
        free = np.flatnonzero(KDTree(taken).query(spots)[0] >= _APART_KM)
        if not len(free):
            need[seed] = 0
            continue
        found.append((there[0][free[0]], there[1][free[0]]))
        taken = np.vstack([taken, spots[free[0]]])
        need[tree.query_ball_point(points[seed], 1.5 * radius_km)] *= _DISCOUNT
    return pd.DataFrame(found, columns=["lat", "lon"])


def _points_km(lat: ArrayLike, lon: ArrayLike) -> Floats:
    return EARTH_RADIUS_KM * unit_vectors(lat, lon)


def _moved(lat: ArrayLike, lon: ArrayLike, east_km: Floats, north_km: Floats) -> Floats:
    """Latitudes and longitudes, along a new first axis."""
    east, north = east_and_north(lat, lon)
    offsets = (east_km[..., None] * east + north_km[..., None] * north) / EARTH_RADIUS_KM
    return np.round(lat_lon(unit_vectors(lat, lon) + offsets), _DECIMALS)


def _land_beside(instance: Instance, rows: Bools) -> list[tuple[Floats, Floats]]:
    """Places round each testpoint, first that which its aerials already face."""
    lat, lon = (instance.testpoints[name].to_numpy()[rows, None] for name in ("lat", "lon"))
    aims = fixed_aims(instance)[rows, None]
    aimed_at = (instance.stations[name].to_numpy()[aims] for name in ("lat", "lon"))
    bearings = np.radians(bearing_deg(lat, lon, *aimed_at) + _OFF_AIM_DEG)
    lat, lon = _moved(lat, lon, _ASIDE_KM * np.sin(bearings), _ASIDE_KM * np.cos(bearings))
    land = on_land(lat.ravel(), lon.ravel()).reshape(lat.shape)
    land[~land.any(axis=1)] = True  # People live there, on land that the outlines do not show.
    return [(north[kept], east[kept]) for north, east, kept in zip(lat, lon, land, strict=True)]


def _land_from_the_top(
    terrain: Terrain, lat: float, lon: float, radius_km: float
) -> tuple[Floats, Floats]:
    """The land round a place, highest first, and of equal heights the nearest."""
    steps = int(np.clip(2_000 * radius_km / terrain.pixel_m, 2, _MOST_STEPS_OUT))
    across, along = np.mgrid[-steps : steps + 1, -steps : steps + 1].reshape(2, -1) / steps
    reach = np.hypot(across, along)
    there = _moved(lat, lon, radius_km * across, radius_km * along)
    height_m = terrain.heights_at(*there)
    land = np.flatnonzero((reach <= 1) & np.isfinite(height_m) & ~terrain.is_sea(*there))
    order = land[np.lexsort((reach[land], -height_m[land]))]
    return there[0, order], there[1, order]
