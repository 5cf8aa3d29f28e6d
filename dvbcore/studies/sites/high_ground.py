"""Places worth trying: high ground near unserved people, spread in step with their numbers."""

import numpy as np
import pandas as pd

from dvbcore.arrays import Bools, Floats
from dvbcore.geography.sphere import east_and_north, lat_lon, unit_vectors
from dvbcore.model.geometry import EARTH_RADIUS_KM
from dvbcore.model.instance import Instance
from dvbcore.model.terrain import Terrain

# How far from unserved people a summit is sought, and how far apart any two stations are kept.
_SEARCH_KM, APART_KM = 4.0, 2.0
_MOST_STEPS_OUT = 24
# People who have a candidate near them count for this much when the next is placed.
_DISCOUNT = 0.3
_DECIMALS = 5


def candidate_places(instance: Instance, unserved: Bools, count: int) -> pd.DataFrame:
    """Up to `count` rows of `lat` and `lon`. Without terrain, they are unserved testpoints."""
    from scipy.spatial import KDTree

    needy = instance.testpoints[unserved & (instance.population > 0)]
    if needy.empty:
        return pd.DataFrame({"lat": [], "lon": []})
    lat, lon, people = (needy[name].to_numpy(copy=True) for name in ("lat", "lon", "population"))
    points, stations = _points_km(lat, lon), instance.stations
    radius_km = max(_SEARCH_KM, (instance.scenario.cell_km or 0) / 2)
    tree, taken = KDTree(points), _points_km(stations["lat"], stations["lon"])
    need = np.array([people[near].sum() for near in tree.query_ball_point(points, radius_km)])
    # Among neighbours, the most populous place comes first.
    need += people
    found: list[tuple[float, float]] = []
    while len(found) < count and need.max() > 0:
        seed = int(need.argmax())
        there = lat[seed : seed + 1], lon[seed : seed + 1]
        if instance.terrain is not None:
            there = _land_from_the_top(instance.terrain, lat[seed], lon[seed], radius_km)
        spots = _points_km(*there)
        free = np.flatnonzero(KDTree(taken).query(spots)[0] >= APART_KM)
        if not len(free):
            need[seed] = 0
            continue
        found.append((there[0][free[0]], there[1][free[0]]))
        taken = np.vstack([taken, spots[free[0]]])
        need[tree.query_ball_point(points[seed], 1.5 * radius_km)] *= _DISCOUNT
    return pd.DataFrame(found, columns=["lat", "lon"])


def _points_km(lat: Floats | pd.Series, lon: Floats | pd.Series) -> Floats:
    return EARTH_RADIUS_KM * unit_vectors(np.asarray(lat), np.asarray(lon))


def _land_from_the_top(
    terrain: Terrain, lat: float, lon: float, radius_km: float
) -> tuple[Floats, Floats]:
    """The land round a place, highest first, and of equal heights the nearest."""
    steps = int(np.clip(2_000 * radius_km / terrain.pixel_m, 2, _MOST_STEPS_OUT))
    across, along = np.mgrid[-steps : steps + 1, -steps : steps + 1].reshape(2, -1) / steps
    reach = np.hypot(across, along)
    east, north = east_and_north(lat, lon)
    offsets = (across[:, None] * east + along[:, None] * north) * radius_km / EARTH_RADIUS_KM
    there = np.round(lat_lon(unit_vectors(lat, lon) + offsets), _DECIMALS)
    height_m = terrain.heights_at(*there)
    land = np.flatnonzero((reach <= 1) & np.isfinite(height_m) & ~terrain.is_sea(*there))
    order = land[np.lexsort((reach[land], -height_m[land]))]
    return there[0, order], there[1, order]
