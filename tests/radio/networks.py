"""Stations and testpoints laid out along a meridian, for predictions."""

import numpy as np
import pandas as pd

from dvbcore.geography.terrain import read_terrain
from dvbcore.model.geometry import KM_PER_DEGREE
from dvbcore.model.scenario import System
from dvbcore.radio.fields import compute_fields

SYSTEM = System(threshold_db=20, guard_us=112, noise_dbuvm=34)


def masts(count=1, **columns):
    usual = {"lat": 45.8, "lon": 10.0, "max_erp_kw": 1.0, "antenna_height_m": 100.0}
    return pd.DataFrame({"id": [f"S{n}" for n in range(count)]} | usual | columns)


def points_north(*distances_km, lon=10.0):
    lat = 45.8 + np.array(distances_km) / KM_PER_DEGREE
    ids = [f"T{n}" for n in range(len(lat))]
    return pd.DataFrame({"id": ids, "lat": lat, "lon": lon, "population": 1})


def free_space_dbuvm(distance_km):
    return 106.85 - 20 * np.log10(distance_km)


def terrain_under(paths, stations, points):
    places = pd.concat([stations, points])
    return read_terrain(paths, places["lat"].to_numpy(), places["lon"].to_numpy())


def over_terrain(paths, stations, points, settings):
    terrain, notes = terrain_under(paths, stations, points)
    fields = compute_fields(stations, points, SYSTEM, settings, terrain=terrain)
    return fields._replace(warnings=notes + fields.warnings)
